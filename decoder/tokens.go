package decoder

import (
	"math"

	"github.com/lattent/lattent/fst"
)

// A state is where a token is in the models.
type state struct {
	words, outside, inside fst.State
	class                  int32
}

func (s state) hash() uint64 {
	low, high := uint64(s.words)<<32|uint64(s.outside), uint64(s.inside)<<8^uint64(s.class)
	return (low*0x9E3779B97F4A7C15 ^ high*0xC2B2AE3D27D4EB4F) >> 32
}

type token struct {
	state
	score float64
	// The best step into the token.
	previous int32
	via      move
}

// A move is the index of a link that a token crossed, or one of the moves within the models.
type move = int32

const (
	readsWord move = -1 - iota
	opensClass
	closesClass
	endsSentence
)

// A step is one way into a token. Steps are kept only for posteriors.
type step struct {
	from, to int32
	via      move
	weight   float32
}

// A span is the tokens from first to end-1, and the best of their scores.
type span struct {
	first, end int32
	best       float64
}

// An arena holds all the tokens of a search, in topological order. They are made in sets; within a set, tokens
// with the same state merge.
type arena struct {
	tokens    []token
	steps     []step
	keepSteps bool
	set       span
	// slots is an open-addressed table of token indexes. One below set.first counts as empty,
	// so starting a new set clears the table at no cost.
	slots []int32
}

func (a *arena) reset(keepSteps bool) {
	const fewestSlots = 256
	// Token 0 is never used, so that a zero slot is empty.
	a.tokens, a.steps, a.keepSteps = append(a.tokens[:0], token{}), a.steps[:0], keepSteps
	a.slots = append(a.slots[:0], make([]int32, fewestSlots)...)
}

func (a *arena) startSet() { a.set = span{first: int32(len(a.tokens)), best: math.Inf(-1)} }

func (a *arena) endSet() span {
	a.set.end = int32(len(a.tokens))
	return a.set
}

// offer adds a token to the current set, or improves the one that has its state.
// A tie goes to the earlier link, as in Simple and in Lattice.Best.
func (a *arena) offer(s state, score float64, from int32, via move) {
	mask := uint64(len(a.slots) - 1)
	i := s.hash() & mask
	for a.slots[i] >= a.set.first && a.tokens[a.slots[i]].state != s {
		i = (i + 1) & mask
	}
	to := a.slots[i]
	if to < a.set.first {
		to = int32(len(a.tokens))
		t := extend(&a.tokens)
		t.words, t.outside, t.inside, t.class = s.words, s.outside, s.inside, s.class
		t.score, t.previous, t.via, a.slots[i] = score, from, via, to
		if uint64(to-a.set.first) > mask/2 {
			a.growSlots()
		}
	} else if t := &a.tokens[to]; score > t.score || score == t.score && via < t.via {
		t.score, t.previous, t.via = score, from, via
	}
	a.set.best = max(a.set.best, score)
	if a.keepSteps {
		s := extend(&a.steps)
		s.from, s.to, s.via, s.weight = from, to, via, float32(score-a.tokens[from].score)
	}
}

// extend adds an element for the caller to fill in field by field. To append a large struct, Go writes its fields
// to the stack and reads them back whole, which stalls the processor.
func extend[T any](s *[]T) *T {
	if len(*s) == cap(*s) {
		grow(s)
	}
	*s = (*s)[:len(*s)+1]
	return &(*s)[len(*s)-1]
}

// grow doubles an array, and takes a huge one straight to the limit. Append's smaller steps leave gigabytes of garbage
// on the way there, while room that is never touched costs nothing.
func grow[T any](s *[]T) {
	size := max(2*len(*s), 64)
	if size > MaxTokens/3 {
		size = max(len(*s), MaxTokens) + MaxTokens/10
	}
	*s = append(make([]T, 0, size), *s...)
}

func (a *arena) isFull() bool { return max(len(a.tokens), len(a.steps)) > MaxTokens }

func (a *arena) growSlots() {
	a.slots = append(a.slots[:0], make([]int32, 4*len(a.slots))...)
	mask := uint64(len(a.slots) - 1)
	for index := a.set.first; int(index) < len(a.tokens); index++ {
		i := a.tokens[index].hash() & mask
		for a.slots[i] != 0 {
			i = (i + 1) & mask
		}
		a.slots[i] = index
	}
}
