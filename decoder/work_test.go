package decoder_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/testkit/testenv"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/formats"
	"github.com/lattent/lattent/lm"
)

// realWork returns the lattices in testdata, and the built-in entity model.
func realWork(t testing.TB) ([]*lattice.Lattice, decoder.Models) {
	model, err := engine.English()
	if err != nil {
		t.Fatal(err)
	}
	var lattices []*lattice.Lattice
	for l, err := range formats.Walk([]string{testenv.Root("testdata/lattices")}, formats.Options{}) {
		if err != nil {
			t.Fatal(err)
		}
		lattices = append(lattices, l)
	}
	return lattices, decoder.Models{Entities: model.Entities}
}

var realWeights = decoder.Weights{Scales: lattice.Scales{LMScale: 9.5, OwnLM: 0.25}, EntityLM: 0.75}

func TestTheBeamSavesWorkAndKeepsTheBest(t *testing.T) {
	lattices, models := realWork(t)
	d := decoder.New(models)
	var work decoder.Work
	for _, l := range lattices {
		pruned, err := d.Decode(l, decoder.Options{Weights: realWeights})
		exact, failure := decoder.New(models).Decode(l, decoder.Options{Weights: realWeights, Beam: math.Inf(1)})
		if err != nil || failure != nil || pruned.Score < exact.Score-1e-9 {
			t.Errorf("%s: the beam gives %g (%v), and exact search %g (%v)", l.ID, pruned.Score, err, exact.Score, failure)
		}
		work.Add(pruned.Work)
	}
	if 2*work.Tokens > 5*work.Links || 2*work.Lookups > 3*work.Links {
		t.Errorf("%+v is more than 2.5 tokens or 1.5 look-ups for each link", work)
	}
}

func TestAllocationsDoNotGrowWithTheLattice(t *testing.T) {
	lattices, models := realWork(t)
	largest := slices.MaxFunc(lattices, func(a, b *lattice.Lattice) int { return len(a.Links) - len(b.Links) })
	d := decoder.New(models)
	// What is allocated is the result: its path, words and entities, and a few readings of markers.
	if count := testing.AllocsPerRun(3, func() {
		if _, err := d.Decode(largest, decoder.Options{Weights: realWeights, Posteriors: true}); err != nil {
			t.Fatal(err)
		}
	}); count > 8 {
		t.Errorf("%g allocations for %d links", count, len(largest.Links))
	}
}

// The checksum is the sum of the best scores, which all three must share.
func BenchmarkSearch(b *testing.B) {
	lattices, models := realWork(b)
	run := func(name string, search func(*lattice.Lattice) decoder.Result) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			links, checksum := 0, 0.0
			for b.Loop() {
				checksum = 0
				for _, l := range lattices {
					links, checksum = links+len(l.Links), checksum+search(l).Score
				}
			}
			b.ReportMetric(float64(b.Elapsed())/float64(links), "ns/link")
			b.ReportMetric(checksum, "checksum")
		})
	}
	fast := func(beam float64) func(*lattice.Lattice) decoder.Result {
		d := decoder.New(models)
		return func(l *lattice.Lattice) decoder.Result {
			result, _ := d.Decode(l, decoder.Options{Weights: realWeights, Beam: beam})
			return result
		}
	}
	run("simple", func(l *lattice.Lattice) decoder.Result { return decoder.Simple(l, models, realWeights) })
	run("fast-exact", fast(math.Inf(1)))
	run("fast", fast(decoder.DefaultBeam))
}

