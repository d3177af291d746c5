package fst

import (
	"math"
	"math/bits"
)

// inUnits returns a weight as a multiple of a unit, and whether it can be had back from a field of that width.
func inUnits(weight float32, unit float64, width int) (multiple int32, exact bool) {
	rounded := math.RoundToEven(float64(weight) / unit)
	return int32(rounded), math.Abs(rounded) < float64(int64(1)<<min(width, 32)>>1) && float32(rounded*unit) == weight
}

// shareWeights turns a weight for each cell into a table of the distinct ones, unless they are too many.
func (a *Automaton) shareWeights(most uint64) {
	const ahead = 16
	most = min(most, 1<<a.stateShift)
	var table weightTable
	for i, weight := range a.weights {
		index := table.index(weight)
		if uint64(index) >= most {
			for j := range i {
				a.cells[j] &^= 1<<a.stateShift - 1
			}
			return
		}
		if a.cells[i] != 0 {
			a.cells[i] |= uint64(index)
		}
		if i+ahead < len(a.weights) {
			prefetch(&table.slots[table.home(uint64(math.Float32bits(a.weights[i+ahead])))])
		}
	}
	a.weights, a.weightPerCell = table.list(a.weights), false
	a.setShape(a.shape)
}

// A weightTable numbers distinct weights in the order in which they come.
type weightTable struct {
	count uint32
	slots []uint64 // open addressing; a weight's bits above its index+1
}

func (t *weightTable) index(weight float32) uint32 {
	if 4*int(t.count) >= 3*len(t.slots) {
		old := t.slots
		t.slots = make([]uint64, max(64, 2*len(old)))
		for _, entry := range old {
			if entry != 0 {
				*t.slot(entry >> 32) = entry
			}
		}
	}
	key := uint64(math.Float32bits(weight))
	slot := t.slot(key)
	if *slot == 0 {
		t.count++
		*slot = key<<32 | uint64(t.count)
	}
	return uint32(*slot) - 1
}

// list returns the weights by index, in memory that has room for them.
func (t *weightTable) list(into []float32) []float32 {
	for _, entry := range t.slots {
		if entry != 0 {
			into[uint32(entry)-1] = math.Float32frombits(uint32(entry >> 32))
		}
	}
	return into[:t.count]
}

func (t *weightTable) home(key uint64) uint64 {
	return key * 0x9E3779B97F4A7C15 >> bits.LeadingZeros64(uint64(len(t.slots)-1))
}

func (t *weightTable) slot(key uint64) *uint64 {
	mask := uint64(len(t.slots) - 1)
	for i := t.home(key); ; i = (i + 1) & mask {
		if t.slots[i] == 0 || t.slots[i]>>32 == key {
			return &t.slots[i]
		}
	}
}
