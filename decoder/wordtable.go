package decoder

import (
	"math/bits"

	"github.com/lattent/lattent/fst"
)

// A wordTable holds the entry of each word beside its spelling, in one cache line. The search evicts the table between
// lattices, and a symbol table would then wait for memory four times a word.
type wordTable struct {
	slots []wordSlot // open addressing, at most half full
	count int
	long  fst.Symbols // the words that do not fit in a key
}

type wordSlot struct {
	key wordKey
	entry
}

// A wordKey tells any two words apart. It is never zero.
type wordKey struct {
	first, second uint64
	size          uint32
}

// keyOf takes a word in overlapping blocks, since a loop over its bytes would mispredict its exit.
func (t *wordTable) keyOf(word string) wordKey {
	key, last := wordKey{size: uint32(len(word)) + 1}, len(word)-4
	switch {
	case len(word) > 16:
		key.first = uint64(t.long.Add(word))
	case last >= 0:
		key.first, key.second = block(word, 0)<<32|block(word, min(4, last)), block(word, min(8, last))<<32|block(word, last)
	case len(word) > 0:
		key.first = uint64(word[0])<<16 | uint64(word[len(word)/2])<<8 | uint64(word[len(word)-1])
	}
	return key
}

func block(word string, at int) uint64 {
	word = word[at : at+4]
	return uint64(word[0]) | uint64(word[1])<<8 | uint64(word[2])<<16 | uint64(word[3])<<24
}

func (t *wordTable) place(key wordKey) int {
	high, low := bits.Mul64(key.first^0x9E3779B97F4A7C15, (key.second+uint64(key.size))^0xC2B2AE3D27D4EB4F)
	return int(high^low>>32) & (len(t.slots) - 1)
}

func (t *wordTable) home(key wordKey) *wordSlot { return &t.slots[t.place(key)] }

// find returns the slot that has a key, or else the empty one that it belongs in.
func (t *wordTable) find(key wordKey) *wordSlot {
	i := t.place(key)
	for t.slots[i].key != key && t.slots[i].key.size != 0 {
		i = (i + 1) & (len(t.slots) - 1)
	}
	return &t.slots[i]
}

// makeRoom grows the table for some more words.
func (t *wordTable) makeRoom(more int) {
	if 2*(t.count+more) < len(t.slots) {
		return
	}
	old := t.slots
	const usualSlots = 1 << 15 // a small table grows sooner, since each new page is a fault
	t.slots = make([]wordSlot, max(2<<bits.Len(uint(t.count+more)), min(8*len(old), usualSlots)))
	clear(t.slots) // a page that is read before it is written faults twice
	for i := range old {
		if old[i].key.size != 0 {
			*t.find(old[i].key) = old[i]
		}
	}
}
