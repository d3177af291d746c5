package decoder

import (
	"slices"

	"github.com/lattent/lattent/lattice"
)

// compact is the form of a lattice that a search walks: one score for each link, and the links that leave a node
// with the same word in one group, so that the word is looked up once for them all.
type compact struct {
	firstGroup []int32 // the groups of node n are groups[firstGroup[n]:firstGroup[n+1]]
	groups     []linkGroup
	scores     []float64 // indexed like the lattice's links
}

// A linkGroup is the links First to End-1, which share their source node and word.
type linkGroup struct {
	Word, First, End int32
}

// compile fills c from l, in the memory that c already has.
func (c *compact) compile(l *lattice.Lattice, scales lattice.Scales) {
	c.scores = l.Scores(scales, c.scores)
	c.firstGroup = slices.Grow(c.firstGroup[:0], len(l.First))[:len(l.First)]
	groups := c.groups[:0]
	for node := range l.NumNodes() {
		c.firstGroup[node] = int32(len(groups))
		for first, last := l.First[node], l.First[node+1]-1; first <= last; {
			word, end := l.Links[first].Word, last+1
			if l.Links[last].Word != word {
				for end = first + 1; l.Links[end].Word == word; {
					end++
				}
			}
			groups, first = append(groups, linkGroup{word, first, end}), end
		}
	}
	c.groups, c.firstGroup[l.NumNodes()] = groups, int32(len(groups))
}
