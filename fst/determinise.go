package fst

import (
	"container/heap"
	"encoding/binary"
	"fmt"
	"math"
)

// Determinise returns the scorer that gives a string of input labels the weight of its best path. In state 0, label i
// weighs usual[i].
//
// A state is the set of the transducer's states that the string so far can reach, each with how far it is behind the
// best (Mohri, 1997). Only those that are stepped into are made, so any transducer will do, even one that has no
// deterministic equal. An n-gram model whose back-off arcs are epsilons gives sets no larger than its order.
func (t *Transducer) Determinise(usual []float32) Scorer {
	s := &subsets{t: t, usual: usual, ends: []int{0, 0}, numbers: map[string]State{}}
	s.waiting.add(member{t.start, t.heights[t.start], 0})
	s.start = s.close(0)
	return s
}

// mostMembers limits the sets of one scorer, in all.
const mostMembers = 20_000_000

type subsets struct {
	t       *Transducer
	usual   []float32
	start   State
	members []member // those of state s are members[ends[s]:ends[s+1]]
	ends    []int
	numbers map[string]State
	waiting queue
	key     []byte
	err     error
}

type member struct {
	state  State
	height uint32
	weight float32
}

func (s *subsets) Start() State { return s.start }
func (s *subsets) Err() error   { return s.err }

func (s *subsets) Step(state State, label Label) (float32, State) {
	if state == 0 && int(label) < len(s.usual) {
		return s.usual[label], 0
	}
	best := impossible
	if s.err != nil {
		return best, state
	}
	for _, m := range s.members[s.ends[state]:s.ends[state+1]] {
		if label == Final {
			best = max(best, m.weight+s.t.finals[m.state])
			continue
		}
		for _, t := range reading(s.t.Transitions(m.state), label) {
			best = max(best, m.weight+t.Weight)
			s.waiting.add(member{t.To, s.t.heights[t.To], m.weight + t.Weight})
		}
	}
	if len(s.waiting) == 0 {
		return best, state
	}
	return best, s.close(best)
}

// Depth takes the epsilons that can follow a state for the back-off arcs of an n-gram model.
func (s *subsets) Depth(state State, label Label) (depth int) {
	best := impossible
	for _, m := range s.members[s.ends[state]:s.ends[state+1]] {
		for _, t := range reading(s.t.Transitions(m.state), label) {
			if m.weight+t.Weight > best {
				best, depth = m.weight+t.Weight, int(m.height)
			}
		}
	}
	return depth
}

// close makes a state of the waiting members and of all that they reach by epsilons, with paid taken off their weights.
// The highest go first, so each has been reached in every way before it is left.
func (s *subsets) close(paid float32) State {
	const grid = 1 << 14 // sets that differ only by rounding are one
	first := len(s.members)
	s.key = s.key[:0]
	for len(s.waiting) > 0 {
		m := s.waiting.take()
		for len(s.waiting) > 0 && s.waiting[0].state == m.state {
			m.weight = max(m.weight, s.waiting.take().weight)
		}
		for _, t := range s.t.Transitions(m.state) {
			if t.In != Epsilon {
				break
			}
			s.waiting.add(member{t.To, s.t.heights[t.To], m.weight + t.Weight})
		}
		m.weight = float32(math.Round(float64(m.weight-paid)*grid) / grid)
		s.members = append(s.members, m)
		s.key = binary.LittleEndian.AppendUint64(s.key, uint64(m.state)<<32|uint64(math.Float32bits(m.weight)))
	}
	number, known := s.numbers[string(s.key)]
	if known {
		s.members = s.members[:first]
		return number
	}
	if len(s.members) > mostMembers {
		s.err = fmt.Errorf("the grammar is so ambiguous that its search is past the limit of %d states; run fstdeterminize on it", mostMembers)
	}
	number = State(len(s.ends) - 1)
	s.numbers[string(s.key)], s.ends = number, append(s.ends, len(s.members))
	return number
}

// A queue is a heap of members. It uses only heap.Fix, since Push and Pop would allocate.
type queue []member

func (q queue) Len() int      { return len(q) }
func (q queue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q queue) Push(any)      {}
func (q queue) Pop() any      { return nil }

func (q queue) Less(i, j int) bool {
	return q[i].height > q[j].height || q[i].height == q[j].height && q[i].state < q[j].state
}

func (q *queue) add(m member) {
	*q = append(*q, m)
	heap.Fix(q, len(*q)-1)
}

func (q *queue) take() member {
	top, last := (*q)[0], len(*q)-1
	(*q)[0], *q = (*q)[last], (*q)[:last]
	if last > 1 {
		heap.Fix(q, 0)
	}
	return top
}
