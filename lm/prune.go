package lm

import (
	"math"
	"slices"
)

// prune keeps at most so many n-grams. It drops those whose loss changes the model least, by the weighted difference
// of Seymore and Rosenfeld (1996): how often an n-gram is expected, times what it adds to the score of backing off.
func (t *trie) prune(most int) {
	if most <= 0 || len(t.byOrder) <= most {
		return
	}
	expected, worth := make([]float32, len(t.grams)), make([]float32, len(t.grams))
	expected[0] = 1
	for _, node := range t.byOrder {
		g := &t.grams[node]
		expected[node], worth[node] = expected[g.history]*float32(math.Exp(float64(g.score))), math.MaxFloat32
		if g.history != 0 {
			worth[node] = expected[node] * (g.score - t.grams[g.history].backoff - t.lowerScore(node))
		} else if g.word == startLabel {
			expected[node] = float32(math.Exp(float64(t.grams[t.find(0, endLabel)].score)))
		}
	}
	for _, node := range slices.Backward(t.byOrder) { // an n-gram needs its history and its suffix
		for _, shorter := range [...]uint32{t.grams[node].history, t.suffixes[node]} {
			worth[shorter] = max(worth[shorter], worth[node])
		}
	}
	ranked := make([]float32, len(t.byOrder))
	for i, node := range t.byOrder {
		ranked[i], t.grams[node].backoff = worth[node], 0
	}
	slices.Sort(ranked)
	least := ranked[len(ranked)-1-most]
	t.byOrder = slices.DeleteFunc(t.byOrder, func(node uint32) bool { return worth[node] <= least && t.orders[node] > 1 })
	t.normalise()
}
