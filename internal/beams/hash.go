package beams

import "math/bits"

// A hash stands for a string or a row of words. With 64 bits, two that meet in one frame do not collide in practice,
// and a beam that is pruned leaves nothing behind in any table.
type hash uint64

func (h hash) and(next hash) hash {
	high, low := bits.Mul64(uint64(h)^0xa0761d6478bd642f, uint64(next)^0xe7037ed1a0b428db)
	return hash(high ^ low)
}

// andText goes byte by byte, so that it does not matter how tokens split a word.
func (h hash) andText(text string) hash {
	for i := range len(text) {
		h = h.and(hash(text[i]))
	}
	return h
}

// A table maps the hashes of one frame to numbers. It is cheaper to empty than a map.
type table struct{ slots []slot }

type slot struct {
	key   hash
	value int32
	used  bool
}

// reset makes room for so many keys.
func (t *table) reset(keys int) {
	size := 2 << bits.Len(uint(keys))
	if size > cap(t.slots) {
		t.slots = make([]slot, size)
	}
	t.slots = t.slots[:size]
	clear(t.slots)
}

// add returns the value that a key has, or else gives it one.
func (t *table) add(key hash, value int32) (earlier int32, found bool) {
	mask := hash(len(t.slots) - 1)
	for i := key & mask; ; i = (i + 1) & mask {
		switch s := &t.slots[i]; {
		case !s.used:
			*s = slot{key, value, true}
			return 0, false
		case s.key == key:
			return s.value, true
		}
	}
}
