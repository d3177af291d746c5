package svm

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/lattent/lattent/internal/ml/logistic"
)

// A Sigmoid turns a decision value into the probability of the positive class.
type Sigmoid struct{ Slope, Offset float64 }

// Probability returns 1 ÷ (1 + exp(−(Slope × score + Offset))).
func (s Sigmoid) Probability(score float64) float64 {
	return logistic.Sigmoid(s.Slope*score + s.Offset)
}

// FitSigmoid fits by maximum likelihood with Platt's softened targets, which keep the slope finite when the scores
// separate the classes. The scores should be of examples that the machine was not trained on.
func FitSigmoid(scores []float64, positive []bool) (Sigmoid, error) {
	if err := checkLabels(positive, len(scores)); err != nil {
		return Sigmoid{}, err
	}
	if slices.ContainsFunc(scores, func(score float64) bool { return score-score != 0 }) {
		return Sigmoid{}, errors.New("a sigmoid cannot be fitted to scores that are not finite")
	}
	total, positives := float64(len(scores)), 0.0
	for _, is := range positive {
		positives += max(sign(is), 0)
	}
	targets := make([]float64, len(scores))
	for i, is := range positive {
		targets[i] = 1 / (total - positives + 2)
		if is {
			targets[i] = (positives + 1) / (positives + 2)
		}
	}
	start := []float64{0, math.Log((positives + 1) / (total - positives + 1))}
	settings := &optimize.Settings{GradientThreshold: 1e-7, MajorIterations: 100}
	// A line search fails only where rounding hides any further gain, and the best point so far is then the answer.
	result, err := optimize.Minimize(crossEntropy(scores, targets), start, settings, &optimize.Newton{})
	if result == nil {
		return Sigmoid{}, fmt.Errorf("cannot fit a sigmoid: %w", err)
	}
	return Sigmoid{result.X[0], result.X[1]}, nil
}

// crossEntropy is the mean loss of a slope and an offset.
func crossEntropy(scores, targets []float64) optimize.Problem {
	share := 1 / float64(len(scores))
	return optimize.Problem{
		Func: func(x []float64) (loss float64) {
			for i, score := range scores {
				z := x[0]*score + x[1]
				loss += logistic.Softplus(z) - targets[i]*z
			}
			return share * loss
		},
		Grad: func(gradient, x []float64) {
			clear(gradient)
			for i, score := range scores {
				excess := share * (Sigmoid{x[0], x[1]}.Probability(score) - targets[i])
				gradient[0] += excess * score
				gradient[1] += excess
			}
		},
		Hess: func(hessian *mat.SymDense, x []float64) {
			var slope, both, offset float64
			for _, score := range scores {
				p := Sigmoid{x[0], x[1]}.Probability(score)
				variance := share * p * (1 - p)
				slope, both, offset = slope+variance*score*score, both+variance*score, offset+variance
			}
			hessian.SetSym(0, 0, slope)
			hessian.SetSym(0, 1, both)
			hessian.SetSym(1, 1, offset)
		},
	}
}
