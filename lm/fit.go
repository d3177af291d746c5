package lm

import (
	"errors"
	"iter"
	"math"
	"slices"

	"github.com/lattent/lattent/fst"
)

// FitWeights returns the weights for [Interpolate] under which a text is likeliest, and the perplexity that it then has.
// It finds them by expectation maximisation (Jelinek and Mercer, 1980). A word that no model has is left out.
func FitWeights(models []*Model, sentences iter.Seq[[]string]) (weights []float64, perplexity float64, err error) {
	probabilities, words := predictAll(models, sentences)
	if words == 0 {
		return nil, 0, errors.New("the text has no word that a model knows")
	}
	weights = slices.Repeat([]float64{1 / float64(len(models))}, len(models))
	events, slopes := float64(len(probabilities)/len(models)), make([]float64, len(models))
	// The log likelihood is concave, so the steepest slope bounds how far a word's share of it is from the best.
	const mostRounds, tolerance = 2000, 1e-6
	for range mostRounds {
		clear(slopes)
		for event := range slices.Chunk(probabilities, len(models)) {
			share := 1 / (events * mix(event, weights))
			for i, probability := range event {
				slopes[i] += probability * share
			}
		}
		for i := range weights {
			weights[i] *= slopes[i]
		}
		if slices.Max(slopes) < 1+tolerance {
			break
		}
	}
	score := 0.0
	for event := range slices.Chunk(probabilities, len(models)) {
		score += math.Log(mix(event, weights))
	}
	return weights, math.Exp(-score / events), nil
}

func mix(probabilities, weights []float64) (sum float64) {
	for i, probability := range probabilities {
		sum += weights[i] * probability
	}
	return sum
}

// predictAll returns each model's probability of each known word and sentence end, and the number of those words.
// As in the mixture, a model gives nothing to a word that it lacks, and letter case is changed only for a word that all lack.
func predictAll(models []*Model, sentences iter.Seq[[]string]) (probabilities []float64, words int) {
	states, readings, matches := make([]fst.State, len(models)), make([]Reading, len(models)), make([]Match, len(models))
	predict := func(word string) (known bool) {
		best := Unknown
		for i, m := range models {
			readings[i], matches[i] = m.Lookup(word)
			best = min(best, matches[i])
		}
		for i, m := range models {
			label, score := readings[i].Label, float32(0)
			if matches[i] != best {
				label = unknownLabel
			}
			score, states[i] = m.automaton.Step(states[i], label)
			if matches[i] != best {
				probabilities = append(probabilities, 0)
			} else if best != Unknown {
				probabilities = append(probabilities, math.Exp(min(max(float64(score), impossible), 0)))
			}
		}
		return best != Unknown
	}
	for sentence := range sentences {
		for i, m := range models {
			states[i] = m.automaton.Start()
		}
		for _, word := range sentence {
			if word != "<s>" && word != "</s>" && predict(word) {
				words++
			}
		}
		predict("</s>")
	}
	return probabilities, words
}
