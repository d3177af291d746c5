package train

import (
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/text/metrics"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/ml/logistic"
	"github.com/lattent/lattent/internal/model/confidence"
)

// fewestEntities is how many right and how many wrong entities their calibration needs.
const fewestEntities = 25

// calibrateEntities learns from every entity that was weighed. It returns nil if they are too few.
func calibrateEntities(set Set, found []*engine.Hypothesis, types []string) (*confidence.EntityModel, error) {
	var examples logistic.Examples
	wanted := 0
	for i, u := range found {
		wanted += len(set[i].Reference.Entities)
		confidences := u.Confidences()
		for _, candidate := range u.Candidates {
			alone := metrics.Utterance{Words: strings.Fields(candidate.Text)}
			alone.Entities = []metrics.Entity{{Type: candidate.Type, End: len(alone.Words)}}
			examples.Add(candidate.Evidence(types, confidences).Features(), metrics.Verify(set[i].Reference, alone).Entities[0])
		}
	}
	weights, err := examples.Fit(fewestEntities)
	if weights == nil {
		return nil, err
	}
	return &confidence.EntityModel{Calibration: weights, Threshold: bestThreshold(examples.Probabilities(weights), wanted)}, nil
}

// bestThreshold is half of the highest F1 that calibrated probabilities promise: a further entity raises the
// expected F1 if it is likelier than that.
func bestThreshold(probabilities []float64, wanted int) float64 {
	slices.Sort(probabilities)
	best, right := 0.0, 0.0
	for i := range probabilities {
		right += probabilities[len(probabilities)-1-i]
		best = max(best, 2*right/float64(i+1+wanted))
	}
	return best / 2
}
