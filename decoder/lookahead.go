package decoder

import (
	"math"
	"slices"
)

// In context, a word costs about this share of its unigram score.
const contextShare = 0.85

// lookAhead estimates the best score from each node to the end, with unigrams standing in for the models.
// Adding it to a token's score makes tokens in different nodes comparable.
func (d *search) lookAhead() {
	c, links := &d.compact, d.lattice.Links
	d.guesses = d.guesses[:0]
	for _, e := range d.lexicon.current {
		d.guesses = append(d.guesses, contextShare*(d.WordLM*float64(e.wordUnigram)+d.EntityLM*float64(e.entityUnigram)))
	}
	nodes := d.lattice.NumNodes()
	d.ahead, d.afterWord = resize(d.ahead, nodes), resize(d.afterWord, len(c.groups))
	d.ahead[nodes-1] = 0
	for node := nodes - 2; node >= 0; node-- {
		best := math.Inf(-1)
		for g := c.firstGroup[node]; g < c.firstGroup[node+1]; g++ {
			group, after := c.groups[g], math.Inf(-1)
			for link := group.First; link < group.End; link++ {
				after = max(after, c.scores[link]+d.ahead[links[link].To])
			}
			d.afterWord[g], best = after, max(best, after+d.guesses[group.Word])
		}
		if len(d.lanes.nodes) > 0 {
			best = max(best, d.layLanes(int32(node)))
		}
		d.ahead[node] = best
	}
}

func resize[T any](s []T, size int) []T { return slices.Grow(s[:0], size)[:size] }

func filled(s []float64, size int, value float64) []float64 {
	s = resize(s, size)
	for i := range s {
		s[i] = value
	}
	return s
}

// A frontier tells the best estimate among the tokens that wait at or after a node. Every path crosses that cut,
// with or without times. It is a Fenwick tree of maxima over suffixes.
type frontier []float64

func (f *frontier) reset(nodes int) { *f = filled(*f, nodes+1, math.Inf(-1)) }

func (f frontier) raise(node int32, estimate float64) {
	// Each next entry covers the range of the one before, so it is at least as high.
	for i := len(f) - 1 - int(node); i < len(f) && f[i] < estimate; i += i & -i {
		f[i] = estimate
	}
}

func (f frontier) best(node int32) float64 {
	best := math.Inf(-1)
	for i := len(f) - 1 - int(node); i > 0; i &= i - 1 {
		best = max(best, f[i])
	}
	return best
}
