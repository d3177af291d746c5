package lattice

import "math"

// Posteriors returns the probability that each link is on the path taken, where a path's probability is in
// proportion to the exponential of its score. To flatten or sharpen them, scale the scores first.
//
// This is the forward-backward algorithm (Wessel and others, 2001), in O(links) time. Only the backward pass is
// in logarithms. It leaves each link its share of its node, and the forward pass divides a probability of one by
// those shares, so every cut sums to one however long the lattice is.
func (l *Lattice) Posteriors(scores []float64) []float64 {
	posteriors, backward := make([]float64, len(l.Links)), make([]float64, l.NumNodes())
	for node := l.End() - 1; node >= 0; node-- {
		first := l.First[node]
		shares := posteriors[first:l.First[node+1]]
		for i, link := range l.Leaving(node) {
			shares[i] = scores[int(first)+i] + backward[link.To]
		}
		backward[node] = softmax(shares)
	}
	reached := backward
	clear(reached)
	reached[0] = 1
	for i, link := range l.Links {
		posteriors[i] *= min(reached[link.From], 1)
		reached[link.To] += posteriors[i]
	}
	return posteriors
}

// softmax turns logarithms into shares of one, in place, and returns the logarithm of their total.
// If all are -Inf, the shares are equal.
func softmax(values []float64) float64 {
	highest, total := math.Inf(-1), 0.0
	for _, value := range values {
		highest = max(highest, value)
	}
	for i, value := range values {
		values[i] = 1
		if value < highest {
			values[i] = math.Exp(value - highest)
		}
		total += values[i]
	}
	for i := range values {
		values[i] /= total
	}
	return highest + math.Log(total)
}
