package svm

import (
	"math"
	"math/rand/v2"
)

// A space holds examples and a weight vector, in the features that a kernel expands to.
type space interface {
	score(example int) float64
	add(example int, step float64) // adds a multiple of the example to the weights
	selfKernel(example int) float64
}

// solve minimises the dual by coordinate descent with shrinking (Hsieh and others, 2008, algorithm 3).
// It starts from the multipliers in alpha, with the weights at zero, and leaves both at the solution.
func solve(s space, positive []bool, alpha []float64, o Options) {
	upper, diagonal := o.C, 0.0
	if o.Loss == SquaredHinge {
		upper, diagonal = math.Inf(1), 0.5/o.C
	}
	order := make([]int32, len(alpha))
	for i := range order {
		order[i] = int32(i)
		if alpha[i] != 0 {
			s.add(i, sign(positive[i])*alpha[i])
		}
	}
	random := rand.New(rand.NewPCG(o.Seed, 0))
	active, shrinkAbove, shrinkBelow := len(order), math.Inf(1), math.Inf(-1)
	for epoch := range o.Epochs {
		if epoch == o.Epochs-1 { // examples that were set aside wrongly get one more visit
			active = len(order)
		}
		random.Shuffle(active, func(a, b int) { order[a], order[b] = order[b], order[a] })
		highest, lowest := 0.0, 0.0
		for at := 0; at < active; at++ {
			i := int(order[at])
			y := sign(positive[i])
			gradient := y*s.score(i) - 1 + diagonal*alpha[i]
			if alpha[i] == 0 && gradient > shrinkAbove || alpha[i] == upper && gradient < shrinkBelow {
				active--
				order[at], order[active] = order[active], order[at]
				at--
				continue
			}
			if alpha[i] == 0 && gradient >= 0 || alpha[i] == upper && gradient <= 0 {
				continue
			}
			highest, lowest = max(highest, gradient), min(lowest, gradient)
			next := min(max(alpha[i]-gradient/(s.selfKernel(i)+diagonal), 0), upper)
			s.add(i, y*(next-alpha[i]))
			alpha[i] = next
		}
		shrinkAbove, shrinkBelow = math.Inf(1), math.Inf(-1)
		if highest-lowest <= o.Tolerance {
			if active == len(order) {
				return
			}
			active = len(order)
			continue
		}
		if highest > 0 {
			shrinkAbove = highest
		}
		if lowest < 0 {
			shrinkBelow = lowest
		}
	}
}

func sign(positive bool) float64 {
	if positive {
		return 1
	}
	return -1
}

// similarity returns the kernel's value for two examples whose inner product is dot.
func (o Options) similarity(dot float64) float64 {
	if o.Kernel == Quadratic {
		return (o.Constant + dot) * (o.Constant + dot)
	}
	return o.Constant + dot
}
