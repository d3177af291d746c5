package train

import (
	"github.com/lattent/lattent/decoder/pipeline"
	"github.com/lattent/lattent/decoder/tagger"
)

// Combine makes a joint model a combined one, with a CRF from the same corpus.
func Combine(joint *pipeline.Model, crf *tagger.CRF) {
	joint.Tagger, joint.Method = crf, pipeline.Combined
}

// searchAlone returns a copy of a model without confidence, and without the CRF if it is combined. That chooses the
// same words in less time, and finds entities by which the search's weights can be judged.
func searchAlone(model *pipeline.Model) *pipeline.Model {
	alone := *model
	if alone.Confidence = nil; alone.Method == pipeline.Combined {
		alone.Tagger, alone.Method = nil, string(alone.Entities.Method())
	}
	return &alone
}
