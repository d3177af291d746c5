package fst

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"
)

const maxLabel = 1<<30 - 1

// A Builder collects states and arcs in any order. The zero value is ready to use.
// It numbers states from zero; the automaton has its own numbers.
type Builder struct {
	states []pendingState
	arcs   []pendingArc
	start  int
	labels uint32
	unit   float64
}

type pendingState struct {
	failure, arcs uint32 // a state without a failure arc names itself
	weight        float32
}

type pendingArc struct {
	from uint32
	Arc
}

// Grow makes room for more states and arcs.
func (b *Builder) Grow(states, arcs int) {
	b.states, b.arcs = slices.Grow(b.states, states), slices.Grow(b.arcs, arcs)
}

// AddState returns a new state. The first is the start, unless SetStart names another.
func (b *Builder) AddState() int {
	b.states = append(b.states, pendingState{failure: uint32(len(b.states))})
	return len(b.states) - 1
}

// SetStart names the start state.
func (b *Builder) SetStart(state int) { b.start = state }

// SuggestUnit says that the weights may all be whole multiples of a unit, as those read from text with few decimals
// are. If that proves so, the automaton is faster and smaller.
func (b *Builder) SuggestUnit(unit float64) { b.unit = unit }

// SetFailure gives a state its failure arc. It must lead to a state added earlier, which rules out cycles.
func (b *Builder) SetFailure(from, to int, weight float32) {
	b.states[from].failure, b.states[from].weight = uint32(to), weight
}

// AddArc adds an arc. A state may have one for each label; that for Final gives its final weight.
func (b *Builder) AddArc(from, to int, label Label, weight float32) {
	b.arcs = append(b.arcs, pendingArc{uint32(from), Arc{label, weight, State(to)}})
	b.states[from].arcs++
	b.labels = max(b.labels, min(label, maxLabel+1)+1)
}

// Build lays the automaton out, in O(arcs × log(arcs of one state)) time.
func (b *Builder) Build() (*Automaton, error) { return b.build(false) }

func (b *Builder) build(weightPerCell bool) (*Automaton, error) {
	if err := b.check(); err != nil {
		return nil, err
	}
	a := &Automaton{}
	a.setShape(shape{labels: max(b.labels, 1)})
	sorted := b.sortArcs(a.scatter)
	offsets, size, err := b.measure(sorted, a)
	if err != nil {
		return nil, err
	}
	s := shape{start: offsets[b.start], labels: a.labels, stateBits: uint32(bits.Len64(size))}
	weightBits := int(a.keyShift) - int(s.stateBits)
	indexes, exact := b.countUnits(weightBits)
	var distinct []float32
	if exact && !weightPerCell {
		s.unit = b.unit
	} else {
		indexes, distinct = b.indexWeights()
		s.weightPerCell = weightPerCell || bits.Len(uint(len(distinct))) > weightBits
	}
	a.setShape(s)
	a.cells, a.weights = make([]uint64, size+1), distinct
	if s.weightPerCell {
		a.weights = make([]float32, size)
	}
	put := func(position, top uint64, to, weightIndex uint32) {
		a.cells[position] = top | uint64(offsets[to])<<a.stateShift | uint64(int32(weightIndex))&a.weightMask
		if s.weightPerCell {
			a.weights[position] = distinct[weightIndex]
		}
	}
	for i, state := range b.states {
		header, slots := uint64(offsets[i]), a.slotsFor(state.arcs)
		put(header, slots<<a.keyShift, state.failure, indexes[len(b.arcs)+i])
		free := uint64(0)
		for _, entry := range sorted[:state.arcs] {
			free = max(free, homeSlot(entry.key(), slots)) + 1
			put(header+free, entry.key()>>1|arcBit, b.arcs[entry.arc()].To, indexes[entry.arc()])
		}
		sorted = sorted[state.arcs:]
	}
	a.cells[size] = 1 << a.keyShift // a header ends the last state's arcs
	return a, nil
}

