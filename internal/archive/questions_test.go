package archive

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/internal/fileio/input"
)

// TestExpressionsAgreeWithPlainSearches checks which moments are hits against sets of plain hits.
func TestExpressionsAgreeWithPlainSearches(t *testing.T) {
	a := build(t, func(w *Writer) { add(t, w, copies(2)...) })
	search := func(q Query) []Hit {
		q.Sound, q.Limit = Never, All
		return must(a.Search(t.Context(), q))
	}
	moments := func(hits []Hit) (all []string) {
		for _, h := range hits {
			all = append(all, fmt.Sprint(h.ID, h.Start, h.End))
		}
		return slices.Compact(slices.Sorted(slices.Values(all)))
	}
	words := []string{"president", "kenya", "vienna", "on tuesday", "million", "absent"}
	plain := map[string][]Hit{}
	for _, word := range words {
		plain[word] = search(Query{Text: word})
	}
	rapid.Check(t, func(r *rapid.T) {
		pair := rapid.SliceOfNDistinct(rapid.SampledFrom(words), 2, 2, rapid.ID).Draw(r, "words")
		operator := rapid.SampledFrom([]string{"AND", "OR", "NOT", "NEAR/1"}).Draw(r, "operator")
		var want []Hit
		for side, word := range pair {
			for _, h := range plain[word] {
				isMet := slices.ContainsFunc(plain[pair[1-side]], func(o Hit) bool {
					return o.Recording == h.Recording && (operator != "NOT" || o.Score >= 0.5) &&
						(operator != "NEAR/1" || o.Start-h.End < 1.001 && h.Start-o.End < 1.001 && (o.ID != h.ID || o.Start >= h.End || h.Start >= o.End))
				})
				if operator == "OR" || operator != "NOT" && isMet || operator == "NOT" && side == 0 && !isMet {
					want = append(want, h)
				}
			}
		}
		got := search(Query{Text: fmt.Sprintf("%q %s (%q)", pair[0], operator, pair[1]), Expression: true})
		if !slices.Equal(moments(got), moments(want)) || len(got) != len(moments(got)) {
			r.Fatalf("got %v, want %v", moments(got), moments(want))
		}
	})
	if got := moments(search(Query{Text: "presid*", Expression: true})); len(got) == 0 || !slices.Contains(got, moments(plain["president"])[0]) {
		t.Errorf("the prefix finds %v", got)
	}
}

// actLarge makes a few examples count as a large archive.
func actLarge(t *testing.T) {
	section, batch, atOnce := largeFrom, firstBatch, mostReadAtOnce
	t.Cleanup(func() { largeFrom, firstBatch, mostReadAtOnce = section, batch, atOnce })
	largeFrom, firstBatch, mostReadAtOnce = 30, 3, 5
}

func TestLargeArchiveGivesTheSameHitsForLessWork(t *testing.T) {
	a := build(t, func(w *Writer) {
		check(t, w.SetDictionary(must(ReadDictionary(input.Opener{}, writeFile(t, "dict", smallDictionary), nil))))
		add(t, w, copies(20)...)
	})
	queries := []Query{{Text: "kenya AND president OR vienna NOT million", Expression: true}, {Text: "Kabul", Sound: Always}}
	for _, text := range someQueries {
		queries = append(queries, Query{Text: text})
	}
	ask := func(q Query, limit int) (hits []string, examined int) {
		q.Limit = limit
		check(t, a.read(t.Context(), func(s *session) {
			f := a.find(s, q)
			for _, r := range f.ranked {
				hits = append(hits, fmt.Sprint(r.name, r.match))
			}
			if len(f.indirect) == 0 { // a search by sound is as long in either order
				examined = len(f.examined)
			}
		}))
		return hits, examined
	}
	exact, exactWork, work := make([][]string, len(queries)), 0, 0
	for i, q := range queries {
		exact[i], _ = ask(q, All)
		_, examined := ask(q, 2)
		exactWork += examined
	}
	actLarge(t)
	for i, q := range queries {
		all, _ := ask(q, All)
		if !slices.Equal(slices.Sorted(slices.Values(all)), slices.Sorted(slices.Values(exact[i]))) {
			t.Errorf("%q has %d hits in tiers, and %d by score", q.Text, len(all), len(exact[i]))
		}
		for _, limit := range []int{2, 7, 25, 70} {
			first, examined := ask(q, limit)
			if !slices.Equal(first, all[:min(limit, len(all))]) {
				t.Errorf("%q: the first %d are not the first of all", q.Text, limit)
			}
			if limit == 2 {
				work += examined
			}
		}
	}
	if 2*work > exactWork {
		t.Errorf("first pages examine %d utterances, against %d in exact order", work, exactWork)
	}
}

