package archive

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lattent/lattent/internal/fileio/input"
)

// copies repeats the examples, so that scores tie.
func copies(rounds int) (entries []*Entry) {
	for round := range rounds {
		for i, e := range examples() {
			entries = append(entries, renamed(e, fmt.Sprint(e.ID, round), fmt.Sprint("r", round, "-", i%3)))
		}
	}
	return entries
}

var someQueries = []string{"the", "in", "on tuesday", "president", "million dollars for", "kenya", "vienna", "a new", "to the", "Kabul", "Miranda", "2005"}

func TestStoppingEarlyLosesNothing(t *testing.T) {
	entries := copies(5)
	a := build(t, func(w *Writer) { add(t, w, entries...) })
	for _, query := range []string{"the", "in", "and", "on tuesday", "president", "million dollars for", "to the"} {
		var want []float64
		for _, e := range entries {
			var g graph
			check(t, g.decode(e.lattice))
			for _, m := range apart(g.find(nil, phraseOf(strings.Fields(query), 1).words, 1)) {
				want = append(want, m.level.probability())
			}
		}
		slices.Sort(want)
		slices.Reverse(want)
		all := must(a.Search(t.Context(), Query{Text: query, Limit: 10_000}))
		if len(all) < len(want) || len(want) == 0 || all[0].Score != want[0] || all[len(all)-1].Score > want[len(want)-1] {
			t.Fatalf("%q: %d hits, where the graphs hold %d", query, len(all), len(want))
		}
		for _, limit := range []int{1, 3, 17, 40} {
			if got := must(a.Search(t.Context(), Query{Text: query, Limit: limit})); asJSON(got) != asJSON(all[:min(limit, len(all))]) {
				t.Errorf("%q: the best %d are not the first of all", query, limit)
			}
		}
	}
}

// answers asks an archive everything.
func answers(t *testing.T, a *Archive) string {
	ctx := t.Context()
	contents := must(a.Contents(ctx, 9))
	contents.Revision = "" // which is there to tell histories apart
	all := []any{
		contents, must(a.Entities(ctx, Filter{}, 30)), must(a.Entities(ctx, Filter{Least: 0.8}, 30)), must(a.Pairs(ctx, Filter{}, 9)),
		must(a.Together(ctx, "Tuesday", Filter{}, 9)), must(a.Suggest(ctx, "b", 9)), must(a.Recordings(ctx, Filter{}, 0, 99)), must(a.Transcript(ctx, "r1-1", Page{})),
	}
	for _, text := range someQueries {
		all = append(all, must(a.Search(ctx, Query{Text: text, Limit: 7})), must(a.Timeline(ctx, Query{Text: text, Sound: Never})))
	}
	return asJSON(all...)
}

func TestAnswersDoNotDependOnHistory(t *testing.T) {
	dictionary := must(ReadDictionary(input.Opener{}, writeFile(t, "dict", smallDictionary), nil))
	begin := func(w *Writer) { check(t, w.SetDictionary(dictionary)) }
	end := func(w *Writer) { check(t, describe(w, "id,date,title\nr1-1,2008-03-21,News\nr2-0,2009,Sport\n")) }
	entries := copies(4)
	want := answers(t, build(t, func(w *Writer) {
		begin(w)
		add(t, w, entries...)
		end(w)
	}))
	if !strings.Contains(want, `"found":"sound"`) || !strings.Contains(want, `"found":"lattice"`) || !strings.Contains(want, `"Sport"`) {
		t.Fatal("the answers do not try all that they should")
	}
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(entries), func(i, j int) { entries[i], entries[j] = entries[j], entries[i] })
	for name, work := range map[string]func(*Writer){
		"merged": func(w *Writer) {
			for part := range slices.Chunk(entries, 50) {
				must(w.Merge(build(t, func(shard *Writer) {
					begin(shard)
					add(t, shard, part...)
					end(shard)
				})))
			}
		},
		"replaced, removed and described later": func(w *Writer) {
			for i, e := range entries[:60] {
				check(t, w.Add(renamed(entries[i+1], e.ID, "elsewhere")))
				check(t, w.Add(renamed(e, "extra"+e.ID, "extra")))
			}
			add(t, w, entries...)
			must(w.Remove("extra"))
			begin(w)
			end(w)
		},
		"with the dictionary compiled": func(w *Writer) {
			defer func(usual int) { compiledFrom = usual }(compiledFrom)
			compiledFrom = 1
			begin(w)
			add(t, w, entries...)
			end(w)
			check(t, w.write(w.compileDictionaries))
			check(t, w.write(func(s *session) { s.exec(`UPDATE dictionary SET source = x''`) }))
		},
	} {
		if got := answers(t, build(t, work)); got != want {
			t.Errorf("%s: the answers differ:\n%s\n%s", name, got, want)
		}
	}
}

