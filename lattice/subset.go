package lattice

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"
)

// A token is the best way to a node that spells a given string of words. Its numbers are relative to the best
// token of its subset.
type token struct {
	node, via          int32 // via is the link that led here
	loss, acoustic, lm float64
}

// entered is the via of a token that a closure started from.
const entered = -1

// A branch is one word out of a subset. Word 0 ends the string.
type branch struct {
	word   int32
	best   token   // relative to the subset that is left
	tokens []token // in order of node, relative to best
}

// subsets is the weighted subset construction (Mohri, 1997), one step at a time. It works on losses, which
// amounts to pushing the weights first: every subset has a branch that loses nothing.
type subsets struct {
	l       *Lattice
	losses  []float64
	silent  [SentenceEnd + 1]bool // the kinds that closures pass over
	beam    float64
	pruned  bool // whether the beam has excluded anything
	arrived []arrival
	key     []byte
}

type arrival struct {
	word int32
	token
}

// snap rounds to a grid on which sums are exact, so that equal subsets compare equal by whatever way they are reached.
func snap(score float64) float64 { return math.RoundToEven(score*(1<<26)) / (1 << 26) }

// newSubsets is exact for the paths within the beam of the best.
func (l *Lattice) newSubsets(scores []float64, beam float64) *subsets {
	snapped := make([]float64, len(scores))
	for i, score := range scores {
		snapped[i] = snap(score)
	}
	s := &subsets{l: l, losses: l.losses(snapped), beam: min(beam, math.MaxFloat64)}
	for kind := range s.silent {
		s.silent[kind] = Kind(kind) != Word
	}
	for i, margin := range l.margins(s.losses) {
		if !s.within(margin) {
			s.losses[i] = math.Inf(1)
		}
	}
	return s
}

func (s *subsets) within(loss float64) bool {
	s.pruned = s.pruned || loss > s.beam && loss <= math.MaxFloat64
	return loss <= s.beam
}

func (s *subsets) follow(t token, via int32) token {
	link := &s.l.Links[via]
	return token{link.To, via, t.loss + s.losses[via], t.acoustic + snap(float64(link.Acoustic)), t.lm + snap(float64(link.LM))}
}

func findToken(tokens []token, node int32) (int, bool) {
	return slices.BinarySearchFunc(tokens, node, func(t token, node int32) int { return cmp.Compare(t.node, node) })
}

// closure returns the tokens and all that they reach in silence, in order of node, in the memory of closure.
func (s *subsets) closure(tokens, closure []token) []token {
	closure = append(closure[:0], tokens...)
	for i := range closure {
		closure[i].via = entered
	}
	for i := 0; i < len(closure); i++ {
		from := closure[i]
		for via := s.l.First[from.node]; via < s.l.First[from.node+1]; via++ {
			if !s.silent[s.l.Kinds[s.l.Links[via].Word]] || !s.within(from.loss+s.losses[via]) {
				continue
			}
			next := s.follow(from, via)
			if at, found := findToken(closure, next.node); !found {
				closure = slices.Insert(closure, at, next)
			} else if next.loss < closure[at].loss {
				closure[at] = next
			}
		}
	}
	return closure
}

// branches returns the ways out of a closure, in order of word.
func (s *subsets) branches(closure []token) []branch {
	arrived := s.arrive(closure)
	var branches []branch
	tokens := make([]token, 0, len(arrived))
	for len(arrived) > 0 {
		b, count, first := branch{word: arrived[0].word, best: arrived[0].token}, 1, len(tokens)
		for ; count < len(arrived) && arrived[count].word == b.word; count++ {
			if arrived[count].loss < b.best.loss {
				b.best = arrived[count].token
			}
		}
		for _, a := range arrived[:count] {
			if s.within(a.loss - b.best.loss) {
				tokens = append(tokens, token{a.node, a.via, a.loss - b.best.loss, a.acoustic - b.best.acoustic, a.lm - b.best.lm})
			}
		}
		b.tokens, arrived = tokens[first:], arrived[count:]
		branches = append(branches, b)
	}
	return branches
}

// arrive returns the best token for each word and node that is one word beyond a closure, in that order.
func (s *subsets) arrive(closure []token) []arrival {
	s.arrived = s.arrived[:0]
	for _, from := range closure {
		if from.node == s.l.End() {
			s.arrived = append(s.arrived, arrival{0, from})
		}
		for via := s.l.First[from.node]; via < s.l.First[from.node+1]; via++ {
			if word := s.l.Links[via].Word; !s.silent[s.l.Kinds[word]] && s.losses[via] <= s.beam {
				s.arrived = append(s.arrived, arrival{word, s.follow(from, via)})
			}
		}
	}
	slices.SortFunc(s.arrived, func(a, b arrival) int {
		if order := cmp.Compare(int64(a.word)<<32|int64(a.node), int64(b.word)<<32|int64(b.node)); order != 0 {
			return order
		}
		return cmp.Or(cmp.Compare(a.loss, b.loss), cmp.Compare(a.via, b.via))
	})
	return slices.CompactFunc(s.arrived, func(a, b arrival) bool { return a.word == b.word && a.node == b.node })
}

// identify returns bytes that are equal for equal subsets. They last until the next call.
func (s *subsets) identify(tokens []token) []byte {
	s.key = s.key[:0]
	for _, t := range tokens {
		s.key = appendNumbers(binary.AppendUvarint(s.key, uint64(t.node)), t.loss, t.acoustic, t.lm)
	}
	return s.key
}

// appendNumbers adds zero to each number, which turns -0 into 0.
func appendNumbers(key []byte, numbers ...float64) []byte {
	for _, number := range numbers {
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(number+0))
	}
	return key
}
