// Package wordalign gives Kaldi's lattices their true word times, as lattice-align-words does.
//
// In a decoder's lattice a word's label may come before or after its frames. The transition ids tell each frame's
// phone, and the phones tell where words begin and end.
package wordalign

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/lattice"
)

const (
	growth   = 100
	linkCost = 32 // in the budget, where an id costs one
)

// Align returns a lattice with the same paths and scores, in which each link has the frames of its own word, or of
// one silence and the empty word. A lattice without transition ids is returned as it is.
//
// A node is split by the ids and words that are pending there, as in the composition with a lexicon. The time is that
// of the result. Past 100 times the input, the error is lattice.ErrLimit.
func (a *Aligner) Align(l *lattice.Lattice) (*lattice.Lattice, error) {
	if l.Transitions == nil {
		return l, nil
	}
	aligned, err := a.align(l)
	if err != nil {
		return nil, fmt.Errorf("%s: %s: %w", l.Source, l.ID, err)
	}
	return aligned, nil
}

func (a *Aligner) align(l *lattice.Lattice) (*lattice.Lattice, error) {
	s := &search{Aligner: a, l: l, known: map[string]int32{}, budget: 1 << 25}
	for _, ids := range l.Transitions {
		for _, id := range ids {
			if id < 1 || int(id) >= len(a.transitions) {
				return nil, fmt.Errorf("the model %s does not fit: it has transition ids 1 to %d, and not %d", a.name, len(a.transitions)-1, id)
			}
		}
		s.budget += growth * (len(ids) + linkCost)
	}
	s.prepare()
	start := s.reach(state{})
	for len(s.queue) > 0 {
		next := s.queue[len(s.queue)-1]
		s.queue = s.queue[:len(s.queue)-1]
		if err := s.step(next); err != nil {
			return nil, err
		}
	}
	aligned, err := s.out.Build(start, s.end)
	if err == nil {
		copy(aligned.Kinds, l.Kinds)
	}
	return aligned, err
}

// A state is a node of the input, and what has been read on the way there but is on no link yet.
type state struct {
	node       int32
	frame      int // at which the ids start
	ids, words []int32
}

// A token is a state on the way from a node of the result to the next.
type token struct {
	state
	from         int32
	acoustic, lm float64
}

type search struct {
	*Aligner
	l          *lattice.Lattice
	out        lattice.Builder
	end        int32
	frameShift float64
	mayLoop    []bool // of each node: the next id may be a self-loop, and so belong to the last phone
	known      map[string]int32
	queue      []token
	key        []byte
	budget     int
}

func (s *search) prepare() {
	l := s.l
	s.out.Header, s.out.HasPosteriors = l.Header, false
	for _, word := range l.Words {
		s.out.Word(word)
	}
	s.mayLoop = make([]bool, l.NumNodes())
	framesAfter := make([]int, l.NumNodes())
	for i, link := range slices.Backward(l.Links) {
		ids := l.Transitions[i]
		if len(ids) == 0 && s.mayLoop[link.To] || len(ids) > 0 && s.transitions[ids[0]].selfLoop {
			s.mayLoop[link.From] = true
		}
		framesAfter[link.From] = max(framesAfter[link.From], len(ids)+framesAfter[link.To])
	}
	s.frameShift = l.Duration() / float64(max(framesAfter[0], 1))
	s.end = s.out.AddNode(s.time(framesAfter[0]))
}

func (s *search) time(frame int) float64 {
	if s.l.Times == nil {
		return math.NaN()
	}
	return lines.RoundTime(s.l.Times[0] + float64(frame)*s.frameShift)
}

// reach returns the node of the result that stands for a state.
func (s *search) reach(to state) int32 {
	if to.node == s.l.End() && len(to.ids)+len(to.words) == 0 {
		return s.end
	}
	s.key = s.key[:0]
	for _, numbers := range [][]int32{{to.node, int32(len(to.words))}, to.words, to.ids} {
		for _, number := range numbers {
			s.key = binary.AppendUvarint(s.key, uint64(number))
		}
	}
	node, ok := s.known[string(s.key)]
	if !ok {
		node = s.out.AddNode(s.time(to.frame))
		s.known[string(s.key)], s.queue = node, append(s.queue, token{state: to, from: node})
	}
	return node
}

// step ends a link if the token holds a whole word or silence, and otherwise reads on.
func (s *search) step(t token) error {
	if s.budget -= linkCost + len(t.ids) + len(t.words); s.budget < 0 {
		return fmt.Errorf("word alignment is %w; determinise or prune the lattice first", lattice.ErrLimit)
	}
	frames, err := s.wordEnd(t.ids)
	if err != nil {
		return err
	}
	whole := frames > 0 && (frames < len(t.ids) || !s.mayLoop[t.node])
	silent := len(t.ids) > 0 && s.places[t.ids[0]] == nonword
	switch {
	case whole && (silent || len(t.words) > 0):
		s.addLink(t, frames, !silent)
	case t.node != s.l.End():
		s.readOn(t)
	case len(t.words) > 2 || whole && frames < len(t.ids):
		return fmt.Errorf("the model %s or %s does not fit: the words of a path are not as many as its phones spell", s.name, s.boundaries)
	default: // a decoder that reached no final state stops within a word, with or without its label
		s.addLink(t, len(t.ids), !silent && len(t.words) > 0)
	}
	return nil
}

func (s *search) readOn(t token) {
	for i := s.l.First[t.node]; i < s.l.First[t.node+1]; i++ {
		link, next := s.l.Links[i], t
		next.node, next.acoustic, next.lm = link.To, t.acoustic+float64(link.Acoustic), t.lm+float64(link.LM)
		if next.ids = s.l.Transitions[i]; len(t.ids) > 0 {
			next.ids = slices.Concat(t.ids, next.ids)
		}
		if s.l.Kinds[link.Word] == lattice.Word || s.l.Kinds[link.Word] == lattice.Filler {
			next.words = append(slices.Clip(t.words), link.Word)
		}
		s.queue = append(s.queue, next)
	}
}

func (s *search) addLink(t token, frames int, withWord bool) {
	link := lattice.Link{From: t.from, Acoustic: float32(t.acoustic), LM: float32(t.lm)}
	rest := state{t.node, t.frame + frames, t.ids[frames:], t.words}
	if withWord {
		link.Word, rest.words = t.words[0], t.words[1:]
	}
	link.To = s.reach(rest)
	s.out.SetTransitions(len(s.out.Links()), t.ids[:frames:frames])
	s.out.AddLink(link)
}
