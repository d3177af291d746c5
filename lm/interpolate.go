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
		total += weight
		if !(weight >= 0) {
			return nil, fmt.Errorf("the interpolation weight %g is not zero or more", weight)
		}
	}
	if total == 0 || math.IsInf(total, 1) {
		return nil, errors.New("the interpolation weights must have a finite sum above zero")
	}
	t := newTable(newVocabulary())
	t.normalise = true
	mixedLabels := make([][]fst.Label, len(models)) // of each model's words
	for i, m := range models {
		for _, word := range m.Words() {
			mixedLabels[i] = append(mixedLabels[i], t.vocabulary.Add(word))
		}
	}
	components := make([]component, len(models))
	for i, m := range models {
		components[i] = newComponent(m, weights[i]/total, t.vocabulary)
	}
	var mixed [MaxOrder]fst.Label
	for i, m := range models {
		m.walk(MaxOrder, func(words []fst.Label, e entry) {
			order, probability := len(words), 0.0
			mixed[order-1] = mixedLabels[i][e.Label]
			for j := range components {
				probability += components[j].read(order, mixed[order-1])
			}
			t.add(mixed[:order], float32(max(math.Log(probability), impossible)), 0)
		})
	}
	return t.compile()
}

// A component is a model that follows a walk through the n-grams of a mixture.
type component struct {
	automaton *fst.Automaton
	weight    float64
	labels    []fst.Label // of the mixture's words
	known     []bool
	states    [MaxOrder + 1]fst.State // after each word of the path
}

func newComponent(m *Model, weight float64, vocabulary *fst.Symbols) component {
	c := component{automaton: m.automaton, weight: weight, labels: make([]fst.Label, vocabulary.Len()), known: make([]bool, vocabulary.Len())}
	for label, word := range vocabulary.Names() {
		c.labels[label], c.known[label] = m.find(word)
		if !c.known[label] {
			c.labels[label] = unknownLabel
		}
	}
	return c
}

// read returns the weighted probability of the word at a place in the path. A word that the model lacks gets none.
func (c *component) read(place int, word fst.Label) float64 {
	var score float32
	score, c.states[place] = c.automaton.Step(c.states[place-1], c.labels[word])
	if !c.known[word] {
		return 0
	}
	return c.weight * math.Exp(float64(score))
}