func TestPagesGiveEachHitOnceWhileTheArchiveGrows(t *testing.T) {
	actLarge(t)
	a := build(t, func(w *Writer) {
		check(t, w.SetDictionary(must(ReadDictionary(input.Opener{}, writeFile(t, "dict", smallDictionary), nil))))
		add(t, w, copies(3)...)
	})
	for n, q := range []Query{{Text: "in"}, {Text: "the", Sound: Always}, {Text: "Kabul", Sound: Always}, {Text: "on AND in OR presid*", Expression: true}} {
		q.Limit = All
		var want, got []Hit
		tally := must(a.Each(t.Context(), q, func(h Hit) error { want = append(want, h); return nil }))
		check(t, a.Edit(func(w *Writer) error {
			for _, e := range examples() {
				add(t, w, renamed(e, fmt.Sprint("later", n, e.ID), fmt.Sprint("later", n)))
			}
			return nil
		}))
		for q.AsOf, q.Limit = tally.AsOf, tally.Total/4+1; q.Skip <= tally.Total; q.Skip += q.Limit {
			got = append(got, must(a.Search(t.Context(), q))...)
		}
		if len(want) < 3 || asJSON(got) != asJSON(want) {
			t.Errorf("%q: the pages have %d hits, and the whole %d", q.Text, len(got), len(want))
		}
	}
}

func TestStoredPhoneIndexAnswersAsOneMadeOnTheSpot(t *testing.T) {
	defer func(indexed, scanned int) { leastIndexed, mostScanned = indexed, scanned }(leastIndexed, mostScanned)
	mostScanned = 2
	var answers []string
	for _, leastIndexed = range []int{1, 1 << 30} {
		a := build(t, func(w *Writer) {
			check(t, w.SetDictionary(must(ReadDictionary(input.Opener{}, writeFile(t, "dict", smallDictionary), nil))))
			add(t, w, copies(2)...)
		})
		check(t, a.read(t.Context(), func(s *session) {
			if s.get(`SELECT 1 FROM phone_index`, nil, new(int)) != (leastIndexed == 1) {
				t.Error("the index is not stored when it should be")
			}
		}))
		answers = append(answers, asJSON(must(a.Search(t.Context(), Query{Text: "Miranda"})), must(a.Search(t.Context(), Query{Text: "Kabul"}))))
	}
	if answers[0] != answers[1] || !strings.Contains(answers[0], `"found":"sound"`) {
		t.Errorf("the answers are %v", answers)
	}
}

func TestFaultsOfExpressionsHaveTheirPlace(t *testing.T) {
	for text, column := range map[string]int{
		"é AND": 6, "a OR (b c": 6, `a "b c`: 3, "a) b": 2, "NOT a": 1, "a NEAR b": 3, "a NEAR/-1 b": 3, "a OR OR b": 6, "ab*c": 3, "b a*": 3, "()": 2,
		strings.Repeat("(", 99): deepest + 1,
	} {
		_, err := parseExpression(text)
		if fault, ok := errors.AsType[*SyntaxError](err); !ok || fault.Column != column {
			t.Errorf("%q gives %v, and not a fault at %d", text, err, column)
		}
	}
}

func FuzzExpression(f *testing.F) {
	f.Add(`("a b" OR cd*) NEAR/2.5 e AND NOT “f”`)
	f.Fuzz(func(t *testing.T, text string) {
		if root, err := parseExpression(text); err == nil && root == nil || err != nil && !errors.Is(err, ErrQuery) {
			t.Errorf("got %v, %v", root, err)
		}
	})
}
