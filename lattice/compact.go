package lattice

import "slices"

// Compact is the form of a lattice that a search walks: one score for each link, and the links that leave a node
// with the same word in one group, so that the word is looked up once for them all.
type Compact struct {
	FirstGroup []int32 // the groups of node n are Groups[FirstGroup[n]:FirstGroup[n+1]]
	Groups     []Group
	Scores     []float64 // indexed like the lattice's links
}

// A Group is the links First to End-1, which share their source node and word.
type Group struct {
	Word, First, End int32
}

// Compile fills c from l, in the memory that c already has.
func (c *Compact) Compile(l *Lattice, scales Scales) {
	c.Scores = l.Scores(scales, c.Scores)
	c.FirstGroup = slices.Grow(c.FirstGroup[:0], len(l.First))[:len(l.First)]
	groups := c.Groups[:0]
	for node := range l.NumNodes() {
		c.FirstGroup[node] = int32(len(groups))
		for first, last := l.First[node], l.First[node+1]-1; first <= last; {
			word, end := l.Links[first].Word, last+1
			if l.Links[last].Word != word {
				for end = first + 1; l.Links[end].Word == word; {
					end++
				}
			}
			groups, first = append(groups, Group{word, first, end}), end
		}
	}
	c.Groups, c.FirstGroup[l.NumNodes()] = groups, int32(len(groups))
}
