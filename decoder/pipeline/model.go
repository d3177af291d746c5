package pipeline

import (
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/confidence"
	"github.com/lattent/lattent/internal/input"
	"github.com/lattent/lattent/internal/private"
	"github.com/lattent/lattent/internal/recovery"
	"github.com/lattent/lattent/internal/tagger"
	"github.com/lattent/lattent/lm"
)

// A Model is an entity model with the weights that suit it, and whatever else `lattent train` has learned for it.
// It is safe for concurrent use.
type Model struct {
	Entities *lm.EntityModel
	// Method is how the model was trained, as `lattent train --method` names it.
	Method   string
	Tuning   Tuning
	file     *fst.File
	workings //nolint:unused // package private reaches it
}

// parts are the rest of a model. Any may be nil.
type parts struct { //nolint:unused // package private reaches it
	// Tagger finds the entities among the words that the search chose.
	Tagger tagger.Tagger
	// Confidence is learned from lattices. Without it, confidences are plain posteriors.
	Confidence *confidence.Model
	Sounds     *recovery.Model
}

type workings = private.Field[parts] //nolint:unused // package private reaches it

func (m *Model) tagger() tagger.Tagger         { return private.Of(m).Tagger }
func (m *Model) confidence() *confidence.Model { return private.Of(m).Confidence }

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
	learned := private.Of(m)
	if method := file.Sections[taggerSection]; method != nil {
		m.Method = string(method)
		if learned.Tagger, err = tagger.View(m.Method, file.Sections); err != nil {
			return nil, err
		}
	}
	if learned.Confidence, err = confidence.View(file.Sections, len(m.Types())); err != nil {
		return nil, err
	}
	if learned.Sounds, err = recovery.View(file.Sections); err != nil {
		return nil, err
	}
	return m, json.Unmarshal(file.Sections[tuningSection], &m.Tuning)
}

// WriteTo writes the model's file.
func (m *Model) WriteTo(w io.Writer) (int64, error) {
	tuning, err := json.Marshal(m.Tuning)
	sections := fst.Sections{tuningSection: tuning}
	if m.tagger() != nil {
		sections[taggerSection], err = []byte(m.Method), errors.Join(err, m.tagger().Store(sections))
	}
	if m.confidence() != nil {
		err = errors.Join(err, m.confidence().Store(sections))
	}
	if err := errors.Join(err, m.Entities.Store(sections), private.Of(m).Sounds.Store(sections)); err != nil {
		return 0, err
	}
	return sections.WriteTo(w)
}

// Close releases the model's file. The model must not be used afterwards.
func (m *Model) Close() error { return m.file.Close() }

// Types returns the types of entity, in the order of their names.
func (m *Model) Types() []string {
	if m.tagger() != nil {
		return m.tagger().Types()
	}
	return m.Entities.Types()
}
