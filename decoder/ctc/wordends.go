package ctc

import (
	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/ngram"
	"github.com/lattent/lattent/lm"
)

// wordEnds are the lattice as the search leaves it.
type wordEnds struct {
	boundaries []boundary
	ends       []wordEnd
	firstOpen  int32   // the boundaries from here on may still be reached
	final      bool    // the frames are over
	opening    float32 // the look-ahead of a word with no letters yet
}

// A boundary is where words end, before one token of one frame and in one LM state.
type boundary struct {
	score   float32 // the log of the sum over all paths to it
	state   fst.State
	frame   int32
	first   int32 // of those before the same token, which lie side by side
	lastEnd int32 // or none
}

// A wordEnd is a word, or a listed name, between two boundaries.
type wordEnd struct {
	from, previous int32 // previous ends at the same boundary
	step, end      int32 // as in prefix
	kind           wordKind
	id             int32   // a label of the LM, or a place in the list
	score          float32 // of the paths up to here
	lm, spelt      float32 // unscaled
}

type wordKind uint8

const (
	silence wordKind = iota
	knownWord
	speltWord
	listedName
	possessiveName
)

func (s *search) begin() {
	s.boundaries, s.ends, s.final = append(s.boundaries[:0], boundary{lastEnd: none}), s.ends[:0], false
	if s.scorer != nil {
		s.boundaries[0].state = s.scorer.Start()
	}
	s.opening = s.scale*max(s.words.nodes[root].best, s.unknownAhead) + s.penalty
}

// read steps the LM.
func (s *search) read(state *fst.State, reading lm.Reading) float32 {
	score, next := s.scorer.Step(*state, reading.Label)
	*state = next
	return larger(score+reading.Score, leastScore)
}

// endWord ends the word of a prefix in each way that it can. Next is the score of the token that follows.
func (s *search) endWord(p *prefix, score, next float32) {
	word := &s.steps[p.wasStep]
	end := wordEnd{from: word.from, step: p.wasStep, end: p.end, kind: speltWord}
	score += s.penalty
	switch label := s.words.nodes[word.node].id; {
	case s.spelling == nil || word.node == root: // which is punctuation alone
		end.lm = word.paid
		s.arrive(&end, word.state, score-s.scale*word.paid, next)
	case label == none:
		needed, spelt := s.open.floor-score-next-s.opening, word.spelt+unknownWordScore
		if s.scale*spelt < needed {
			return
		}
		spelt += s.spelling.score(word.history, endOfWord)
		if state := word.state; s.scale*spelt >= needed {
			end.lm, end.spelt = s.read(&state, s.unknown), spelt-s.unknownUnigram
			s.arrive(&end, state, score, next)
		}
	default:
		for ; label != none; label = s.words.same[label] {
			state := word.state
			end.kind, end.id, end.lm = knownWord, label, s.read(&state, lm.Reading{Label: fst.Label(label)})
			s.arrive(&end, state, score, next)
		}
	}
}

// arrive adds a word's LM scores, and takes it to the boundary of its state.
func (s *search) arrive(end *wordEnd, state fst.State, score, next float32) {
	final := float32(0)
	if s.final {
		if s.scorer != nil {
			final = s.read(&state, lm.Reading{Label: ngram.End})
		}
		state = 0
	}
	score += s.scale * (end.lm + end.spelt + final)
	if score+next+s.opening < s.open.floor {
		return
	}
	at := int(s.firstOpen)
	for at < len(s.boundaries) && s.boundaries[at].state != state {
		at++
	}
	if at == len(s.boundaries) {
		s.boundaries = append(s.boundaries, boundary{impossible, state, s.now, s.firstOpen, none})
	}
	b := &s.boundaries[at]
	s.ends = append(s.ends, *end)
	added := &s.ends[len(s.ends)-1]
	added.score, added.lm, added.previous = score, end.lm+final, b.lastEnd
	b.score, b.lastEnd = logAdd(b.score, score), int32(len(s.ends)-1)
}

// finish ends the last word and the sentence, which brings all paths to one boundary.
func (s *search) finish() {
	s.final, s.open.floor, s.firstOpen = true, impossible, int32(len(s.boundaries))
	for i := range s.open.prefixes {
		p := &s.open.prefixes[i]
		p.wasStep = p.step
		if word, score := &s.steps[p.step], logAdd(p.blank, p.token); word.text != 0 {
			s.endWord(p, score, 0)
		} else {
			s.arrive(&wordEnd{from: word.from, lm: word.paid}, word.state, score-s.scale*word.paid, 0)
		}
	}
	for i := range s.listed.prefixes {
		p := &s.listed.prefixes[i]
		p.wasStep = p.step
		s.endName(p, logAdd(p.blank, p.token), 0)
	}
}
