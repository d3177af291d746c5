package tagger

import (
	"maps"
	"math/bits"
	"slices"
)

// A hashTable has in each slot some bits of a hash, above a value that is not zero. It is probed linearly.
type hashTable[T uint32 | uint64] []T

func newHashTable[T uint32 | uint64](values map[uint64]T, valueBits int) hashTable[T] {
	return make(hashTable[T], len(values)*5/4+1).filled(values, valueBits)
}

func (t hashTable[T]) filled(values map[uint64]T, valueBits int) hashTable[T] {
	for _, hash := range slices.Sorted(maps.Keys(values)) {
		i := t.home(hash)
		for t[i] != 0 {
			i = (i + 1) % len(t)
		}
		t[i] = T(hash)<<valueBits | values[hash]
	}
	return t
}

func (t hashTable[T]) home(hash uint64) int {
	i, _ := bits.Mul64(hash, uint64(len(t)))
	return int(i)
}

func (t hashTable[T]) find(hash uint64, valueBits int) T {
	for i := t.home(hash); t[i] != 0; {
		if value := t[i] ^ T(hash)<<valueBits; value>>valueBits == 0 {
			return value
		}
		i++
		if i == len(t) {
			i = 0
		}
	}
	return 0
}

// A table is a sparser hashTable of 32-bit values.
type table hashTable[uint64]

// tableOf leaves out the values that are 0.
func tableOf(values map[uint64]uint32) table {
	kept := make(map[uint64]uint64, len(values))
	for hash, value := range values {
		if value != 0 {
			kept[hash] = uint64(value)
		}
	}
	return table(make(hashTable[uint64], 2*len(values)+1).filled(kept, 32))
}

func (t table) value(hash uint64) uint64 { return hashTable[uint64](t).find(hash, 32) }
