package pipeline

import (
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/lattent/lattent/decoder/names"
	"github.com/lattent/lattent/decoder/tagger"
	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/confidence"
	"github.com/lattent/lattent/internal/input"
	"github.com/lattent/lattent/internal/private"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

// A Model is an entity model with the weights that suit it. It is safe for concurrent use.
type Model struct {
	Entities *lm.EntityModel
	// Tagger, if there is one, finds the entities among the words that the search chose.
	Tagger tagger.Tagger
	// Method is how the model was trained, as `lattent train --method` names it.
	Method string
	Tuning Tuning
	// Sounds, if it was learned, is for names.NewMatcher.
	Sounds            *names.SoundModel
	file              *fst.File
	learnedConfidence //nolint:unused // package private reaches it
}

// learnedConfidence is nil in a model that was trained without lattices. Confidences are then plain posteriors.
type learnedConfidence = private.Field[confidence.Model] //nolint:unused // it is embedded

func (m *Model) confidence() *confidence.Model { return private.Get(m) }

// Tuning has weights for each source of the recogniser's LM scores, since they deserve different trust.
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

const untunedThreshold = 0.4

// NewModel gives an entity model weights that are sound without tuning.
func NewModel(entities *lm.EntityModel) *Model {
	return &Model{Entities: entities, Method: string(entities.Method()), Tuning: Tuning{
		WithLM:    Weights{EntityWeight: 0.5, EntityThreshold: untunedThreshold},
		Estimated: Weights{EntityWeight: 0.6, EntityThreshold: untunedThreshold},
		Alone:     Weights{EntityWeight: 1, EntityThreshold: untunedThreshold},
	}}
}

//go:embed english.model
var english []byte

var viewEnglish = sync.OnceValues(func() (*Model, error) {
	file, err := fst.ViewFile(english)
	if err != nil {
		return nil, fmt.Errorf("the built-in model: %w", err)
	}
	return viewModel(file)
})

// English returns the built-in model of English news. docs/model-card.md gives its credit and its limits.
func English() (*Model, error) {
	shared, err := viewEnglish()
	if err != nil {
		return nil, err
	}
	return new(*shared), nil
}

// OpenModel opens a model file, by memory map unless it is compressed.
func OpenModel(path string) (*Model, error) {
	stream, err := input.Open(path)
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	if !fst.IsFile(stream.Head()) {
		return nil, fmt.Errorf("%s: not a model that `lattent train` wrote (an ARPA file goes to --lm)", path)
	}
	return input.Compiled(stream, viewModel)
}

const (
	tuningSection = "model/tuning"
	taggerSection = "model/tagger" // the method, where there is a tagger
)

func viewModel(file *fst.File) (*Model, error) {
	if file.Sections[tuningSection] == nil {
		return nil, errors.New("this is a language model, not an entity model; give it to --lm")
	}
	entities, err := lm.ViewEntities(file.Sections)
	if err != nil {
		return nil, err
	}
	m := &Model{Entities: entities, Method: string(entities.Method()), file: file}
	if method := file.Sections[taggerSection]; method != nil {
		m.Method = string(method)
		if m.Tagger, err = tagger.View(m.Method, file.Sections); err != nil {
			return nil, err
		}
	}
	learned, err := confidence.View(file.Sections, len(m.Types()))
	if err != nil {
		return nil, err
	}
	private.Set(m, learned)
	if m.Sounds, err = names.ViewSoundModel(file.Sections); err != nil {
		return nil, err
	}
	return m, json.Unmarshal(file.Sections[tuningSection], &m.Tuning)
}

// WriteTo writes the model's file.
func (m *Model) WriteTo(w io.Writer) (int64, error) {
	tuning, err := json.Marshal(m.Tuning)
	sections := fst.Sections{tuningSection: tuning}
	if m.Tagger != nil {
		sections[taggerSection], err = []byte(m.Method), errors.Join(err, m.Tagger.Store(sections))
	}
	if m.confidence() != nil {
		err = errors.Join(err, m.confidence().Store(sections))
	}
	if err := errors.Join(err, m.Entities.Store(sections), m.Sounds.Store(sections)); err != nil {
		return 0, err
	}
	return sections.WriteTo(w)
}

// Close releases the model's file. The model must not be used afterwards.
func (m *Model) Close() error { return m.file.Close() }

// Types returns the types of entity, in the order of their names.
func (m *Model) Types() []string {
	if m.Tagger != nil {
		return m.Tagger.Types()
	}
	return m.Entities.Types()
}
