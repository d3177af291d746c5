package train

import (
	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/model/tagger"
	"github.com/lattent/lattent/lm"
)

// Combine returns an untuned combined model, given the CRF of the same corpus.
func Combine(sentences Corpus, crf tagger.Tagger, listed ...lm.Name) (*engine.Model, error) {
	model, err := Fit(sentences, lm.Nested, nil, listed...)
	if err == nil {
		model.Tagger, model.Method = crf, engine.Combined
	}
	return model, err
}

// searchAlone returns a copy of a model without confidence, and without a tagger that has no say in the weights. That
// chooses the same words in less time. A combined model still finds entities, by which the weights can be compared.
func searchAlone(model *engine.Model) *engine.Model {
	alone := *model
	alone.Confidence = nil
	if alone.Method == engine.Combined || alone.Method == tagger.NeuralMethod {
		alone.Tagger, alone.Method = nil, string(alone.Entities.Method())
	}
	return &alone
}