func ExampleDecoder() {
	counter, _ := lm.NewCounter(2)
	counter.Add([]string{"recognise", "speech"})
	counter.Add([]string{"a", "nice", "beach"})
	words, _ := counter.Estimate(lm.WittenBell)

	var b lattice.Builder
	start, middle, end := b.AddNode(0), b.AddNode(0.6), b.AddNode(1)
	b.AddLink(lattice.Link{From: start, To: middle, Word: b.Word("recognise"), Acoustic: -60})
	b.AddLink(lattice.Link{From: middle, To: end, Word: b.Word("beach"), Acoustic: -40})
	b.AddLink(lattice.Link{From: middle, To: end, Word: b.Word("speech"), Acoustic: -45})
	l, _ := b.Build(start, end)

	weights := decoder.Weights{Scales: lattice.Scales{LMScale: 10}, WordLM: 1}
	result, _ := decoder.New(decoder.Models{Words: words}).Decode(l, decoder.Options{Weights: weights, Posteriors: true})
	fmt.Printf("%v %.2f\n", l.Spoken(result.Path), result.Words[1].Confidence)
	// Output: [recognise speech] 0.83
}

// hiddenBigrams stays in the state of no history, as an FST does.
type hiddenBigrams struct{ lm.Grammar }

func (g hiddenBigrams) NewScorer() fst.Scorer { return forgetful{g.Grammar.NewScorer()} }

type forgetful struct{ fst.Scorer }

func (s forgetful) Step(state fst.State, label fst.Label) (float32, fst.State) {
	weight, next := s.Scorer.Step(state, label)
	if state == 0 {
		next = 0
	}
	return weight, next
}

func TestBigramsSaveTokensAndKeepTheBest(t *testing.T) {
	lattices, _ := realWork(t)
	counter, _ := lm.NewCounter(3)
	for _, l := range lattices {
		path, _ := l.Best(l.Scores(realWeights.Scales, nil))
		counter.Add(l.Spoken(path))
	}
	words, err := counter.Estimate(lm.WittenBell)
	if err != nil {
		t.Fatal(err)
	}
	options := decoder.Options{Weights: decoder.Weights{Scales: lattice.Scales{LMScale: 9.5}, WordLM: 1}}
	var byBigrams, byUnigrams decoder.Work
	for _, l := range lattices {
		found, _ := decoder.New(decoder.Models{Words: words}).Decode(l, options)
		plain, _ := decoder.New(decoder.Models{Grammar: hiddenBigrams{words.Grammar()}}).Decode(l, options)
		if same, _ := decoder.New(decoder.Models{Grammar: words.Grammar()}).Decode(l, options); same.Work.Tokens != found.Work.Tokens {
			t.Errorf("%s: %d tokens by way of a Grammar, and %d directly", l.ID, same.Work.Tokens, found.Work.Tokens)
		}
		if exact := decoder.Simple(l, decoder.Models{Words: words}, options.Weights); math.Abs(found.Score-exact.Score) > 1e-6 {
			t.Errorf("%s: the beam gives %g, and exact search %g", l.ID, found.Score, exact.Score)
		}
		byBigrams.Add(found.Work)
		byUnigrams.Add(plain.Work)
	}
	if 3*byBigrams.Tokens > 2*byUnigrams.Tokens {
		t.Errorf("%d tokens with bigrams, and %d without", byBigrams.Tokens, byUnigrams.Tokens)
	}
}

func TestPosteriorsOfMorePathsThanAFloatHolds(t *testing.T) {
	var b lattice.Builder
	const slots = 3000
	for slot := range int32(slots) {
		b.AddNode(float64(slot))
		for i, word := range []string{"a", "b", "c", "d"} {
			b.AddLink(lattice.Link{From: slot, To: slot + 1, Word: b.Word(word), Acoustic: -float32(i) / 4})
		}
	}
	b.AddLink(lattice.Link{From: 0, To: slots, Word: b.Word("e"), Acoustic: -1})
	l, _ := b.Build(0, b.AddNode(slots))
	scales := lattice.Scales{LMScale: 1}
	result, err := decoder.New(decoder.Models{}).Decode(l, decoder.Options{Weights: decoder.Weights{Scales: scales}, Posteriors: true})
	if err != nil {
		t.Fatal(err)
	}
	for link, want := range l.Posteriors(l.Scores(scales, nil)) {
		if !(math.Abs(result.Posteriors[link]-want) < 1e-6) {
			t.Fatalf("link %d has the posterior %g, and should have %g", link, result.Posteriors[link], want)
		}
	}
}
