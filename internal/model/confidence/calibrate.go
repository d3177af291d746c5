package confidence

import (
	"math"

	"github.com/lattent/lattent/internal/ml/logistic"
)

// A Calibration turns features into the probability of being right. It is a logistic regression.
type Calibration []float64

// Apply returns the probability for a row of features, which is never quite 0 or 1.
func (c Calibration) Apply(features []float64) float64 {
	const margin = 1e-4
	probability := logistic.Model(c).Probability(features)
	if math.IsNaN(probability) {
		return 0.5
	}
	return margin + (1-2*margin)*probability
}

// All returns the probability for each row.
func (c Calibration) All(rows [][]float64) []float64 {
	probabilities := make([]float64, len(rows))
	for i, row := range rows {
		probabilities[i] = c.Apply(row)
	}
	return probabilities
}

func (c Calibration) takes(features int) bool { return c == nil || len(c) == features+1 }

func newRows(rows, columns int) [][]float64 {
	cells, table := make([]float64, rows*columns), make([][]float64, rows)
	for i := range table {
		table[i] = cells[i*columns:][:0:columns]
	}
	return table
}

// at returns one of an utterance's values, or outside past either end.
func at(values []float64, i int, outside float64) float64 {
	if i < 0 || i >= len(values) {
		return outside
	}
	return values[i]
}

func logits(probabilities []float64, margin float64) []float64 {
	odds := make([]float64, len(probabilities))
	for i, probability := range probabilities {
		odds[i] = logistic.Logit(probability, margin)
	}
	return odds
}

const posteriorFeatures = 6

// PosteriorFeatures describes each word by its posterior and those of its neighbours, which every input has.
func PosteriorFeatures(posteriors []float64) [][]float64 {
	const sure = 9
	rows, odds := newRows(len(posteriors), posteriorFeatures), logits(posteriors, 1e-4)
	for i, posterior := range posteriors {
		rows[i] = append(rows[i], odds[i], posterior, at(odds, i-1, sure), at(odds, i+1, sure), at(odds, i-2, sure), at(odds, i+2, sure))
	}
	return rows
}
