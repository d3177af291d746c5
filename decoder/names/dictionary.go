package names

import (
	"io"

	"github.com/lattent/lattent/internal/phonetic"
)

// A Dictionary gives the pronunciations of words, and learns from them to pronounce the words that it lacks.
// It is safe for concurrent use.
type Dictionary phonetic.Handle

// OpenDictionary reads a dictionary in the text of CMU, Sphinx, Kaldi or HTK, or one that `lattent dict compile` wrote.
func OpenDictionary(path string) (*Dictionary, error) { return newDictionary(phonetic.Open(path)) }

// ParseDictionary is OpenDictionary for one that is not in a file. The source is for messages.
func ParseDictionary(r io.Reader, source string) (*Dictionary, error) {
	return newDictionary(phonetic.Load(r, source))
}

func newDictionary(opened *phonetic.Dictionary, err error) (*Dictionary, error) {
	if err != nil {
		return nil, err
	}
	return new(Dictionary(opened.Handle())), nil
}

// Has reports whether the dictionary lists a word, in any letter case.
func (d *Dictionary) Has(word string) bool { return phonetic.Handle(*d).Dictionary().Has(word) }

// Close releases the dictionary's file. The dictionary must not be used afterwards.
func (d *Dictionary) Close() error { return phonetic.Handle(*d).Dictionary().Close() }