func TestRemovingEverythingLeavesNoTerm(t *testing.T) {
	a := build(t, func(w *Writer) {
		add(t, w, examples()...)
		for _, e := range examples() {
			must(w.Remove(e.Recording))
		}
	})
	check(t, a.read(t.Context(), func(s *session) {
		if s.knows("the") || s.get(`SELECT 1 FROM names UNION SELECT 1 FROM mentions UNION SELECT 1 FROM recordings`, nil, new(int)) {
			t.Error("something is left")
		}
	}))
}

func TestNameIsFoundBySound(t *testing.T) {
	a := build(t, func(w *Writer) {
		check(t, w.SetDictionary(must(ReadDictionary(input.Opener{}, writeFile(t, "dict", smallDictionary), nil))))
		index(t, w, writeFile(t, "said.txt", "heavy snow closed the main road\nthe fishing veranda on monday\n"))
	})
	hits := must(a.Search(t.Context(), Query{Text: "Miranda"}))
	if len(hits) != 1 || hits[0].Heard != "veranda" || hits[0].Found != "sound" || hits[0].Position != 2 {
		t.Errorf("got %+v", hits)
	}
	for _, q := range []Query{{Text: "Miranda", Sound: Never}, {Text: "Miranda", Filter: Filter{Recording: "other"}}, {Text: "Miranda", Filter: Filter{Type: "NONE"}}, {Text: "東京"}} {
		if hits := must(a.Search(t.Context(), q)); len(hits) > 0 {
			t.Errorf("%+v finds %+v", q, hits)
		}
	}
}

func TestAlternativesAndPages(t *testing.T) {
	ctx, a := t.Context(), build(t, func(w *Writer) { add(t, w, copies(1)...) })
	hits := must(a.Search(ctx, Query{Text: "the", Limit: 999}))
	hit := hits[slices.IndexFunc(hits, func(h Hit) bool { return h.Found == "lattice" && h.Words > 0 })]
	others := must(a.Alternatives(ctx, hit.ID, hit.Position, hit.Words))
	if !slices.Contains(others, Alternative{"the", hit.Start, hit.End, hit.Score, false}) || !slices.ContainsFunc(others, func(o Alternative) bool { return o.Chosen }) {
		t.Errorf("%+v has the alternatives %+v", hit, others)
	}
	page := must(a.Transcript(ctx, hit.Recording, Page{Limit: 5, Holding: hit.ID}))
	if page.Skipped%5 != 0 || page.Recording.Utterances != 12 || !slices.ContainsFunc(page.Utterances, func(u Utterance) bool { return u.ID == hit.ID }) {
		t.Errorf("the page is %+v", page)
	}
	if _, err := a.Transcript(ctx, "absent", Page{}); !errors.Is(err, ErrNotFound) {
		t.Errorf("got %v", err)
	}
}

func TestQueriesAreNeverSyntax(t *testing.T) {
	a := build(t, func(w *Writer) { add(t, w, examples()...) })
	want := len(must(a.Search(t.Context(), Query{Text: "president"})))
	for text, hits := range map[string]int{
		`"president`: want, "president*": want, "^(president)": want, "president:0": 0, "president OR kenya": 0, "NEAR(president)": 0,
		"'; DROP TABLE terms; --": 0, "_": 0, "\x00\xff": 0, "": 0,
	} {
		if got, err := a.Search(t.Context(), Query{Text: text}); err != nil || len(got) != hits || want == 0 {
			t.Errorf("%q: %d hits, not %d: %v", text, len(got), hits, err)
		}
		must(a.Search(t.Context(), Query{Text: "the", Filter: Filter{Type: text, Recording: text, Metadata: map[string]string{text: text}}}))
		must(a.Together(t.Context(), text, Filter{Type: text}, 5))
		must(a.Suggest(t.Context(), text, 5))
	}
	for _, q := range []Query{{Text: strings.Repeat("x", LongestQuery+1)}, {Text: strings.Repeat("a ", mostWords+1)}, {Text: "the", Filter: Filter{To: "soon"}}} {
		if _, err := a.Search(t.Context(), q); !errors.Is(err, ErrQuery) {
			t.Errorf("%+v gives %v", q, err)
		}
	}
	stopped, stop := context.WithCancel(t.Context())
	stop()
	if _, err := a.Search(stopped, Query{Text: "the"}); !errors.Is(err, context.Canceled) {
		t.Errorf("a search that was stopped gives %v", err)
	}
}
