package carpa

import (
	"errors"
	"math"

	"github.com/lattent/lattent/fst"
)

// A Scorer is an [fst.Scorer] whose labels are ids. As in Kaldi, a state is the longest history that has children.
type Scorer struct {
	model *Model
	start fst.State
	// The nodes of state s are those of its history and of each shorter one: histories[ends[s]:ends[s+1]].
	histories []history
	ends      []int
	states    map[int64]fst.State // by the place of the longest
	err       error
}

type history struct {
	node
	length int
}

// NewScorer returns a scorer that has met only the start of a sentence.
func (m *Model) NewScorer() *Scorer {
	s := &Scorer{model: m, ends: []int{0, 0}, states: map[int64]fst.State{}}
	_, s.start = s.Step(0, fst.Label(m.Start))
	return s
}

// Start implements fst.Scorer.
func (s *Scorer) Start() fst.State { return s.start }

// Err implements fst.Scorer.
func (s *Scorer) Err() error { return s.err }

func (s *Scorer) wordOf(label fst.Label) int32 {
	if label == fst.Final {
		return s.model.End
	}
	return int32(label)
}

// Step implements fst.Scorer.
func (s *Scorer) Step(state fst.State, label fst.Label) (float32, fst.State) {
	word, impossible := s.wordOf(label), float32(math.Inf(-1))
	if !s.model.Has(word) {
		return impossible, state
	}
	first, score, found := len(s.histories), float32(0), false
	for _, h := range s.histories[s.ends[state]:s.ends[state+1]] {
		stored, has := h.child(word)
		gain := h.backoff
		switch {
		case !has:
		case stored&1 == 0:
			gain = math.Float32frombits(uint32(stored))
		case stored > 1:
			gain = s.extend(h.place+int64(stored/2), h.length+1, first)
		default:
			gain = s.extend(placeIn(s.model.far, -stored/2), h.length+1, first)
		}
		if !found {
			score, found = score+gain, has
		}
	}
	if unigram := s.extend(placeIn(s.model.unigrams, word), 1, first); !found {
		score += unigram
	}
	if !(score <= math.MaxFloat32) {
		s.histories, s.err = s.histories[:first], errors.New("the const ARPA model is damaged: an n-gram is out of place, or has no score")
		return impossible, state
	}
	return score, s.number(first)
}

// extend adds a node to the state that starts at first, and returns its score, or NaN if it is damaged.
func (s *Scorer) extend(place int64, length, first int) float32 {
	const longest = 64
	n, ok := s.model.node(place)
	if !ok || length > longest {
		s.err = errors.New("the const ARPA model is damaged: an n-gram is out of place")
		return float32(math.NaN())
	}
	if len(n.children) > 0 || len(s.histories) > first {
		s.histories = append(s.histories, history{n, length})
	}
	return n.score
}

func (s *Scorer) number(first int) fst.State {
	if first == len(s.histories) {
		return 0
	}
	state, known := s.states[s.histories[first].place]
	if known {
		s.histories = s.histories[:first]
		return state
	}
	state = fst.State(len(s.ends) - 1)
	s.states[s.histories[first].place], s.ends = state, append(s.ends, len(s.histories))
	return state
}

// Depth implements fst.Scorer.
func (s *Scorer) Depth(state fst.State, label fst.Label) int {
	for _, h := range s.histories[s.ends[state]:s.ends[state+1]] {
		if _, has := h.child(s.wordOf(label)); has {
			return h.length
		}
	}
	return 0
}
