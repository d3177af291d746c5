// Package fst holds compact, read-only weighted automata with failure arcs, and the file they are stored in.
//
// Make an [Automaton] with a [Builder] and walk it with [Automaton.Step]. Automata are deterministic acceptors.
// Weights are natural-log scores: they add along a path, and larger is better. A state's failure arc is
// followed only for a label that the state has no arc for, which is exactly n-gram back-off.
package fst

import (
	"errors"
	"iter"
	"math"
	"math/bits"
	"slices"

	"github.com/lattent/lattent/internal/sys/inplace"
)

// A State is a position in one automaton. States are not numbered densely.
type State = uint32

// Final is the label whose weight is a state's final weight. It follows failure arcs like any other.
const Final Label = 0

// An Arc leaves a state.
type Arc struct {
	Label  Label
	Weight float32
	To     State
}

// An Automaton is safe for concurrent use.
//
// It is one array of 64-bit cells. A state is the index of its header cell, and its arcs follow it:
//
//	header  0 | slots | failure state | failure weight
//	arc     1 | key   | next state    | weight
//
// The key is the label times an odd number, which scatters labels and can be undone. Arcs lie in falling order
// of key, each at or after the slot that its key hashes to (Amble and Knuth's ordered hashing), so a look-up ends
// at the first smaller cell: the arc, another arc, an empty cell or the next header. That is usually in the
// cache line where it began, hit or miss.
//
// Nothing is rounded. If every weight is a small multiple of one unit, the weight field is that multiple. Otherwise
// it indexes a table of the distinct weights, which costs a second cache miss; and where the field is too narrow
// for that, the table has one weight for each cell.
//
// What [Automaton.Quantise] makes has another layout, and the same methods.
type Automaton struct {
	quantised *quantised // if set, it stands in for the cells
	stored    []byte     // of a quantised automaton
	cells     []uint64
	weights   []float32
	shape
	// Derived from shape.
	scatter                  uint64 // label × scatter is the key, in the top bits
	belowKey                 uint64 // mask of the bits below the key
	weightMask, positionMask uint64 // one of them is zero
	stateMask                uint64
	keyShift, stateShift     uint8
}

// shape is the stored description of an automaton's cells.
type shape struct {
	start             State
	labels, stateBits uint32 // every label is below labels
	weightPerCell     bool
	unit              float64 // or 0 if weights are in the table
}

const arcBit = 1 << 63

func (a *Automaton) setShape(s shape) {
	labelBits := uint8(bits.Len32(s.labels))
	a.shape = s
	a.keyShift = 63 - labelBits
	a.stateShift = a.keyShift - uint8(s.stateBits)
	a.scatter = scatterFor(s.labels)
	a.belowKey = 1<<a.keyShift - 1
	a.stateMask = 1<<s.stateBits - 1
	a.weightMask, a.positionMask = 1<<a.stateShift-1, 0
	if s.weightPerCell {
		a.weightMask, a.positionMask = 0, math.MaxUint64
	}
}

// scatterFor returns an odd number as wide as the labels, in the top bits.
func scatterFor(labels uint32) uint64 {
	spare := 64 - bits.Len32(labels)
	return (0x9E3779B97F4A7C15>>spare | 1) << spare
}

// invert returns the factor that undoes an odd one, in the low 48 bits.
func invert(factor uint64) uint64 {
	inverse := factor // Newton's iteration doubles the correct bits each round.
	for range 4 {
		inverse *= 2 - factor*inverse
	}
	return inverse
}

// Start returns the start state.
func (a *Automaton) Start() State { return a.start }

// Step reads label in state s, following failure arcs as far as needed, and returns the weight and the next state.
// If no state on the way accepts the label, the weight is -Inf.
func (a *Automaton) Step(s State, label Label) (float32, State) {
	if a.quantised != nil {
		return a.quantised.step(s, label)
	}
	if label >= a.labels {
		return float32(math.Inf(-1)), s
	}
	key := uint64(label) * a.scatter
	var weight float32
	for {
		header := a.cells[s]
		if cell, i, found := a.find(s, header, key); found {
			return weight + a.weight(cell, i), a.target(cell)
		}
		failure := a.target(header)
		if failure >= s {
			return float32(math.Inf(-1)), s
		}
		weight += a.weight(header, uint64(s))
		s = failure
	}
}

// StepWith is Step for a caller that has the label's arc in state 0, where most look-ups end.
func (a *Automaton) StepWith(s State, last Arc) (float32, State) {
	if a.quantised != nil || last.Label >= a.labels {
		return a.Step(s, last.Label)
	}
	key := uint64(last.Label) * a.scatter
	var weight float32
	for s != 0 {
		header := a.cells[s]
		if cell, i, found := a.find(s, header, key); found {
			return weight + a.weight(cell, i), a.target(cell)
		}
		failure := a.target(header)
		if failure >= s {
			return float32(math.Inf(-1)), s
		}
		weight += a.weight(header, uint64(s))
		s = failure
	}
	return weight + last.Weight, last.To
}

