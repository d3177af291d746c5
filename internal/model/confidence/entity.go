package confidence

import (
	"math"
	"slices"

	"github.com/lattent/lattent/internal/ml/logistic"
)

// EntityEvidence is the evidence for an entity. A probability that a model has no source for is zero.
type EntityEvidence struct {
	// Type is the index of its type, among Types.
	Type, Types int
	// Joint and Tagged are its probabilities, given the words, in the joint search and by a tagger. Lattice is its
	// posterior over the whole lattice, words and all.
	Joint, Tagged, Lattice float64
	// Words has the confidence of each of its words, and Before and After those of its neighbours, or 1.
	Words         []float64
	Before, After float64
	// IsName is false for a date or an amount. Known says that the tagger's list has it, Rare that its last word is,
	// and Estimated that its words came with no confidence.
	IsName, Person, Known, Rare, Estimated bool
}

const entityFeatures = 15

// Features describes the entity for a calibration.
func (e EntityEvidence) Features() []float64 {
	const margin = 1e-3
	least := slices.Min(e.Words)
	features := append(make([]float64, 0, entityFeatures+e.Types),
		logistic.Logit(e.Joint, margin), e.Joint, logistic.Logit(e.Tagged, margin), e.Tagged, logistic.Logit(e.Lattice, margin), e.Lattice,
		e.Joint*e.Tagged, logistic.Logit(least*max(e.Joint, e.Tagged), margin), math.Log(least+margin), 1-least, math.Log(AllRight(e.Words)+margin),
		math.Log(e.Before+margin), math.Log(e.After+margin), math.Log(float64(len(e.Words))), 0) // stored models have a weight for the last
	features = features[:entityFeatures+e.Types]
	features[entityFeatures+e.Type] = 1
	return features
}

// AsText returns the evidence as it would be if the words were certain.
func (e EntityEvidence) AsText() EntityEvidence {
	e.Words, e.Before, e.After = slices.Repeat([]float64{1}, len(e.Words)), 1, 1
	return e
}

// An EntityModel calibrates EntityEvidence.Features. An entity whose confidence is below Threshold is dropped.
type EntityModel struct {
	Calibration Calibration `json:"calibration"`
	Threshold   float64     `json:"threshold"`
}

func (m *EntityModel) fits(types int) bool {
	return m == nil || len(m.Calibration) == entityFeatures+types+1
}
