package lattice

import "math"

// Best returns the path with the highest sum of scores, and that sum. Where paths tie, it takes the link that
// comes first. This is Viterbi's algorithm, in O(links) time.
func (l *Lattice) Best(scores []float64) (Path, float64) {
	toEnd, next := l.bestToEnd(scores)
	path := Path{}
	for node := int32(0); node != l.End(); node = l.Links[next[node]].To {
		path = append(path, next[node])
	}
	return path, toEnd[0]
}

// bestToEnd returns, for each node, the score of the best way from it to the end and the first link of that way.
func (l *Lattice) bestToEnd(scores []float64) (toEnd []float64, next []int32) {
	toEnd, next = make([]float64, l.NumNodes()), make([]int32, l.NumNodes())
	for node := l.End() - 1; node >= 0; node-- {
		best, via := math.Inf(-1), l.First[node]
		for i := via; i < l.First[node+1]; i++ {
			if score := scores[i] + toEnd[l.Links[i].To]; score > best {
				best, via = score, i
			}
		}
		toEnd[node], next[node] = best, via
	}
	return toEnd, next
}
