package engine

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/lattent/lattent/internal/model/english"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/model/confidence"
	"github.com/lattent/lattent/internal/model/linking"
	"github.com/lattent/lattent/internal/model/recovery"
	"github.com/lattent/lattent/internal/model/tagger"
	"github.com/lattent/lattent/internal/phonetic"
	"github.com/lattent/lattent/lm"
)

// A Model is an entity model with the weights that suit it, and whatever else `lattent train` has learned for it.
// It is safe for concurrent use.
type Model struct {
	Entities *lm.EntityModel
	// Method is how the model was trained, as `lattent train --method` names it.
	Method string
	Tuning Tuning

	// Any of these may be nil.
	Tagger     tagger.Tagger        // finds the entities among the words that the search chose
	Confidence *confidence.Model    // without it, confidences are plain posteriors
	Sounds     *recovery.Model      // how names are misheard
	Linking    *linking.Model       // the names of the world
	Letters    *phonetic.Dictionary // letter-to-sound rules, and their exceptions
	Words      *lm.Model            // the plain n-gram that Entities holds

	file *fst.File
}

const untunedThreshold = 0.4

// NewModel gives an entity model weights that are sound without tuning.
func NewModel(entities *lm.EntityModel) *Model {
	return &Model{Entities: entities, Words: entities.Words(), Method: string(entities.Method()), Tuning: Tuning{
		WithLM:    Weights{EntityWeight: 0.5, EntityThreshold: untunedThreshold},
		Estimated: Weights{EntityWeight: 0.6, EntityThreshold: untunedThreshold},
		Alone:     Weights{EntityWeight: 1, EntityThreshold: untunedThreshold},
	}}
}

var builtIn struct {
	sync.Once
	model *Model
	err   error
}

// English returns the built-in model. docs/model-card.md gives its credit and its limits.
func English() (*Model, error) {
	builtIn.Do(func() {
		file, err := fst.ViewFile(english.Bytes())
		if err == nil {
			builtIn.model, err = viewModel(file)
		}
		builtIn.err = err
	})
	if builtIn.err != nil {
		return nil, fmt.Errorf("the built-in model: %w", builtIn.err)
	}
	return new(*builtIn.model), nil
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
	m := &Model{Entities: entities, Words: entities.Words(), Method: string(entities.Method()), file: file}
	if method := file.Sections[taggerSection]; method != nil {
		m.Method = string(method)
		if m.Tagger, err = tagger.View(m.Method, file.Sections); err != nil {
			return nil, err
		}
	}
	if m.Confidence, err = confidence.View(file.Sections, len(m.Types())); err != nil {
		return nil, err
	}
	if m.Sounds, err = recovery.View(file.Sections); err != nil {
		return nil, err
	}
	if m.Linking, err = linking.View(file.Sections); err != nil {
		return nil, err
	}
	if phonetic.IsAmong(file.Sections) {
		if m.Letters, err = phonetic.View(file.Sections); err != nil {
			return nil, err
		}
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
	if m.Confidence != nil {
		err = errors.Join(err, m.Confidence.Store(sections))
	}
	if m.Linking != nil {
		m.Linking.Store(sections)
	}
	if m.Letters != nil {
		m.Letters.Store(sections)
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
