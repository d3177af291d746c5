package phonetic

import (
	"encoding/binary"

	"github.com/lattent/lattent/fst"
)

// Reduced returns a dictionary that is small enough for a model to carry. It has simpler letter-to-sound rules, and
// lists only the wanted words that those rules get wrong.
func (d *Dictionary) Reduced(isWanted func(word string) bool) *Dictionary {
	const order = 4
	letters := learnLetters(d, order)
	small := &Dictionary{phones: d.phones, words: new(fst.Symbols), starts: make([]byte, 4), letters: func() *letterModel { return letters }}
	for label := range fst.Label(d.Len()) {
		word := d.words.Name(label)
		if !isWanted(word) {
			continue
		}
		if guessed, listed := letters.pronounce(word, 1), d.listed(label); len(listed) > 0 && (guessed == nil || guessed[0] != listed[0]) {
			small.words.Add(word)
			small.entries = append(small.entries, d.entries[d.start(label):d.start(label+1)]...)
			small.starts = binary.LittleEndian.AppendUint32(small.starts, uint32(len(small.entries)))
		}
	}
	return small
}
