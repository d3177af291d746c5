package confidence

import (
	"math"
	"slices"

	"github.com/lattent/lattent/internal/logistic"
)

// EntityEvidence is what speaks for an entity. A probability that a model has no source for is zero.
type EntityEvidence struct {
	// Type is the index of its type, among Types.
	Type, Types int
	// Joint is its posterior in the joint search, and Tagged its probability by a tagger, over the paths that were
	// tagged. Heard is the posterior of its words, as an entity or not.
	Joint, Tagged, Heard float64
	// Words has the confidence of each of its words, and Before and After those of its neighbours, or 1.
	Words         []float64
	Before, After float64
	// OffPath says that the best path does not hold its words.
	OffPath bool
}

const entityFeatures = 15

// Features describes the entity for Judge.Entities.
func (e EntityEvidence) Features() []float64 {
	const margin = 1e-3
	given := func(posterior float64) float64 { return posterior / max(e.Heard, posterior, margin) }
	least := slices.Min(e.Words)
	features := append(make([]float64, 0, entityFeatures+e.Types),
		logistic.Logit(e.Joint, margin), e.Joint, logistic.Logit(given(e.Joint), margin),
		logistic.Logit(e.Tagged, margin), e.Tagged, logistic.Logit(given(e.Tagged), margin), math.Log(given(e.Tagged)+margin),
		logistic.Logit(e.Heard, margin), logistic.Logit(least, margin), least, math.Log(AllRight(e.Words)+margin),
		math.Log(e.Before+margin), math.Log(e.After+margin), math.Log(float64(len(e.Words))), indicator(e.OffPath))
	features = features[:entityFeatures+e.Types]
	features[entityFeatures+e.Type] = 1
	return features
}

const textEntityFeatures = 5

// TextFeatures describes the entity for Model.TextEntities, by Joint, Tagged and its length alone.
func (e EntityEvidence) TextFeatures() []float64 {
	const margin = 1e-3
	return []float64{logistic.Logit(e.Joint, margin), e.Joint, logistic.Logit(e.Tagged, margin), e.Tagged, math.Log(float64(len(e.Words)))}
}
