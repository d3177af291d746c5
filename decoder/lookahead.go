package decoder

import (
	"math"
	"os"
	"slices"
	"strconv"
)

func env(name string, v float64) float64 {
	if s := os.Getenv(name); s != "" {
		v, _ = strconv.ParseFloat(s, 64)
	}
	return v
}

// In context, a word costs about this share of its unigram score.
var contextShare = env("SHARE", 0.85)
var contextConst = env("CONST", 0)

// lookAhead estimates the best score from each node to the end, with unigrams standing in for the models.
// Adding it to a token's score makes tokens in different nodes comparable.
func (d *search) lookAhead() {
	c, links := &d.compact, d.lattice.Links
	d.guesses = d.guesses[:0]
	for _, e := range d.lexicon.current {
		g := contextShare * (d.WordLM*float64(e.wordUnigram) + d.EntityLM*float64(e.entityUnigram))
		if e.inWords || e.inEntities {
			g += contextConst
		}
		d.guesses = append(d.guesses, g)
	}
	nodes := d.lattice.NumNodes()
	d.ahead, d.afterWord = resize(d.ahead, nodes), resize(d.afterWord, len(c.Groups))
	d.ahead[nodes-1] = 0
	for node := nodes - 2; node >= 0; node-- {
		best := math.Inf(-1)
		for g := c.FirstGroup[node]; g < c.FirstGroup[node+1]; g++ {
			group, after := c.Groups[g], math.Inf(-1)
			for link := group.First; link < group.End; link++ {
				after = higher(after, c.Scores[link]+d.ahead[links[link].To])
			}
			d.afterWord[g], best = after, higher(best, after+d.guesses[group.Word])
		}
		d.ahead[node] = best
	}
}

// higher is max without its care for NaN and -0, which costs several instructions.
func higher(a, b float64) float64 {
	if b > a {
		return b
	}
	return a
}

func resize[T any](s []T, size int) []T { return slices.Grow(s[:0], size)[:size] }

// A frontier tells the best estimate among the tokens that wait at or after a node. Every path crosses that cut,
// with or without times. It is a Fenwick tree of maxima over suffixes.
type frontier []float64

func (f *frontier) reset(nodes int) {
	*f = resize(*f, nodes+1)
	for i := range *f {
		(*f)[i] = math.Inf(-1)
	}
}

func (f frontier) raise(node int32, estimate float64) {
	// Each next entry covers the range of the one before, so it is at least as high.
	for i := len(f) - 1 - int(node); i < len(f) && f[i] < estimate; i += i & -i {
		f[i] = estimate
	}
}

func (f frontier) best(node int32) float64 {
	best := math.Inf(-1)
	for i := len(f) - 1 - int(node); i > 0; i &= i - 1 {
		best = higher(best, f[i])
	}
	return best
}
