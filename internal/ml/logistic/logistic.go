// Package logistic fits small logistic regressions, which turn scores into calibrated probabilities.
package logistic

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
)

// A Model is a weight for each feature, and then the bias.
type Model []float64

// Probability returns the probability that an example is positive.
func (m Model) Probability(features []float64) float64 { return Sigmoid(m.logOdds(features)) }

func (m Model) logOdds(features []float64) float64 {
	return floats.Dot(m[:len(features)], features) + m[len(features)]
}

// Sigmoid turns log-odds into a probability.
func Sigmoid(logOdds float64) float64 { return 1 / (1 + math.Exp(-logOdds)) }

// Softplus returns log(1 + e^x), which is the loss for log-odds of x against the truth.
func Softplus(x float64) float64 { return max(x, 0) + math.Log1p(math.Exp(-math.Abs(x))) }

// Logit is the inverse of Sigmoid, softened so that 0 and 1 give the log-odds of margin and 1 − margin, or nearly.
func Logit(probability, margin float64) float64 {
	probability = max(0, min(probability, 1))
	return math.Log((probability + margin) / (1 - probability + margin))
}

// Examples are the data of a regression. The zero value is empty.
type Examples struct {
	rows     [][]float64
	positive []bool
}

// Add adds an example, and keeps its features.
func (e *Examples) Add(features []float64, positive bool) {
	e.rows, e.positive = append(e.rows, features), append(e.positive, positive)
}

// Count returns the numbers of examples of each class.
func (e *Examples) Count() (positive, negative int) {
	for _, is := range e.positive {
		if is {
			positive++
		}
	}
	return positive, len(e.positive) - positive
}

// Fit returns the weights of a Model, by Newton's method under a standard normal prior on each. It returns nil if
// either class has fewer examples than fewest, or none.
func (e *Examples) Fit(fewest int) ([]float64, error) {
	if positive, negative := e.Count(); min(positive, negative) < max(fewest, 1) {
		return nil, nil
	}
	problem := optimize.Problem{Func: e.loss, Grad: e.gradient, Hess: e.hessian}
	settings := &optimize.Settings{GradientThreshold: 1e-6 * float64(len(e.rows)), MajorIterations: 50}
	result, err := optimize.Minimize(problem, make([]float64, len(e.rows[0])+1), settings, &optimize.Newton{})
	if err != nil {
		return nil, err
	}
	return result.X, nil
}

func (e *Examples) loss(weights []float64) float64 {
	total := floats.Dot(weights, weights) / 2
	for i, row := range e.rows {
		against := Model(weights).logOdds(row)
		if e.positive[i] {
			against = -against
		}
		total += Softplus(against)
	}
	return total
}

func (e *Examples) gradient(gradient, weights []float64) {
	copy(gradient, weights)
	for i, row := range e.rows {
		excess := Model(weights).Probability(row)
		if e.positive[i] {
			excess--
		}
		floats.AddScaled(gradient[:len(row)], excess, row)
		gradient[len(row)] += excess
	}
}

func (e *Examples) hessian(hessian *mat.SymDense, weights []float64) {
	scaled := mat.NewDense(len(e.rows), len(weights), nil)
	for i, row := range e.rows {
		p := Model(weights).Probability(row)
		deviation, into := math.Sqrt(p*(1-p)), scaled.RawRowView(i)
		floats.ScaleTo(into[:len(row)], deviation, row)
		into[len(row)] = deviation
	}
	hessian.SymOuterK(1, scaled.T())
	for i := range weights {
		hessian.SetSym(i, i, hessian.At(i, i)+1)
	}
}

// Probabilities returns that of each example, by a model's weights.
func (e *Examples) Probabilities(weights []float64) []float64 {
	probabilities := make([]float64, len(e.rows))
	for i, row := range e.rows {
		probabilities[i] = Model(weights).Probability(row)
	}
	return probabilities
}
