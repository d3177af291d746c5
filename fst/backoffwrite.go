package fst

import (
	"encoding/binary"
	"math"
)

// write fills in the cells, and reports whether the weights fit the shape's unit, if it has one.
func (b *backoffBuilder) write(s shape) bool {
	b.setShape(s)
	b.overflow = false
	states, newStates := offsets{sizes: b.sizes}, offsets{sizes: b.sizes}
	newStates.next()
	// States wait in a batch while what they will look up is loaded.
	const batchSize = 64
	var batch []waitingState
	var held []NGram
	flush := func() {
		for _, w := range batch {
			b.expectSuffixes(w.state, held[w.first:w.end])
		}
		for _, w := range batch {
			b.writeState(w.state, held[w.first:w.end], &newStates)
		}
		batch, held = batch[:0], held[:0]
	}
	for grams := range b.histories {
		state := states.next()
		b.Expect(b.target(b.cells[state]))
		batch, held = append(batch, waitingState{state, len(held), len(held) + len(grams)}), append(held, grams...)
		if len(held)+len(batch) >= batchSize {
			flush()
		}
		if b.overflow {
			break
		}
	}
	flush()
	if b.overflow {
		clear(b.cells[:newStates.at])
	}
	b.cells[b.size] = 1 << b.keyShift // a header ends the last state's arcs
	return !b.overflow
}

type waitingState struct {
	state      State
	first, end int // of its n-grams
}

func (b *backoffBuilder) expectSuffixes(s State, grams []NGram) {
	failure := b.target(b.cells[s])
	for i := 0; failure != 0 && i < len(grams); i++ {
		prefetch(&b.cells[uint64(failure)+1+homeSlot(uint64(grams[i].Label)*b.scatter, b.cells[failure]>>(b.keyShift&63))])
	}
}

// offsets gives the cell of each state in turn.
type offsets struct {
	sizes []byte
	at    State
}

func (o *offsets) next() State {
	size, length := binary.Uvarint(o.sizes)
	o.sizes, o.at = o.sizes[length:], o.at+State(size)
	return o.at - State(size)
}

// writeState writes a state's arcs, and begins the header of each state that they add.
func (b *backoffBuilder) writeState(s State, grams []NGram, newStates *offsets) {
	slots := b.slotsFor(uint32(len(grams)))
	b.placeSlots(grams, slots)
	// A header without slots has a NaN back-off weight still to find.
	backoff, failure, _ := b.Failure(s)
	normalise := s != 0 && b.cells[s] < 1<<b.keyShift
	var listed, lower float64
	for _, g := range grams {
		var lowerWeight float32
		var to State
		if failure != 0 {
			lowerWeight, to = b.Step(failure, g.Label)
		} else if s != 0 {
			lowerWeight, to = b.unigrams[g.Label].Weight, b.unigrams[g.Label].To
		}
		if isNaN(g.Weight) {
			g.Weight = backoff + lowerWeight
		}
		if normalise {
			listed, lower = listed+math.Exp(float64(g.Weight)), lower+math.Exp(float64(lowerWeight))
		}
		if g.IsState {
			state := newStates.next()
			b.cells[state] = uint64(to) << b.stateShift
			if !isNaN(g.Backoff) {
				b.cells[state] |= 1<<b.keyShift | b.encode(g.Backoff, uint64(state))
			}
			to = state
		}
		if s == 0 {
			b.unigrams[g.Label] = Arc{g.Label, g.Weight, to}
		}
		b.insert(s, slots, g, to)
	}
	if normalise {
		const least = 1e-9 // a history that lists every word has nothing left but rounding
		b.cells[s] |= b.encode(float32(math.Log(max(1-listed, least)/max(1-lower, least))), uint64(s))
	}
	b.cells[s] = b.cells[s]&b.belowKey | slots<<b.keyShift
}

// insert puts an arc in order among the few that hash to its slot.
func (b *backoffBuilder) insert(s State, slots uint64, g NGram, to State) {
	key := uint64(g.Label) * b.scatter
	cell, free := key>>1|arcBit|uint64(to)<<(b.stateShift&63), &b.perSlot[homeSlot(key, slots)]
	i := uint64(s) + 1 + uint64(*free)
	*free++
	for ; b.cells[i-1] >= arcBit && b.cells[i-1] < cell; i-- {
		b.cells[i] = b.cells[i-1]
		if b.weightPerCell {
			b.weights[i] = b.weights[i-1]
		}
	}
	b.cells[i] = cell | b.encode(g.Weight, i)
	b.repeated = b.repeated || min(b.cells[i-1]^cell, b.cells[i+1]^cell) <= b.belowKey
}

// encode returns the weight field of a cell.
func (b *backoffBuilder) encode(weight float32, position uint64) uint64 {
	if b.weightPerCell {
		b.weights[position] = weight
		return 0
	}
	multiple, exact := inUnits(weight, b.unit, int(b.stateShift))
	b.overflow = b.overflow || !exact
	return uint64(multiple) & b.weightMask
}

func isNaN(weight float32) bool { return math.IsNaN(float64(weight)) }
