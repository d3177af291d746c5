package decoder_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/testkit/lattest"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

// withNames mostly adds a list. Tiny models find every phrase common, so only heavy names earn a bonus.
func withNames(t *rapid.T, models decoder.Models) decoder.Models {
	list := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) lm.Name {
		return lm.Name{
			Words:  rapid.SliceOfN(rapid.SampledFrom(lattest.Words), 1, 3).Draw(t, "name"),
			Type:   rapid.SampledFrom([]string{"", "X", "Y"}).Draw(t, "type"),
			Weight: rapid.SampledFrom([]float64{1e5, 1e4, 0}).Draw(t, "weight"),
		}
	}), 0, 12).Draw(t, "names")
	if len(list) > 0 {
		models.Names = compile(t, list...)
	}
	return models
}

func compile(t rapid.TB, list ...lm.Name) *decoder.Names {
	names, err := decoder.NewNames(list)
	if err != nil {
		t.Fatal(err)
	}
	return names
}

// A slot is one step of a lattice: words, each with its acoustic score.
type slot map[string]float32

func chain(slots ...slot) *lattice.Lattice {
	var b lattice.Builder
	b.AddNode(0)
	for from, words := range slots {
		to := b.AddNode(float64(from + 1))
		for _, word := range slices.Sorted(maps.Keys(words)) {
			b.AddLink(lattice.Link{From: int32(from), To: to, Word: b.Word(word), Acoustic: words[word]})
		}
	}
	l, _ := b.Build(0, int32(len(slots)))
	return l
}

func sentence(text string) *lattice.Lattice {
	var slots []slot
	for _, word := range strings.Fields(text) {
		slots = append(slots, slot{word: 0})
	}
	return chain(slots...)
}

func name(text, kind string) lm.Name { return lm.Name{Words: strings.Fields(text), Type: kind} }

// decodeListed returns the best path as marked text, under the built-in model.
func decodeListed(t *testing.T, l *lattice.Lattice, beam float64, list ...lm.Name) (string, decoder.Result) {
	model, err := engine.English()
	if err != nil {
		t.Fatal(err)
	}
	d := decoder.New(decoder.Models{Entities: model.Entities, Names: compile(t, list...)})
	result, err := d.Decode(l, decoder.Options{Weights: decoder.Weights{Scales: lattice.Scales{LMScale: 1}, EntityLM: 1}, Beam: beam, Posteriors: true})
	if err != nil {
		t.Fatal(err)
	}
	words := l.Spoken(result.Path)
	for _, e := range result.Entities {
		words[e.Start] = "[" + e.Type + " " + words[e.Start]
		words[e.End-1] += "]"
	}
	return strings.Join(words, " "), result
}

func TestAnUnknownNameSurvivesANarrowBeam(t *testing.T) {
	// The name's path leaves the other a word early, where only the look-ahead can speak for it.
	var b lattice.Builder
	start, end := b.AddNode(0), b.AddNode(9)
	for _, text := range []string{"they visited the new school", "they visited quorvath <sil> zindle praxxis"} {
		at, words := start, strings.Fields(text)
		for i, word := range words {
			to := end
			if i < len(words)-1 {
				to = b.AddNode(float64(i + 1))
			}
			b.AddLink(lattice.Link{From: at, To: to, Word: b.Word(word), Acoustic: map[string]float32{"new": -4}[word]})
			at = to
		}
	}
	l, _ := b.Build(start, end)
	without, plain := decodeListed(t, l, 4)
	got, listed := decodeListed(t, l, 4, name("Quorvath Zindle Praxxis", "LOC"))
	if without != "they visited the new school" || got != "they visited [LOC quorvath zindle praxxis]" || listed.Entities[0].Confidence < 0.5 {
		t.Errorf("got %q, then %q with %+v", without, got, listed.Entities)
	}
	if _, partial := decodeListed(t, l, 4, name("quorvath zindle school", "LOC")); partial.Score != plain.Score || partial.Work.Tokens != plain.Work.Tokens {
		t.Errorf("a partial match changes %+v to %+v", plain, partial)
	}
}

