package recovery

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat"

	"github.com/lattent/lattent/internal/ml/logistic"
)

// A network is a logistic regression with a few hidden units beside it, which let features count for more together
// than apart. It is rows of a weight for each feature and a bias. The first row is the regression. Each other is a
// unit, and ends in the weight of its output.
type network []float64

const unitSize = featureCount + 2

// The priors are strong, since a tuning set has only some hundreds of misheard names.
const (
	hiddenUnits = 8
	linearPrior = 15 // the precision of the prior on a weight
	hiddenPrior = 12
)

func (n network) isSound() bool { return len(n)%unitSize == featureCount+1 }

func (n network) logOdds(x []float64) float64 {
	sum := floats.Dot(n[:featureCount], x) + n[featureCount]
	for unit := n[featureCount+1:]; len(unit) > 0; unit = unit[unitSize:] {
		sum += unit[featureCount+1] * squash(floats.Dot(unit[:featureCount], x)+unit[featureCount])
	}
	return sum
}

func squash(x float64) float64 { return x / math.Sqrt(1+x*x) }

// examples are the features of candidates, and whether each was right.
type examples struct {
	rows  [][]float64
	right []bool
}

func (e *examples) add(x []float64, right bool) {
	e.rows, e.right = append(e.rows, x), append(e.right, right)
}

// fewer returns the number of examples of the smaller class.
func (e *examples) fewer() int {
	right := 0
	for _, is := range e.right {
		right += int(flag(is))
	}
	return min(right, len(e.right)-right)
}

// fit maximises the likelihood by L-BFGS, under normal priors on the weights of standardised features.
func (e *examples) fit() network {
	means, spreads := e.standardise()
	random := rand.New(rand.NewPCG(1, 0))
	start := make([]float64, featureCount+1+hiddenUnits*unitSize)
	for i := range start[featureCount+1:] {
		start[featureCount+1+i] = random.NormFloat64() / math.Sqrt(featureCount)
	}
	var at []float64
	gradient, loss := make([]float64, len(start)), 0.0
	evaluate := func(weights []float64) {
		if !floats.Equal(at, weights) {
			at, loss = append(at[:0], weights...), e.loss(weights, gradient)
		}
	}
	problem := optimize.Problem{
		Func: func(weights []float64) float64 { evaluate(weights); return loss },
		Grad: func(into, weights []float64) { evaluate(weights); copy(into, gradient) },
	}
	// A line search that stalls near the optimum still leaves the best point so far.
	result, _ := optimize.Minimize(problem, start, &optimize.Settings{MajorIterations: 100, GradientThreshold: 0.01}, &optimize.LBFGS{})
	n := network(result.X)
	n.unstandardise(means, spreads)
	return n
}

func (e *examples) standardise() (means, spreads []float64) {
	column := make([]float64, len(e.rows))
	for feature := range featureCount {
		for i, row := range e.rows {
			column[i] = row[feature]
		}
		mean, spread := stat.MeanStdDev(column, nil)
		if spread < 1e-9 {
			spread = math.Inf(1) // a feature that never varied gets no weight
		} else {
			spread = max(spread, 0.3) // nor does a rare flag get much
		}
		for _, row := range e.rows {
			row[feature] = (row[feature] - mean) / spread
		}
		means, spreads = append(means, mean), append(spreads, spread)
	}
	return means, spreads
}

func (n network) unstandardise(means, spreads []float64) {
	undo := func(row []float64) {
		floats.Div(row[:featureCount], spreads)
		row[featureCount] -= floats.Dot(row[:featureCount], means)
	}
	undo(n)
	for unit := range slices.Chunk(n[featureCount+1:], unitSize) {
		undo(unit)
	}
}

func (e *examples) loss(n network, gradient []float64) (loss float64) {
	for i, weight := range n {
		prior := float64(hiddenPrior)
		if i < featureCount {
			prior = linearPrior
		} else if i == featureCount {
			prior = 0
		}
		loss, gradient[i] = loss+prior*weight*weight/2, prior*weight
	}
	for i, x := range e.rows {
		logOdds := n.logOdds(x)
		against := logOdds * (1 - 2*flag(e.right[i]))
		loss += logistic.Softplus(against)
		excess := logistic.Sigmoid(logOdds) - flag(e.right[i])
		floats.AddScaled(gradient[:featureCount], excess, x)
		gradient[featureCount] += excess
		for at := featureCount + 1; at < len(n); at += unitSize {
			unit, into := n[at:], gradient[at:]
			output := squash(floats.Dot(unit[:featureCount], x) + unit[featureCount])
			slope := 1 - output*output
			back := excess * unit[featureCount+1] * slope * math.Sqrt(slope)
			floats.AddScaled(into[:featureCount], back, x)
			into[featureCount] += back
			into[featureCount+1] += excess * output
		}
	}
	return loss
}
