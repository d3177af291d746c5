package decoder_test

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/internal/testkit/lattest"
)

func TestFlatPosteriorsAreThoseOfFlattenedWeights(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l, d, weights := lattest.Lattices().Draw(t, "lattice"), decoder.New(drawModels(t)), drawWeights(t)
		if _, err := d.Decode(l, exactly(weights)); err != nil {
			t.Skip(err)
		}
		reports := new(decoder.Explainer).Explain(d, 0.5, 0)
		weights.LMScale, weights.OwnLM, weights.WordLM, weights.EntityLM = 2*weights.LMScale, weights.OwnLM/2, weights.WordLM/2, weights.EntityLM/2
		flattened, err := d.Decode(l, exactly(weights))
		if err != nil {
			t.Fatal(err)
		}
		for link, report := range reports {
			if want := flattened.Posteriors[link]; math.Abs(float64(report.Flat)-want) > 1e-3 || report.InEntity > report.Flat {
				t.Fatalf("link %d: got %+v, want a Flat of %v", link, report, want)
			}
		}
	})
}

func TestReportsHaveEachWordsScoreInItsContext(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		whole, models := lattest.Lattices().Draw(t, "lattice"), drawModels(t)
		l, d := whole.Only(lattest.Paths(whole)[0]), decoder.New(models)
		if _, err := d.Decode(l, exactly(drawWeights(t))); err != nil || models.Words == nil {
			t.Skip()
		}
		reports, state := new(decoder.Explainer).Explain(d, 0.5, 0), models.Words.Automaton().Start()
		for link, report := range reports {
			for _, word := range l.Spoken([]int32{int32(link)}) {
				reading, _ := models.Words.Lookup(word)
				var want float32
				want, state = models.Words.Automaton().Step(state, reading.Label)
				if report.WordLM != want+reading.Score {
					t.Fatalf("%q scores %v, want %v", word, report.WordLM, want+reading.Score)
				}
			}
		}
	})
}
