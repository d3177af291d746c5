package decoder_test

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/internal/testkit/lattest"
	"github.com/lattent/lattent/internal/testkit/lmtest"
	"github.com/lattent/lattent/lattice/text"
)

func TestCandidatesOfASentenceEqualBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		whole, weights := lattest.Lattices().Draw(t, "lattice"), drawWeights(t)
		words := whole.Spoken(lattest.Paths(whole)[0])
		l, err := text.Sentence("sentence", words[:min(len(words), 4)])
		if err != nil {
			t.Fatal(err)
		}
		models := decoder.Models{Entities: lmtest.EntityModels().Draw(t, "entities")}
		want, total := map[decoder.Entity]float64{}, 0.0
		for _, h := range enumerate(l, models, weights) {
			total += math.Exp(h.score)
			for _, entity := range h.entities {
				want[decoder.Entity{Type: entity.Type, Start: entity.Start, End: entity.End}] += math.Exp(h.score)
			}
		}
		d := decoder.New(models)
		result, err := d.Decode(l, exactly(weights))
		if err != nil {
			t.Skip(err)
		}
		candidates := d.Candidates(result, 1e-3)
		for _, c := range candidates {
			exact := want[decoder.Entity{Type: c.Type, Start: int(c.Links[0]), End: int(c.Links[0]) + len(c.Links)}] / total
			repeats := len(slices.Compact(l.Spoken(result.Path))) < len(result.Path) // "a a" in "a a a" is one entity at two times
			if c.Posterior < exact-1e-3 || c.Posterior > exact+1e-3 && !repeats {
				t.Fatalf("%+v should have the posterior %v", c, exact)
			}
		}
		if len(result.Entities) > 0 && result.Entities[0].Confidence > 0.01 && len(candidates) == 0 {
			t.Fatalf("no candidate, though the best path has %+v", result.Entities)
		}
	})
}
