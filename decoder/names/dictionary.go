package names

import (
	"github.com/lattent/lattent/internal/private"
	"github.com/lattent/lattent/internal/sound"
)

// A Dictionary gives the pronunciations of words, and learns from them to pronounce the words that it lacks.
// It is safe for concurrent use.
type Dictionary struct{ sounds } //nolint:unused // package private reaches it

type sounds = private.Field[*sound.Dictionary] //nolint:unused // package private reaches it

// OpenDictionary reads a dictionary in the text of CMU, Sphinx, Kaldi or HTK, or one that `lattent dict compile` wrote.
func OpenDictionary(path string) (*Dictionary, error) {
	opened, err := sound.Open(path)
	if err != nil {
		return nil, err
	}
	d := new(Dictionary)
	*private.Of(d) = opened
	return d, nil
}

// Has reports whether the dictionary lists a word, in any letter case.
func (d *Dictionary) Has(word string) bool { return (*private.Of(d)).Has(word) }

// Close releases the dictionary's file. The dictionary must not be used afterwards.
func (d *Dictionary) Close() error { return (*private.Of(d)).Close() }
