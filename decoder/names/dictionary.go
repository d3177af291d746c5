package names

import (
	"io"

	"github.com/lattent/lattent/internal/sound"
)

// A Dictionary gives the pronunciations of words, and learns from them to pronounce the words that it lacks.
// It is safe for concurrent use.
type Dictionary struct{ sounds *sound.Dictionary }

// OpenDictionary reads a dictionary in the text of CMU, Sphinx, Kaldi or HTK, or one that WriteTo compiled.
func OpenDictionary(path string) (*Dictionary, error) {
	sounds, err := sound.Open(path)
	if err != nil {
		return nil, err
	}
	return &Dictionary{sounds}, nil
}

// Has reports whether the dictionary lists a word, in any letter case.
func (d *Dictionary) Has(word string) bool { return d.sounds.Has(word) }

// Size returns the numbers of words and of kinds of phone.
func (d *Dictionary) Size() (words, phones int) { return d.sounds.Len(), len(d.sounds.PhoneNames()) }

// Pronounce returns the pronunciations by which a written word is matched, as phones split by spaces.
func (d *Dictionary) Pronounce(written string) (ways []string) {
	for _, phones := range soundOut(written, d.sounds).phones {
		ways = append(ways, d.sounds.Spell(phones))
	}
	return ways
}

// WriteTo writes the dictionary in its compiled form, which opens at once.
func (d *Dictionary) WriteTo(w io.Writer) (int64, error) { return d.sounds.WriteTo(w) }

// Close releases the dictionary's file. The dictionary must not be used afterwards.
func (d *Dictionary) Close() error { return d.sounds.Close() }
