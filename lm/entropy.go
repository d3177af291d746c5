package lm

import (
	"fmt"
	"math"

	"github.com/lattent/lattent/fst"
)

// Prune returns the model without the n-grams whose loss would each raise its perplexity, on its own distribution, by
// less than a threshold such as 1e-8. This is Stolcke's entropy pruning (1998). Unigrams stay, and so does the history of
// any n-gram that stays. Back-off weights are found anew.
func (m *Model) Prune(threshold float64) (*Model, error) {
	if !(threshold >= 0) {
		return nil, fmt.Errorf("the pruning threshold %g is not zero or more", threshold)
	}
	t := newTable(m.copyVocabulary())
	t.normalise = true
	m.weigh(func(words []fst.Label, score float32, worth float64) {
		if worth >= threshold || len(words) == 1 {
			t.add(words, score, 0)
		}
	})
	return t.compile()
}

// PruneTo is Prune with about the least threshold that leaves at most a number of n-grams, of all orders together.
func (m *Model) PruneTo(nGrams int) (*Model, error) {
	room := nGrams - m.vocabulary.Len()
	if room < 0 {
		return nil, fmt.Errorf("the model cannot be pruned to %d n-grams, since its %d unigrams stay", nGrams, m.vocabulary.Len())
	}
	// Numbers that are not negative are in the order of their bits. Dropping these leaves bins 0.2% wide.
	const dropped = 43
	counts := make([]uint32, 1<<(63-dropped))
	m.weigh(func(words []fst.Label, _ float32, worth float64) {
		if len(words) > 1 {
			counts[math.Float64bits(worth)>>dropped]++
		}
	})
	least := uint64(len(counts))
	for ; least > 0 && int(counts[least-1]) <= room; least-- {
		room -= int(counts[least-1])
	}
	return m.Prune(math.Float64frombits(least << dropped))
}

// weigh calls found with each n-gram and its worth: by what share its loss raises the perplexity, or the worth of a
// longer n-gram that needs it, if that is more. The n-grams of each order come sorted.
func (m *Model) weigh(found func(words []fst.Label, score float32, worth float64)) {
	w := &walker{Model: m}
	var visit func(s fst.State, chance float64) float64
	visit = func(s fst.State, chance float64) (most float64) { // the chance is that of the state's history
		entries, left, lowerLeft := w.enter(s), 1.0, 1.0
		for _, e := range entries {
			left, lowerLeft = left-math.Exp(float64(e.Weight)), lowerLeft-math.Exp(float64(e.lower))
		}
		left, lowerLeft = max(left, leastMass), max(lowerLeft, leastMass)
		for _, e := range entries {
			probability, lower := math.Exp(float64(e.Weight)), math.Exp(float64(e.lower))
			// The stored back-off weight is not used: its rounding in an ARPA file would outweigh most n-grams.
			change := math.Log1p(probability/left) - math.Log1p(lower/lowerLeft)
			backedOff := math.Log(left/lowerLeft) + change + float64(e.lower)
			entropy := chance * (probability*(float64(e.Weight)-backedOff) - left*change)
			worth := 0.0
			if entropy > 0 {
				worth = min(math.Expm1(entropy), math.MaxFloat32)
			}
			w.words = append(w.words, e.Label)
			if s == root && e.Label == startLabel { // it is never predicted, but comes as often as </s>
				probability = math.Exp(float64(m.Unigram(Reading{Label: endLabel})))
			}
			if e.isState {
				worth = max(worth, visit(e.To, chance*probability))
			}
			found(w.words, e.Weight, worth)
			w.words, most = w.words[:len(w.words)-1], max(most, worth)
		}
		return most
	}
	visit(root, 1)
}
