package lm

import (
	"errors"
	"fmt"
	"math"

	"github.com/lattent/lattent/fst"
)

// Interpolate mixes models linearly into one, as SRILM's -mix-lm does: every n-gram of any of them gets the
// weighted sum of their probabilities, and the back-off weights are found anew. The weights are scaled to sum to one.
func Interpolate(models []*Model, weights []float64) (*Model, error) {
	if len(models) == 0 || len(weights) != len(models) {
		return nil, fmt.Errorf("there are %d weights for %d models", len(weights), len(models))
	}
	total := 0.0
	for _, weight := range weights {
		if total += weight; !(weight >= 0) {
			return nil, fmt.Errorf("the interpolation weight %g is not zero or more", weight)
		}
	}
	if total == 0 || math.IsInf(total, 1) {
		return nil, errors.New("the interpolation weights must have a finite sum above zero")
	}
	t, vocabulary := newTrie(), newVocabulary()
	for _, m := range models {
		grams, _ := m.grams()
		nodes, names := make([]uint32, len(grams)), m.vocabulary.Names()
		for i, g := range grams[1:] {
			nodes[i+1] = t.add(nodes[g.history], vocabulary.Add(names[g.word]))
		}
	}
	t.link()
	mixed := make([]float64, len(t.grams))
	for i, m := range models {
		m.addProbabilities(mixed, weights[i]/total, t, vocabulary)
	}
	for _, node := range t.byOrder {
		t.grams[node].score = float32(max(math.Log(mixed[node]), impossible))
	}
	t.normalise()
	return newModel(t, vocabulary)
}

// addProbabilities adds weight × the model's probability of each n-gram of t. A word that it lacks gets none.
func (m *Model) addProbabilities(sums []float64, weight float64, t *trie, vocabulary *fst.Symbols) {
	labels, known := make([]fst.Label, vocabulary.Len()), make([]bool, vocabulary.Len())
	for label, word := range vocabulary.Names() {
		if labels[label], known[label] = m.find(word); !known[label] {
			labels[label] = unknownLabel
		}
	}
	states := make([]fst.State, len(t.grams))
	for _, node := range t.byOrder {
		var score float32
		g := t.grams[node]
		if score, states[node] = m.automaton.Step(states[g.history], labels[g.word]); known[g.word] {
			sums[node] += weight * math.Exp(float64(score))
		}
	}
}