func TestListedNamesAsEntities(t *testing.T) {
	list := []lm.Name{name("blue heron", "ORG"), name("ilse vantongeren", "PER"), name("will", "PER"), name("state", "ORG")}
	for _, want := range []string{
		"shares of [ORG blue heron] fell",
		"president [PER ilse vantongeren] spoke",
		"[ORG blue heron's] shares fell",
		"they will state their case",
	} {
		text := regexp.MustCompile(`\[\w+ |\]`).ReplaceAllString(want, "")
		if got, _ := decodeListed(t, sentence(text), 0, list...); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

// With a name and without, the paths of two words must share their posterior as the mixture says.
func TestTheBonusWorkedOut(t *testing.T) {
	counter, _ := lm.NewCounter(1)
	counter.Add([]string{"known"})
	words, _ := counter.Estimate(lm.WittenBell)
	reading, _ := words.Lookup("rare")
	list := lm.Name{Words: []string{"rare"}, Weight: 1e6}
	listed := 0.15 * list.Weight / (list.Weight + 1500)
	rare := math.Exp(float64(words.Unigram(reading))) + listed
	reading, _ = words.Lookup("known")
	want := rare / (rare + math.Exp(float64(words.Unigram(reading))))

	l := chain(slot{"known": 0, "rare": 0})
	d := decoder.New(decoder.Models{Words: words, Names: compile(t, list)})
	got, err := d.Decode(l, exactly(decoder.Weights{Scales: lattice.Scales{LMScale: 1}, WordLM: 1}))
	if err != nil || math.Abs(got.Posteriors[1]-want) > 1e-5 {
		t.Errorf("got %v, %v; want %g", got.Posteriors, err, want)
	}
}

func TestMatchNames(t *testing.T) {
	model, err := engine.English()
	if err != nil {
		t.Fatal(err)
	}
	list := compile(t, name("jordan", "LOC"), name("jordan", "PER"), name("will", ""), name("blue heron", ""), name("blue heron inn", ""))
	d := decoder.New(decoder.Models{Entities: model.Entities, Names: list})
	words := strings.Fields("mr Jordan will see blue heron inn and blue heron's will")
	var got []string
	for _, m := range d.MatchNames(words, []decoder.Entity{{Type: "PER", End: 2}, {Type: "PER", Start: 10, End: 11}}) {
		got = append(got, fmt.Sprint(m.Name, m.Start, m.End, m.Possessive))
	}
	if want := []string{"1 1 2 false", "4 4 7 false", "3 8 10 true", "2 10 11 false"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

// The names are of one to three words, a tenth of which are from the lattices themselves.
func BenchmarkLongList(b *testing.B) {
	lattices, models := realWork(b)
	random := rand.New(rand.NewPCG(1, 1))
	list := make([]lm.Name, 100_000)
	for i := range list {
		for range 1 + random.IntN(3) {
			word := fmt.Sprint("word", random.IntN(50_000))
			if words := lattices[random.IntN(len(lattices))].Words; random.IntN(10) == 0 {
				word = words[random.IntN(len(words))]
			}
			list[i].Words = append(list[i].Words, word)
		}
		list[i].Type = []string{"", "PER", "ORG", "LOC"}[i%4]
	}
	b.Run("compile", func(b *testing.B) {
		for b.Loop() {
			compile(b, list...)
		}
	})
	for _, models.Names = range []*decoder.Names{nil, compile(b, list...)} {
		d := decoder.New(models)
		b.Run(fmt.Sprint("search/listed=", models.Names != nil), func(b *testing.B) {
			for b.Loop() {
				for _, l := range lattices {
					if _, err := d.Decode(l, decoder.Options{Weights: realWeights, Posteriors: true}); err != nil {
						b.Fatal(err)
					}
				}
			}
		})
	}
}
