package fst

// A large model is far bigger than the processor's caches, so a look-up mostly waits for memory.
// These methods let a search do other work, or wait for several at once. They change no result.

// Expect starts to load the beginning of a state, which for most states is all of it.
func (a *Automaton) Expect(s State) {
	if a.quantised == nil {
		prefetch(&a.cells[s])
	}
}

// ExpectStep starts to load what Step will read in s and in the state that it fails to.
func (a *Automaton) ExpectStep(s State, label Label) {
	if a.quantised != nil {
		return
	}
	key, header := uint64(label)*a.scatter, a.cells[s]
	failure := a.target(header)
	prefetchTwo(
		&a.cells[uint64(s)+1+homeSlot(key, header>>(a.keyShift&63))],
		&a.cells[uint64(failure)+1+homeSlot(key, a.cells[failure]>>(a.keyShift&63))])
}

// WeighEach finds the weights of many steps at once, whose waits for memory then overlap. Each comes with its Label,
// with the state to read it in as To, and with its Weight in state 0.
func (a *Automaton) WeighEach(steps []Arc) {
	const distance = 8
	for i := -distance; i < len(steps); i++ {
		if i+distance < len(steps) && a.quantised == nil {
			s, key := steps[i+distance].To, uint64(steps[i+distance].Label)*a.scatter
			prefetch(&a.cells[uint64(s)+1+homeSlot(key, a.cells[s]>>(a.keyShift&63))])
		}
		if i >= 0 {
			steps[i].Weight, _ = a.StepWith(steps[i].To, steps[i])
		}
	}
}
