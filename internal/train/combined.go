package train

import (
	"github.com/lattent/lattent/decoder/pipeline"
	"github.com/lattent/lattent/internal/private"
	"github.com/lattent/lattent/internal/tagger"
	"github.com/lattent/lattent/lm"
)

// Combine returns an untuned combined model, given the CRF of the same corpus.
func Combine(sentences Corpus, crf tagger.Tagger, listed ...lm.Name) (*pipeline.Model, error) {
	model, err := Fit(sentences, lm.Nested, nil, listed...)
	if err == nil {
		private.Of(model).Tagger, model.Method = crf, pipeline.Combined
	}
	return model, err
}

// searchAlone returns a copy of a model without confidence, and without the CRF if it is combined. That chooses the
// same words in less time, and finds entities by which the search's weights can be judged.
func searchAlone(model *pipeline.Model) *pipeline.Model {
	alone := *model
	if private.Of(&alone).Confidence = nil; alone.Method == pipeline.Combined {
		private.Of(&alone).Tagger, alone.Method = nil, string(alone.Entities.Method())
	}
	return &alone
}
