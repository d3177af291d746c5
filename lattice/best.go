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

// losses returns what is given up by taking each link instead of the best one from its node. A path's losses sum
// to its distance behind the best path, and every node has a link that loses exactly nothing.
func (l *Lattice) losses(scores []float64) []float64 {
	toEnd, next := l.bestToEnd(scores)
	losses := make([]float64, len(l.Links))
	for i, link := range l.Links {
		if int32(i) == next[link.From] {
			continue
		}
		losses[i] = toEnd[link.From] - (scores[i] + toEnd[link.To])
		if math.IsNaN(losses[i]) {
			losses[i] = math.Inf(1)
		}
	}
	return losses
}

// margins returns how far the best path through each link is behind the best of all.
func (l *Lattice) margins(losses []float64) []float64 {
	margins, behind := make([]float64, len(l.Links)), make([]float64, l.NumNodes())
	for node := range behind[1:] {
		behind[node+1] = math.Inf(1)
	}
	for i, link := range l.Links {
		margins[i] = behind[link.From] + losses[i]
		behind[link.To] = min(behind[link.To], margins[i])
	}
	return margins
}

// FirstChoice returns the best path by acoustic scores alone. In a lattice that is Written, that is the producer's text.
func (l *Lattice) FirstChoice() Path {
	path, _ := l.Best(l.Scores(Scales{LMScale: 1}, nil))
	return path
}
