package lm

import (
	"math"
	"slices"
)

// A Smoothing is a way to share probability with n-grams that were not seen.
type Smoothing uint8

// The smoothing methods, as Chen and Goodman (1998) define them.
const (
	// KneserNey is interpolated modified Kneser-Ney, as KenLM and SRILM's -kndiscount -interpolate train it.
	KneserNey Smoothing = iota
	// WittenBell is interpolated Witten-Bell.
	WittenBell
	// WittenBellBackoff uses the shorter history only for words not seen after the longer one,
	// as the CMU-Cambridge toolkit does.
	WittenBellBackoff
)

// estimate sets the score and back-off weight of every n-gram. What the unigrams give up is spread evenly over
// the vocabulary, or all goes to <unk> if the vocabulary is open.
func (c *counts) estimate(smoothing Smoothing, open bool) {
	c.link()
	discounts := make([][4]float64, c.order+1)
	if smoothing == KneserNey {
		c.countContinuations()
		discounts = c.discounts()
	}
	kept, given, total := make([]float64, len(c.grams)), make([]float64, len(c.grams)), make([]float64, len(c.grams))
	unigrams := 0
	for _, node := range c.byOrder {
		history := c.grams[node].history
		keeps, gives := smoothing.split(c.seen[node], &discounts[c.orders[node]])
		if int(node) < len(c.listed) {
			keeps += c.listed[node]
			gives = min(keeps, 1)
		}
		if c.isDropped(node) {
			keeps, gives = 0, keeps+gives
		}
		kept[node], given[history], total[history] = keeps, given[history]+gives, total[history]+keeps+gives
		if history == 0 && c.grams[node].word != startLabel {
			unigrams++
		}
	}
	probabilities := kept // each is overwritten after its last use
	for _, node := range c.byOrder {
		g, lower := &c.grams[node], 0.0
		switch {
		case g.history != 0 && smoothing != WittenBellBackoff:
			lower = probabilities[c.suffixes[node]]
		case g.history != 0 || g.word == startLabel:
		case !open:
			lower = 1 / float64(unigrams)
		case g.word == unknownLabel:
			lower = 1
		}
		probabilities[node] = (kept[node] + given[g.history]*lower) / total[g.history]
		g.score = float32(max(math.Log(probabilities[node]), impossible))
		if total[node] > 0 {
			g.backoff = float32(math.Log(given[node] / total[node]))
		}
	}
	c.byOrder = slices.DeleteFunc(c.byOrder, c.isDropped)
	if smoothing == WittenBellBackoff {
		c.normalise()
	}
}

func (c *counts) isDropped(node uint32) bool {
	return c.dropRare && c.seen[node] == 1 && int(c.orders[node]) == c.order
}

// countContinuations replaces the count of each n-gram that a longer one can back off to by the number of
// different words seen before it.
func (c *counts) countContinuations() {
	continuations := make([]uint32, len(c.grams))
	for _, node := range c.byOrder {
		continuations[c.suffixes[node]]++
	}
	for _, node := range c.byOrder {
		if continuations[node] > 0 {
			c.seen[node] = continuations[node]
		}
	}
}

// discounts returns, for each order, what is taken from a count of 0, 1, 2, and 3 or more.
func (c *counts) discounts() [][4]float64 {
	countsOfCounts := make([][5]float64, c.order+1)
	for _, node := range c.byOrder {
		if count := c.seen[node]; count <= 4 {
			countsOfCounts[c.orders[node]][count]++
		}
	}
	discounts := make([][4]float64, c.order+1)
	for order, n := range countsOfCounts {
		discounts[order] = discountsFor(n)
	}
	return discounts
}

// discountsFor takes the numbers of n-grams that have each count up to 4.
func discountsFor(n [5]float64) (discounts [4]float64) {
	y := n[1] / (n[1] + 2*n[2])
	for k := 1; k <= 3; k++ {
		discounts[k] = float64(k) - float64(k+1)*y*n[k+1]/n[k]
		if !(discounts[k] > 0 && discounts[k] < float64(k)) {
			return [4]float64{0, 0.5, 1, 1.5} // too little text to tell
		}
	}
	return discounts
}

// split returns what an n-gram keeps of its count, and what it gives to its history for shorter n-grams to share.
func (s Smoothing) split(count uint32, discounts *[4]float64) (keeps, gives float64) {
	if s == KneserNey {
		gives = discounts[min(count, 3)]
		return float64(count) - gives, gives
	}
	return float64(count), float64(min(count, 1))
}

// leastMass stands for what is left by a history that lists every word, which is nothing but rounding.
const leastMass = 1e-9

// backoffFor returns the weight that makes a history sum to one. It takes the probability of the words that the history
// lists, and that of the same words after the shorter history.
func backoffFor(listed, lower float64) float32 {
	return float32(math.Log(max(1-listed, leastMass) / max(1-lower, leastMass)))
}
