// Package crf is a linear-chain conditional random field (Lafferty, McCallum and Pereira, 2001) over binary features.
//
// Add sequences to a [Trainer] to get a [Model], which fills a [Trellis] with the scores and marginals of another.
package crf

import (
	"math"
	"slices"

	"github.com/lattent/lattent/internal/ml/sparse"
)

// A Sequence is the features of each token. A feature is a well-mixed hash of whatever it stands for.
type Sequence = sparse.Sequence[uint64]

// A Chain is the exponentials of the transition weights, in rows. One that is not allowed is zero.
type Chain struct {
	labels, width int
	from, to      []float32 // a row for each earlier label; and for each later one
	first, last   []float32 // 1 for the labels that can begin a sequence, and end it
	ones          []float32
}

// NewChain takes -Inf for a transition that is not allowed.
func NewChain(labels int, weight func(before, after int) float32) *Chain {
	width := widthFor(labels)
	c := &Chain{
		labels: labels, width: width, from: make([]float32, labels*width), to: make([]float32, labels*width),
		first: make([]float32, width), last: make([]float32, width), ones: slices.Repeat([]float32{1}, width),
	}
	for before := range labels {
		for after := range labels {
			factor := float32(math.Exp(float64(weight(before, after))))
			c.from[before*width+after], c.to[after*width+before] = factor, factor
		}
	}
	for label := range labels {
		if c.from[label] > 0 {
			c.first[label] = 1
		}
		if c.to[label] > 0 {
			c.last[label] = 1
		}
	}
	return c
}

// A Trellis is the working memory for one sequence. The zero value is ready to use.
type Trellis struct {
	*Chain
	tokens int
	// Each has a row for each token. Forward sums to one, and so does its product with backward.
	// Onward is backward times the token's own factor and scale: what a path gains from the token to the end.
	factors, forward, backward, onward []float32
	scales                             []float32
}

// Reset readies the trellis for the scores of so many tokens.
func (t *Trellis) Reset(c *Chain, tokens int) {
	t.Chain, t.tokens = c, tokens
	for _, rows := range [...]*[]float32{&t.factors, &t.forward, &t.backward, &t.onward} {
		*rows = slices.Grow((*rows)[:0], tokens*c.width)[:tokens*c.width]
	}
	t.scales = slices.Grow(t.scales[:0], tokens)[:tokens]
}

func (t *Trellis) row(rows []float32, i int) []float32 { return rows[i*t.width : (i+1)*t.width] }

// Scores returns the score of each label for a token. They may be changed, and Sum overwrites them.
func (t *Trellis) Scores(token int) []float32 { return t.row(t.factors, token)[:t.labels] }

// Sum runs forward-backward, after which the probabilities can be had.
func (t *Trellis) Sum() {
	for i := range t.tokens {
		t.toFactors(i)
	}
	t.sum()
}

// toFactors turns a token's scores into factors, of which the largest is 1, and returns its score.
func (t *Trellis) toFactors(token int) float32 {
	row := t.row(t.factors, token)
	for j := t.labels; j < len(row); j++ {
		row[j] = row[0]
	}
	return exponentiate(row)
}

// sum returns the log of the total weight of all paths.
func (t *Trellis) sum() (logTotal float64) {
	if t.tokens == 0 {
		return 0
	}
	product := 1.0 // one logarithm serves many tokens
	for i := range t.tokens {
		row := t.row(t.forward, i)
		if i == 0 {
			copy(row, t.first)
		} else {
			clear(row)
			mix(row, t.from, t.row(t.forward, i-1), t.labels, 1)
		}
		total := multiply(row, row, t.row(t.factors, i), 1)
		t.scales[i] = 1 / total
		multiply(row, row, t.ones, t.scales[i])
		product *= float64(total)
		if product < 1e-200 || product > 1e200 {
			logTotal, product = logTotal+math.Log(product), 1
		}
	}
	row := t.row(t.backward, t.tokens-1)
	closed := multiply(row, t.row(t.forward, t.tokens-1), t.last, 1)
	multiply(row, t.last, t.ones, 1/closed)
	for i := t.tokens - 1; i > 0; i-- {
		onward := t.row(t.onward, i)
		multiply(onward, row, t.row(t.factors, i), t.scales[i])
		row = t.row(t.backward, i-1)
		clear(row)
		mix(row, t.to, onward, t.labels, 1)
	}
	return logTotal + math.Log(product*float64(closed))
}

// Marginal returns the probability that a token has a label.
func (t *Trellis) Marginal(token, label int) float64 {
	return float64(t.forward[token*t.width+label]) * float64(t.backward[token*t.width+label])
}

// Next returns the probability that the next token has a label, given this token's. The labels are a Markov chain,
// so the probability of a run of them is a Marginal times a Next for each further token.
func (t *Trellis) Next(token, label, next int) float64 {
	all := t.backward[token*t.width+label]
	if all == 0 {
		return 0
	}
	return float64(t.from[label*t.width+next]) * float64(t.onward[(token+1)*t.width+next]) / float64(all)
}
