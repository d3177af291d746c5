package pipeline

import (
	"io"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

// A Model is an entity model with the weights that suit it, and whatever else `lattent train` has learned for it.
// It is safe for concurrent use.
type Model struct {
	Entities *lm.EntityModel
	// Method is how the model was trained, as `lattent train --method` names it.
	Method  string
	Tuning  Tuning
	learned engine.Model
}

// Combined is the Method of a Model whose joint search and CRF both vote on each entity.
const Combined = engine.Combined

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

// NewModel gives an entity model weights that are sound without tuning.
func NewModel(entities *lm.EntityModel) *Model {
	m, _ := newModel(engine.NewModel(entities), nil)
	return m
}

// English returns the built-in model. docs/model-card.md gives its credit and its limits.
func English() (*Model, error) { return newModel(engine.English()) }

// OpenModel opens a model file, by memory map unless it is compressed.
func OpenModel(path string) (*Model, error) { return newModel(engine.OpenModel(path)) }

// WriteTo writes the model's file.
func (m *Model) WriteTo(w io.Writer) (int64, error) { return m.internal().WriteTo(w) }

// Close releases the model's file. The model must not be used afterwards.
func (m *Model) Close() error { return m.learned.Close() }

// Types returns the types of entity, in the order of their names.
func (m *Model) Types() []string { return m.internal().Types() }

func newModel(m *engine.Model, err error) (*Model, error) {
	if err != nil {
		return nil, err
	}
	t := m.Tuning
	return &Model{m.Entities, m.Method, Tuning{Weights(t.WithLM), Weights(t.Estimated), Weights(t.Alone), t.TextBias, t.TextThreshold}, *m}, nil
}

func (m *Model) internal() *engine.Model {
	if m == nil {
		return nil
	}
	converted, t := m.learned, m.Tuning
	converted.Entities, converted.Method = m.Entities, m.Method
	converted.Tuning = engine.Tuning{
		WithLM: engine.Weights(t.WithLM), Estimated: engine.Weights(t.Estimated), Alone: engine.Weights(t.Alone),
		TextBias: t.TextBias, TextThreshold: t.TextThreshold,
	}
	return &converted
}
