package fst

// Depth returns how many failure arcs are left to follow from the state that accepts label, on the way from s.
// In an n-gram model that is 0 for a word read as a unigram, 1 for a bigram, and so on.
func (a *Automaton) Depth(s State, label Label) (depth int) {
	for accepted := false; ; {
		accepted = accepted || a.hasArc(s, label)
		_, next, ok := a.Failure(s)
		if !ok {
			return depth
		}
		s = next
		if accepted {
			depth++
		}
	}
}

func (a *Automaton) hasArc(s State, label Label) bool {
	if a.quantised != nil {
		return a.quantised.hasArc(s, label)
	}
	key := uint64(label) * a.scatter
	lowest := key>>1 | arcBit
	i := uint64(s) + 1 + homeSlot(key, a.cells[s]>>(a.keyShift&63))
	for a.cells[i] > lowest|a.belowKey {
		i++
	}
	return label < a.labels && a.cells[i] >= lowest
}
