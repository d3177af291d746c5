package fst

import (
	"encoding/binary"
	"errors"
	"fmt"
	"iter"
	"math"
	"math/bits"
	"slices"

	"github.com/lattent/lattent/internal/sys/inplace"
)

// An NGram is an arc of a back-off model, from the state of its history.
type NGram struct {
	Label Label
	// Weight is NaN to mean what backing off gives.
	Weight float32
	// IsState says that the n-gram is itself a history. Any other leads to its longest suffix that is one.
	IsState bool
	// Backoff is the failure weight of that state, or NaN to mean that which makes the state sum to one.
	Backoff float32
}

// BuildBackoff returns the stored form of a back-off model, for [ViewAutomaton]. It takes linear time, and little
// memory but that of the result.
//
// The histories, which it reads several times, are the n-grams of each state: first those of the empty history, which
// has every label, and then those of each n-gram that IsState, in the order in which these came. The automaton starts
// after the start label. The unit is as for [Builder.SuggestUnit].
func BuildBackoff(histories iter.Seq[[]NGram], start Label, unit float64) ([]byte, error) {
	b := backoffBuilder{histories: histories, mostDistinct: mostDistinct}
	return b.build(start, unit)
}

// mostDistinct bounds the memory that numbering the weights of a large model takes.
const mostDistinct = 1 << 23

func (b *backoffBuilder) build(start Label, unit float64) ([]byte, error) {
	if err := b.measure(); err != nil {
		return nil, err
	}
	s := shape{labels: b.labels, stateBits: uint32(bits.Len64(b.size))}
	weightsAt := shapeSize + 8*(b.size+1)
	data := inplace.Bytes(make([]uint64, (weightsAt+4*b.size+7)/8)) // pages that no weight needs are never touched
	b.cells, b.weights = inplace.View[uint64](data[shapeSize:weightsAt]), inplace.View[float32](data[weightsAt:])
	s.unit = unit
	if unit != 0 && b.write(s) { // if a weight is not a multiple, that nearly always shows soon
		b.weights = nil
	} else {
		s.unit, s.weightPerCell = 0, true
		b.write(s)
		b.weights = b.weights[:b.size]
		b.shareWeights(b.mostDistinct)
	}
	if b.repeated {
		return nil, errors.New("a history has two n-grams with one label")
	}
	_, b.start = b.Step(0, start)
	copy(data, b.head())
	return data[:weightsAt+4*uint64(len(b.weights))], nil
}

type backoffBuilder struct {
	Automaton    // so far: a state's suffixes are finished before it, and Step finds them
	histories    iter.Seq[[]NGram]
	sizes        []byte // of each state in cells, as varints
	size         uint64
	mostDistinct uint64
	overflow     bool // a weight is not a multiple of the unit
	repeated     bool // a state has a label twice
	perSlot      []uint32
	unigrams     []Arc // by label, since most n-grams fail to state 0
}

// measure finds the size of each state.
func (b *backoffBuilder) measure() error {
	waiting := 1
	for grams := range b.histories {
		if b.size == 0 {
			if len(grams) == 0 || len(grams) > maxLabel {
				return errors.New("the empty history must have from 1 to 2^30 labels")
			}
			b.setShape(shape{labels: uint32(len(grams))})
			b.unigrams = make([]Arc, len(grams))
		}
		if waiting--; waiting < 0 {
			return errors.New("there are more histories than n-grams that are states")
		}
		for _, g := range grams {
			if g.Label >= b.labels {
				return fmt.Errorf("the label %d is not one of the empty history's", g.Label)
			}
			if g.IsState {
				waiting++
			}
		}
		slots := b.slotsFor(uint32(len(grams)))
		size := 1 + max(b.placeSlots(grams, slots), slots-1)
		b.sizes, b.size = binary.AppendUvarint(b.sizes, size), b.size+size
		if b.size >= math.MaxUint32 {
			return errors.New("the automaton is past the limit of 2^32 cells")
		}
	}
	if waiting > 0 {
		return errors.New("there are fewer histories than n-grams that are states")
	}
	return nil
}

// placeSlots finds where the arcs that hash to each slot will begin, and returns where the last will end.
func (b *backoffBuilder) placeSlots(grams []NGram, slots uint64) uint64 {
	b.perSlot = slices.Grow(b.perSlot[:0], int(slots))[:slots]
	if slots == 1 {
		b.perSlot[0] = 0
		return uint64(len(grams))
	}
	clear(b.perSlot)
	for i := range grams {
		b.perSlot[homeSlot(uint64(grams[i].Label)*b.scatter, slots)]++
	}
	var free, end uint32
	for slot, count := range b.perSlot {
		free = max(free, uint32(slot))
		b.perSlot[slot] = free
		free += count
		if count > 0 {
			end = free
		}
	}
	return uint64(end)
}