// find returns the cell at which the search for a key ends in a state, and its place.
func (a *Automaton) find(s State, header, key uint64) (cell, i uint64, found bool) {
	lowest := key>>1 | arcBit
	i = uint64(s) + 1 + homeSlot(key, header>>(a.keyShift&63))
	for a.cells[i] > lowest|a.belowKey {
		i++
	}
	return a.cells[i], i, a.cells[i] >= lowest
}

// homeSlot falls as the key rises, which keeps hashing and ordering in step.
func homeSlot(key, slots uint64) uint64 { return (^key >> 32) * slots >> 32 }

func (a *Automaton) weight(cell, position uint64) float32 {
	if a.unit != 0 {
		return float32(float64(int64(cell<<(-a.stateShift&63))>>(-a.stateShift&63)) * a.unit)
	}
	return a.weights[cell&a.weightMask|position&a.positionMask]
}

func (a *Automaton) target(cell uint64) State {
	return State(cell >> (a.stateShift & 63) & a.stateMask)
}

// Failure returns the weight and destination of the failure arc of s, if it has one.
func (a *Automaton) Failure(s State) (weight float32, to State, ok bool) {
	if a.quantised != nil {
		if s != 0 {
			weight, to = a.quantised.failure(s)
		}
		return weight, to, s != 0
	}
	header := a.cells[s]
	return a.weight(header, uint64(s)), a.target(header), a.target(header) < s
}

// Arcs lists the arcs of s itself, in no useful order. A final weight is an arc labelled Final.
func (a *Automaton) Arcs(s State) iter.Seq[Arc] {
	return func(yield func(Arc) bool) {
		if a.quantised != nil {
			a.quantised.listArcs(s, yield)
			return
		}
		inverse := invert(a.scatter >> (a.keyShift + 1))
		for i := uint64(s) + 1; !isHeader(a.cells[i]); i++ {
			cell := a.cells[i]
			label := Label(cell >> a.keyShift * inverse & (1<<(63-a.keyShift) - 1))
			if cell != 0 && !yield(Arc{label, a.weight(cell, i), a.target(cell)}) {
				return
			}
		}
	}
}

// States lists the states, each after the one that it fails to.
func (a *Automaton) States() iter.Seq[State] {
	return func(yield func(State) bool) {
		if a.quantised != nil {
			for s := State(0); s < a.quantised.States && yield(s); {
				s++
			}
			return
		}
		for i, cell := range a.cells[:len(a.cells)-1] {
			if isHeader(cell) && !yield(State(i)) {
				return
			}
		}
	}
}

// isHeader relies on every header having at least one slot.
func isHeader(cell uint64) bool { return cell != 0 && cell < arcBit }

const shapeSize = 8 * 4

// Bytes returns the stored form: start, labels, state bits, weight layout and the numbers of cells and weights,
// as 32-bit integers, then the unit as a 64-bit float, the cells and the weights.
func (a *Automaton) Bytes() []byte {
	if a.quantised != nil {
		return slices.Clone(a.stored)
	}
	return slices.Concat(a.head(), inplace.Bytes(a.cells), inplace.Bytes(a.weights))
}

func (a *Automaton) head() []byte {
	head := []uint32{a.start, a.labels, a.stateBits, 0, uint32(len(a.cells)), uint32(len(a.weights))}
	if a.weightPerCell {
		head[3] = 1
	}
	return slices.Concat(inplace.Bytes(head), inplace.Bytes([]uint64{math.Float64bits(a.unit)}))
}

var errDamaged = errors.New("the automaton is damaged")

// ViewAutomaton reads in place what Bytes wrote. It does not visit the cells: the file's checksum covers them.
func ViewAutomaton(data []byte) (*Automaton, error) {
	if len(data) < shapeSize {
		return nil, errDamaged
	}
	head := inplace.View[uint32](data[:shapeSize])
	if head[1] == 0 {
		q, err := viewQuantised(data)
		if err != nil {
			return nil, err
		}
		return &Automaton{quantised: q, stored: data, shape: shape{start: q.Start, labels: q.Labels}}, nil
	}
	s := shape{start: head[0], labels: head[1], stateBits: head[2], weightPerCell: head[3] != 0}
	s.unit = math.Float64frombits(uint64(head[7])<<32 | uint64(head[6]))
	cellsEnd := shapeSize + 8*uint64(head[4])
	if cellsEnd+4*uint64(head[5]) != uint64(len(data)) || s.start >= head[4] ||
		s.labels > maxLabel+1 || s.stateBits > 32 {
		return nil, errDamaged
	}
	a := &Automaton{cells: inplace.View[uint64](data[shapeSize:cellsEnd]), weights: inplace.View[float32](data[cellsEnd:])}
	a.setShape(s)
	return a, nil
}
