package engine

import (
	"github.com/lattent/lattent/lattice"
)

// Tuning has weights for each source of the recogniser's LM scores, since some are more reliable than others.
type Tuning struct {
	WithLM    Weights `json:"with_lm"`   // a language model, or scores in the lattice
	Estimated Weights `json:"estimated"` // worked back from the lattice's posteriors
	Alone     Weights `json:"alone"`     // none, so that the entity model is the only LM
	// TextBias and TextThreshold are the entity bias and threshold for words that are already chosen.
	TextBias      float64 `json:"text_bias"`
	TextThreshold float64 `json:"text_threshold"`
}

// Weights are one set of tuned values.
type Weights struct {
	// LMScale is zero if it was not tuned, which leaves the recogniser's own.
	LMScale        float64 `json:"lm_scale"`
	WordPenalty    float64 `json:"word_penalty"`
	SilencePenalty float64 `json:"silence_penalty"`
	// EntityWeight is the entity model's share of the LM score. The recogniser's LM has the rest.
	EntityWeight float64 `json:"entity_weight"`
	// EntityBias is added to the entity model's score for each entity.
	EntityBias float64 `json:"entity_bias"`
	// EntityThreshold is the least posterior of an entity that is kept. The best path holds some that most
	// other likely paths do not, and those are more often wrong than right.
	EntityThreshold float64 `json:"entity_threshold"`
	// LeastFit, unless it is nil, tells speech that is unlike the corpus, for which EntityWeight is halved: there the
	// entity model's score a word, less the recogniser's LM's, is below it.
	LeastFit *float64 `json:"least_fit,omitempty"`
}

// For returns the weights for a source of LM scores.
func (t *Tuning) For(source lattice.LMSource) *Weights {
	switch source {
	case lattice.StatedLM:
		return &t.WithLM
	case lattice.EstimatedLM:
		return &t.Estimated
	}
	return &t.Alone
}

func (w *Weights) settings() lattice.Settings {
	settings := lattice.Settings{WordPenalty: &w.WordPenalty, SilencePenalty: &w.SilencePenalty}
	if w.LMScale > 0 {
		settings.LMScale = &w.LMScale
	}
	return settings
}
