package engine

import (
	"cmp"
	"slices"
	"sort"

	"github.com/lattent/lattent/lattice"
)

// A presence is the posterior that each word is being spoken, as a step function of time. A search works this out
// for its one best path; here it is tabled, so that each word of any number of paths costs one binary search.
type presence struct {
	l                     *lattice.Lattice
	positions, posteriors []float64
	byWord                [][]level
}

// A level holds from its position to that of the next.
type level struct{ position, posterior float64 }

func newPresence(l *lattice.Lattice, scores []float64) *presence {
	const negligible = 1e-7
	p := &presence{l, l.Positions(), l.Posteriors(scores), make([][]level, len(l.Words))}
	for i, link := range l.Links {
		if posterior := p.posteriors[i]; posterior >= negligible && l.Kinds[link.Word] == lattice.Word {
			p.byWord[link.Word] = append(p.byWord[link.Word],
				level{p.positions[link.From], posterior}, level{p.positions[link.To], -posterior})
		}
	}
	for _, levels := range p.byWord {
		slices.SortFunc(levels, func(a, b level) int { return cmp.Compare(a.position, b.position) })
		for i := 1; i < len(levels); i++ {
			levels[i].posterior += levels[i-1].posterior
		}
	}
	return p
}

// confidence is the posterior of the links with this link's word that span its middle (Wessel and others, 2001).
func (p *presence) confidence(index int32) float64 {
	link, sum := p.l.Links[index], 0.0
	start, end, levels := p.positions[link.From], p.positions[link.To], p.byWord[link.Word]
	if next := sort.Search(len(levels), func(i int) bool { return levels[i].position > (start+end)/2 }); next > 0 {
		sum = levels[next-1].posterior
	}
	if start == end { // it spans nothing, so the sum lacks it
		sum += p.posteriors[index]
	}
	return min(max(sum, p.posteriors[index]), 1)
}