func (b *Builder) check() error {
	if b.start < 0 || b.start >= len(b.states) {
		return errors.New("the automaton has no start state")
	}
	if b.labels > maxLabel+1 || uint64(len(b.arcs)+len(b.states)) > 1<<31 {
		return errors.New("the automaton is past the limit of 2^30 labels or 2^31 arcs and states")
	}
	for i, state := range b.states {
		if int(state.failure) > i {
			return fmt.Errorf("state %d fails to the later state %d", i, state.failure)
		}
	}
	for _, arc := range b.arcs {
		if math.IsNaN(float64(arc.Weight)) {
			return fmt.Errorf("an arc of state %d has the weight NaN", arc.from)
		}
		if int(arc.To) >= len(b.states) {
			return fmt.Errorf("an arc leads to state %d, but there are %d states", arc.To, len(b.states))
		}
	}
	return nil
}

// A sortEntry is an arc's inverted key above its index, so that rising entries are falling keys.
type sortEntry uint64

func (e sortEntry) key() uint64 { return ^uint64(e) &^ math.MaxUint32 }
func (e sortEntry) arc() uint32 { return uint32(e) }

// sortArcs orders the arcs by state, then by falling key.
func (b *Builder) sortArcs(scatter uint64) []sortEntry {
	next, total := make([]uint32, len(b.states)), uint32(0)
	for i, state := range b.states {
		next[i], total = total, total+state.arcs
	}
	sorted := make([]sortEntry, len(b.arcs))
	for i, arc := range b.arcs {
		sorted[next[arc.from]] = sortEntry(^(uint64(arc.Label)*scatter)&^math.MaxUint32 | uint64(i))
		next[arc.from]++
	}
	for i, state := range b.states {
		slices.Sort(sorted[next[i]-state.arcs : next[i]])
	}
	return sorted
}

// measure returns the cell where each state begins, and the number of cells.
func (b *Builder) measure(sorted []sortEntry, a *Automaton) ([]State, uint64, error) {
	offsets, size := make([]State, len(b.states)), uint64(0)
	for i, state := range b.states {
		slots, free := a.slotsFor(state.arcs), uint64(0)
		for j, entry := range sorted[:state.arcs] {
			if j > 0 && entry.key() == sorted[j-1].key() {
				return nil, 0, fmt.Errorf("state %d has two arcs labelled %d", i, b.arcs[entry.arc()].Label)
			}
			free = max(free, homeSlot(entry.key(), slots)) + 1
		}
		// Every home slot must lie within the state, or on the header after it.
		offsets[i], size = State(size), size+1+max(free, slots-1)
		sorted = sorted[state.arcs:]
	}
	if size >= math.MaxUint32 {
		return nil, 0, errors.New("the automaton is past the limit of 2^32 cells")
	}
	return offsets, size, nil
}

// slotsFor sizes a state's hash table. Arcs that fit in a cache line are simply scanned from the first.
func (a *Automaton) slotsFor(arcs uint32) uint64 {
	if arcs < 8 {
		return 1
	}
	return min(uint64(arcs)+uint64(arcs)/8, 1<<(63-a.keyShift)-1)
}

// weights lists each arc's weight, and then each state's.
func (b *Builder) weights(yield func(float32) bool) {
	for i := range b.arcs {
		if !yield(b.arcs[i].Weight) {
			return
		}
	}
	for i := range b.states {
		if !yield(b.states[i].weight) {
			return
		}
	}
}

// countUnits returns each weight as a multiple of the unit, if all of them can be had back from a field that wide.
func (b *Builder) countUnits(width int) (multiples []uint32, exact bool) {
	if b.unit == 0 {
		return nil, false
	}
	multiples = make([]uint32, 0, len(b.arcs)+len(b.states))
	for weight := range b.weights {
		multiple, exact := inUnits(weight, b.unit, width)
		if !exact {
			return nil, false
		}
		multiples = append(multiples, uint32(multiple))
	}
	return multiples, true
}

// indexWeights returns the distinct weights, and the index of each weight among them.
func (b *Builder) indexWeights() (indexes []uint32, distinct []float32) {
	indexes = make([]uint32, 0, len(b.arcs)+len(b.states))
	var table weightTable
	for weight := range b.weights {
		indexes = append(indexes, table.index(weight))
	}
	return indexes, table.list(make([]float32, table.count))
}
