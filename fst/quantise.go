package fst

import (
	"encoding/binary"
	"errors"
	"math"
	"math/bits"
	"slices"

	"github.com/lattent/lattent/internal/sys/inplace"
)

// Quantise returns the stored form, for [ViewAutomaton], of a smaller and slower automaton with the same states and
// arcs. Each weight but those of the first state becomes one of 256 values, and so does each failure weight.
// The automaton must be a back-off n-gram model, whose first state is the empty history.
func (a *Automaton) Quantise() ([]byte, error) {
	if a.quantised != nil {
		return a.Bytes(), nil
	}
	z := quantiser{source: a, weights: histogram{}, backoffs: histogram{}}
	if err := z.survey(); err != nil {
		return nil, err
	}
	size := uint64(shapeSize)
	for _, part := range new(quantised).setHead(z.head) {
		size += part
	}
	data := inplace.Bytes(make([]uint64, (size+7)/8))[:size]
	if _, err := binary.Encode(data, binary.LittleEndian, z.head); err != nil {
		return nil, err
	}
	q, err := viewQuantised(data)
	if err != nil {
		return nil, err
	}
	z.write(q)
	return data, nil
}

type quantiser struct {
	source            *Automaton
	states            []State // of the source, breadth first
	head              quantisedHead
	weights, backoffs histogram
}

// arcs lists a state's arcs in the order that a quantised automaton has them.
func (z *quantiser) arcs(s State, reuse []Arc) []Arc {
	if s != 0 {
		return slices.AppendSeq(reuse[:0], z.source.Arcs(s))
	}
	arcs := make([]Arc, z.source.labels)
	for label := range z.source.labels {
		weight, to := z.source.Step(0, label)
		arcs[label] = Arc{label, weight, to}
	}
	return arcs
}

// survey numbers the states, sizes the fields and gathers the weights.
func (z *quantiser) survey() error {
	a, states := z.source, 0
	for range a.States() {
		states++
	}
	z.states = make([]State, 1, states)
	var arcs []Arc
	var count, lastAdder uint64
	shallower, depthEnd := 0, 1 // states that are nearer the first than the one being read, and those that are as near
	for i := 0; i < len(z.states); i++ {
		if i == depthEnd {
			shallower, depthEnd = depthEnd, len(z.states)
		}
		backoff, failure, _ := a.Failure(z.states[i])
		if i > 0 {
			z.backoffs.add(backoff)
		}
		arcs = z.arcs(z.states[i], arcs)
		for _, arc := range arcs {
			var suffix State
			if i > 0 {
				_, suffix = a.Step(failure, arc.Label)
				z.weights.add(arc.Weight)
			}
			if arc.To != suffix {
				if _, to, ok := a.Failure(arc.To); !ok || to != suffix || len(z.states) == states {
					return errNotBackoff
				}
				z.states, lastAdder = append(z.states, arc.To), count
			}
			count++
		}
	}
	start := slices.Index(z.states, a.start)
	if start < 0 {
		return errNotBackoff
	}
	if !z.weights.isFinite() || !z.backoffs.isFinite() || count > math.MaxUint32 {
		return errors.New("the automaton has weights that are not finite, or is past the limit of 2^32 arcs")
	}
	z.head = quantisedHead{
		Start: State(start), Labels: a.labels, States: uint32(len(z.states)), Arcs: uint32(count) - a.labels,
		Adders: uint32(lastAdder/32 + 1), FailureBits: uint32(bits.Len(uint(shallower))),
	}
	return nil
}

var errNotBackoff = errors.New("the automaton is not a back-off n-gram model")

func (z *quantiser) write(q *quantised) {
	weights, backoffs := z.weights.codebook(q.weights), z.backoffs.codebook(q.backoffs)
	var arcs []Arc
	var count uint64 // of arcs, with those of state 0
	next := State(1)
	for i, s := range z.states {
		_, failure := q.failure(State(i))
		arcs = z.arcs(s, arcs)
		for _, arc := range arcs {
			if count%32 == 0 && count/32 < uint64(len(q.adders)) {
				q.adders[count/32] = uint64(next-1) << 32
			}
			if i == 0 {
				q.unigrams[arc.Label] = arc.Weight
			} else {
				q.arcs.put((count-uint64(q.Labels))*(q.keyBits+codeBits), q.key(arc.Label)|weights.code(arc.Weight)<<q.keyBits)
			}
			if next < q.States && arc.To == z.states[next] {
				var suffix State
				if i > 0 { // shorter histories are finished
					_, suffix = q.step(failure, arc.Label)
				}
				backoff, _, _ := z.source.Failure(arc.To)
				q.states.put(uint64(next)*q.stateSize+q.arcBits, uint64(suffix)|backoffs.code(backoff)<<q.FailureBits)
				q.adders[count/32] |= 1 << (count % 32)
				next++
			}
			count++
		}
		q.states.put(uint64(i+1)*q.stateSize, count-uint64(q.Labels))
	}
}
