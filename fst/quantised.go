package fst

import (
	"encoding/binary"
	"errors"
	"math"
	"math/bits"

	"github.com/lattent/lattent/internal/sys/inplace"
)

// A quantised automaton is a back-off model as a tree in packed bits, with weights of 8 bits.
//
// States are numbered breadth first, and their arcs lie in that order too, so no arc stores where it leads. The nth
// arc that adds a state leads to state n. Any other leads where its label does from the failure state.
//
//	state  first arc | failure state | code of the failure weight
//	arc    key       | code of the weight
//
// A state's arcs are in order of key, and keys are scattered evenly, so interpolation finds one in a few steps.
// State 0 has instead an exact weight for every label.
type quantised struct {
	quantisedHead
	weights, backoffs *[codes]float32
	unigrams          []float32
	// adders marks the arcs that add a state, those of state 0 first. Each has 32 marks, below the number of earlier ones.
	adders       []uint64
	states, arcs packed

	scatter                     uint64
	keyBits, arcBits, stateSize uint64
}

// quantisedHead is stored first. Its zero is where an exact automaton has its labels, so that a release which knows
// only those refuses it.
type quantisedHead struct {
	Start, Zero, Labels, States, Arcs, Adders, FailureBits, Unused uint32
}

const (
	codeBits = 8
	codes    = 1 << codeBits
)

// packed holds fields of up to 56 bits, and ends in 8 spare bytes.
type packed []byte

func (p packed) from(bit uint64) uint64 { return binary.LittleEndian.Uint64(p[bit/8:]) >> (bit % 8) }

func (p packed) put(bit, value uint64) {
	binary.LittleEndian.PutUint64(p[bit/8:], binary.LittleEndian.Uint64(p[bit/8:])|value<<(bit%8))
}

func low(value, width uint64) uint64 { return value & (1<<(width&63) - 1) }

// setHead returns the sizes in bytes of the parts after the head: adders, codebooks, unigrams, states and arcs.
func (q *quantised) setHead(head quantisedHead) [5]uint64 {
	q.quantisedHead = head
	q.keyBits, q.arcBits = uint64(bits.Len32(head.Labels)), uint64(bits.Len32(head.Arcs))
	q.scatter, q.stateSize = scatterFor(head.Labels), q.arcBits+uint64(head.FailureBits)+codeBits
	return [...]uint64{
		8 * uint64(head.Adders), 2 * 4 * codes, 4 * uint64(head.Labels),
		(uint64(head.States)+1)*q.stateSize/8 + 8, uint64(head.Arcs)*(q.keyBits+codeBits)/8 + 8,
	}
}

func viewQuantised(data []byte) (*quantised, error) {
	var head quantisedHead
	_, err := binary.Decode(data, binary.LittleEndian, &head)
	if err != nil || head.Labels == 0 || head.Labels > maxLabel+1 || head.Start >= head.States || head.FailureBits > 32 {
		return nil, errDamaged
	}
	if head.Unused != 0 {
		return nil, errors.New("the automaton is of a later kind than this program reads")
	}
	q, rest := &quantised{}, data[shapeSize:]
	var parts [5][]byte
	for i, size := range q.setHead(head) {
		if size > uint64(len(rest)) {
			return nil, errDamaged
		}
		parts[i], rest = rest[:size], rest[size:]
	}
	if len(rest) > 0 {
		return nil, errDamaged
	}
	codebooks := inplace.View[float32](parts[1])
	q.adders, q.weights, q.backoffs = inplace.View[uint64](parts[0]), (*[codes]float32)(codebooks), (*[codes]float32)(codebooks[codes:])
	q.unigrams, q.states, q.arcs = inplace.View[float32](parts[2]), parts[3], parts[4]
	return q, nil
}

// key falls as that of an exact automaton rises, so that both have their arcs in one order.
func (q *quantised) key(label Label) uint64 { return ^(uint64(label) * q.scatter) >> (-q.keyBits & 63) }

func (q *quantised) arc(i uint64) uint64 { return q.arcs.from(i * (q.keyBits + codeBits)) }

func (q *quantised) weight(i uint64) float32 { return q.weights[uint8(q.arc(i)>>(q.keyBits&63))] }

func (q *quantised) firstArc(s State) uint64 {
	return low(q.states.from(uint64(s)*q.stateSize), q.arcBits)
}

func (q *quantised) failure(s State) (float32, State) {
	fields, width := q.states.from(uint64(s)*q.stateSize+q.arcBits), uint64(q.FailureBits)
	return q.backoffs[uint8(fields>>(width&63))], State(low(fields, width))
}

// added returns the state that an arc adds, or 0. Here the arcs of state 0 count too.
func (q *quantised) added(i uint64) State {
	if i/32 >= uint64(len(q.adders)) || q.adders[i/32]>>(i%32)&1 == 0 {
		return 0
	}
	marks := q.adders[i/32]
	return State(marks>>32) + State(bits.OnesCount32(uint32(marks)<<(31-i%32)))
}

// find returns the arc of s that has a key. The state must not be 0.
func (q *quantised) find(s State, key uint64) (uint64, bool) {
	first, end := int64(q.firstArc(s)), int64(q.firstArc(s+1))
	if first == end {
		return 0, false
	}
	keyAt := func(i int64) int64 { return int64(low(q.arc(uint64(i)), q.keyBits)) }
	wanted, count := int64(key), end-first
	i := first + wanted*count>>(q.keyBits&63)
	// Each guess leaves about the square root of the last one's error.
	for spread := count; spread > 16; spread >>= 6 {
		i = min(max(i+(wanted-keyAt(i))*count>>(q.keyBits&63), first), end-1)
	}
	found := keyAt(i)
	for ; found < wanted && i+1 < end; found = keyAt(i) {
		i++
	}
	for ; found > wanted && i > first; found = keyAt(i) {
		i--
	}
	return uint64(i), found == wanted
}

func (q *quantised) step(from State, label Label) (weight float32, to State) {
	if label >= q.Labels {
		return float32(math.Inf(-1)), from
	}
	key, read := q.key(label), false
	for s := from; s != 0; {
		backoff, failure := q.failure(s)
		if i, ok := q.find(s, key); ok {
			if !read {
				weight, read = weight+q.weight(i), true
			}
			if to = q.added(uint64(q.Labels) + i); to != 0 {
				return weight, to
			}
		} else if !read {
			weight += backoff
		}
		s = failure
	}
	if !read {
		weight += q.unigrams[label]
	}
	return weight, q.added(uint64(label))
}

func (q *quantised) hasArc(s State, label Label) bool {
	if s == 0 || label >= q.Labels {
		return label < q.Labels && !math.IsInf(float64(q.unigrams[label]), -1)
	}
	_, ok := q.find(s, q.key(label))
	return ok
}

func (q *quantised) listArcs(s State, yield func(Arc) bool) {
	first, end, inverse := q.firstArc(s), q.firstArc(s+1), invert(q.scatter>>(64-q.keyBits))
	if s == 0 {
		end = uint64(q.Labels)
	}
	for i := first; i < end; i++ {
		arc := Arc{Label: Label(i)}
		if s != 0 {
			arc.Label = Label(low(^q.arc(i)*inverse, q.keyBits))
		}
		arc.Weight, arc.To = q.step(s, arc.Label)
		if (s != 0 || q.hasArc(0, arc.Label)) && !yield(arc) {
			return
		}
	}
}
