package decoder_test

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/internal/testkit/lattest"
	"github.com/lattent/lattent/internal/testkit/lmtest"
	"github.com/lattent/lattent/lattice"
)

func TestExpansionByNamesScoresAsTheSearchDoes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l, models := lattest.Lattices().Draw(t, "lattice"), withNames(t, decoder.Models{Words: lmtest.WordModels().Draw(t, "LM")})
		if models.Names == nil {
			return
		}
		d, weights := decoder.New(models), decoder.NewWeights(l, models, lattice.Settings{})
		found, err := d.Decode(l, decoder.Options{Weights: weights, Beam: math.Inf(1)})
		if err == nil {
			l, err = l.Expand(decoder.LanguageModel(l, models.Words), 0, weights.WordLM, 1e6)
		}
		if err == nil {
			l, err = l.Expand(d.NameBonuses(l, weights), 1, 1, 1e6)
		}
		if err != nil {
			t.Fatal(err)
		}
		weights.OwnLM = 1
		if _, best := l.Best(l.Scores(weights.Scales, nil)); math.Abs(best-found.Score) > 1e-3 {
			t.Fatalf("the best path scores %g, and %g in the search", best, found.Score)
		}
	})
}
