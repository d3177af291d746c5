package pipeline

import (
	"github.com/lattent/lattent/decoder/names"
	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/phonetic"
	"github.com/lattent/lattent/lm"
)

// Names is a list of names, compiled for the search. It is safe for concurrent use.
type Names struct{ compiled *engine.Names }

// NewNames compiles a list for the models of a Config. Either may be nil.
func NewNames(list *names.List, model *Model, words *lm.Model) (*Names, error) {
	compiled, err := engine.NewNames(list, model.internal(), words)
	if err != nil {
		return nil, err
	}
	return &Names{compiled}, nil
}

// WithSounds returns names that are also recovered where they sound like the words that were heard, and the entries
// that the dictionary cannot pronounce.
func (n *Names) WithSounds(dictionary *names.Dictionary) (_ *Names, unpronounced []names.Entry) {
	compiled, unpronounced := n.compiled.WithSounds(phonetic.Handle(*dictionary).Dictionary())
	return &Names{compiled}, unpronounced
}
