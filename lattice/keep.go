package lattice

// Keep returns the lattice of the chosen links that lie on a path of chosen links, of which there must be one, and
// the index in l of each of its links. Paths keep their scores, as in Prune. It takes O(links) time.
func (l *Lattice) Keep(chosen []bool) (kept *Lattice, origins []int32) {
	reached, leadsOn := make([]bool, l.NumNodes()), make([]bool, l.NumNodes())
	reached[0], leadsOn[l.End()] = true, true
	keep := make([]bool, len(l.Links))
	for i, isChosen := range chosen {
		if link := &l.Links[i]; isChosen && reached[link.From] {
			reached[link.To], origins = true, append(origins, int32(i))
		}
	}
	first := len(origins)
	for i := first - 1; i >= 0; i-- {
		if link := &l.Links[origins[i]]; leadsOn[link.To] {
			first--
			leadsOn[link.From], keep[origins[i]], origins[first] = true, true, origins[i]
		}
	}
	return l.filter(keep), origins[first:]
}
