package lattice

import (
	"encoding/binary"
	"slices"
)

// TransitionsOf returns the transition ids of a link, or nil.
func (l *Lattice) TransitionsOf(link int32) []int32 {
	if l.Transitions == nil {
		return nil
	}
	return l.Transitions[link]
}

// SetTransitions gives transition ids to a link, counted in the order of AddLink. The lattice will share their memory.
func (b *Builder) SetTransitions(link int, ids []int32) {
	if len(ids) > 0 {
		b.transitions = put(b.transitions, link, ids)
	}
}

func appendTransitions(key []byte, ids []int32) []byte {
	key = binary.AppendUvarint(key, uint64(len(ids)))
	for _, id := range ids {
		key = binary.AppendUvarint(key, uint64(id))
	}
	return key
}

// transitionsTo returns the ids on the way through a closure to one of its nodes, and the node where that way entered.
func (l *Lattice) transitionsTo(closure []token, node int32) (ids []int32, entry int32) {
	var runs [][]int32
	for {
		at, _ := findToken(closure, node)
		via := closure[at].via
		if via == entered {
			slices.Reverse(runs)
			return slices.Concat(runs...), node
		}
		runs, node = append(runs, l.Transitions[via]), l.Links[via].From
	}
}

// transitionsFrom returns the ids on the silent way from a node to the end.
func (l *Lattice) transitionsFrom(endings []token, node int32) (ids []int32) {
	for ; node != l.End(); node = l.Links[endings[node].via].To {
		ids = append(ids, l.Transitions[endings[node].via]...)
	}
	return ids
}

// shareTransitions returns the ids that open the ways to all of a branch's tokens, which go on its link, and what
// each token still owes after them. So does Kaldi determinise, with the ids as a part of the weight.
func (d *determiniser) shareTransitions(from *subset, b branch) (shared []int32, owed [][]int32) {
	if d.l.Transitions == nil {
		return nil, nil
	}
	owed = make([][]int32, len(b.tokens))
	for i, t := range b.tokens {
		node, last := t.node, []int32(nil)
		if b.word != 0 {
			node, last = d.l.Links[t.via].From, d.l.Transitions[t.via]
		}
		silent, entry := d.l.transitionsTo(d.closed, node)
		at, _ := findToken(from.tokens, entry)
		owed[i] = slices.Concat(from.owed[at], silent, last)
	}
	shared = owed[0]
	for _, ids := range owed[1:] {
		same := 0
		for same < min(len(shared), len(ids)) && shared[same] == ids[same] {
			same++
		}
		shared = shared[:same]
	}
	for i := range owed {
		owed[i] = owed[i][len(shared):]
	}
	return slices.Clone(shared), owed
}
