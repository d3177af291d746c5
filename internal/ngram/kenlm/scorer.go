package kenlm

// A Scorer gives numbers to the histories that it meets, so that a state is small and can be compared. State 0 has no
// history. It grows with each new history, and is for one goroutine.
type Scorer struct {
	model *Model
	start uint32
	// The words of state s, newest first, are words[ends[s]:ends[s+1]]. Each has the back-off weight of the history
	// that reaches back to it.
	words    []uint32
	backoffs []float32
	ends     []int
	states   map[uint64]uint32 // by the history's position and length in the model
	found    [MaxOrder]float32
}

// NewScorer returns a scorer that has met only the start of a sentence.
func (m *Model) NewScorer() *Scorer {
	s := &Scorer{model: m, ends: []int{0, 0}, states: map[uint64]uint32{0: 0}}
	_, s.start = s.Step(0, m.Index("<s>"))
	return s
}

// Start returns the state after <s>.
func (s *Scorer) Start() uint32 { return s.start }

// Step returns the score of a word in a state, and the next state.
func (s *Scorer) Step(state, word uint32) (float32, uint32) {
	from, to := s.ends[state], s.ends[state+1]
	m := s.model.grams.longest(word, s.words[from:to], s.found[:])
	for _, backoff := range s.backoffs[from+m.length-1 : to] {
		m.score += backoff
	}
	key := m.nextPosition*MaxOrder + uint64(m.nextLength)
	next, known := s.states[key]
	if !known {
		next = uint32(len(s.states))
		s.states[key] = next
		s.words = append(append(s.words, word), s.words[from:from+m.nextLength-1]...)
		s.backoffs = append(s.backoffs, s.found[:m.nextLength]...)
		s.ends = append(s.ends, len(s.words))
	}
	return finite(m.score), next
}
