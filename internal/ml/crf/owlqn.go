package crf

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/gonum"

	"github.com/lattent/lattent/internal/sys/parallel"
)

// An optimiser is Andrew and Gao's OWL-QN (2007): L-BFGS that keeps each step within one orthant, where the L1 penalty
// is linear. Its first guess of the Hessian is a diagonal that the caller gives, not the identity. Common and rare
// features then move at their own pace, which saves about half of the iterations. Gonum's L-BFGS has neither.
type optimiser struct {
	Options
	evaluate                  func(weights, gradient []float32) float64
	pace                      []float32 // the inverse of that diagonal
	weights, gradient         []float32 // the gradient has the L2 penalty, but not the L1
	steepest, direction       []float32
	nextWeights, nextGradient []float32
	history                   []step
	scale                     float64
}

// A step is a change of the weights, and that of the gradient.
type step struct {
	weights, gradient []float32
	product           float64
}

const remembered = 6 // steps

func minimise(evaluate func(weights, gradient []float32) float64, curvatures []float32, options Options) []float32 {
	o := &optimiser{Options: options, evaluate: evaluate, pace: curvatures, scale: 1}
	for i, curvature := range curvatures {
		o.pace[i] = 1 / curvature
	}
	for _, vector := range []*[]float32{&o.weights, &o.gradient, &o.steepest, &o.direction, &o.nextWeights, &o.nextGradient} {
		*vector = make([]float32, len(curvatures))
	}
	losses := []float64{o.penalised(o.weights, o.gradient)}
	for range o.Iterations {
		o.chooseDirection()
		loss, moved := o.search(losses[len(losses)-1])
		if !moved {
			break
		}
		o.remember()
		if o.Tick != nil {
			o.Tick()
		}
		const period = 10
		losses = append(losses, loss)
		if len(losses) > period && losses[len(losses)-1-period]-loss <= o.Tolerance*loss {
			break
		}
	}
	return o.weights
}

// inPieces sums a function over pieces of a vector. The pieces do not depend on the number of jobs.
func inPieces(size, jobs int, do func(from, to int) float64) (sum float64) {
	const piece = 1 << 14
	sums := make([]float64, (size+piece-1)/piece)
	parallel.Tasks(len(sums), jobs, func(_, i int) { sums[i] = do(i*piece, min(size, (i+1)*piece)) })
	for _, part := range sums {
		sum += part
	}
	return sum
}

func (o *optimiser) sum(do func(from, to int) float64) float64 {
	return inPieces(len(o.weights), o.Jobs, do)
}

func dot(a, b []float32) float64 { return float64(gonum.Implementation{}.Sdot(len(a), a, 1, b, 1)) }

func addScaled(sum []float32, factor float64, x []float32) {
	gonum.Implementation{}.Saxpy(len(x), float32(factor), x, 1, sum, 1)
}

func abs(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }

// penalised returns the whole loss.
func (o *optimiser) penalised(weights, gradient []float32) float64 {
	loss := o.evaluate(weights, gradient)
	return loss + o.sum(func(from, to int) float64 {
		part, lengths := weights[from:to], 0.0
		addScaled(gradient[from:to], 2*o.L2, part)
		for _, weight := range part {
			lengths += float64(abs(weight))
		}
		return o.L1*lengths + o.L2*dot(part, part)
	})
}

// chooseDirection is L-BFGS's two loops, on the direction of steepest descent.
func (o *optimiser) chooseDirection() {
	l1 := float32(o.L1)
	o.sum(func(from, to int) float64 {
		for i := from; i < to; i++ {
			switch weight, slope := o.weights[i], o.gradient[i]; {
			case weight > 0 || weight == 0 && slope < -l1:
				o.steepest[i] = -slope - l1
			case weight < 0 || slope > l1:
				o.steepest[i] = -slope + l1
			default:
				o.steepest[i] = 0
			}
		}
		copy(o.direction[from:to], o.steepest[from:to])
		return 0
	})
	along := func(x []float32) float64 {
		return o.sum(func(from, to int) float64 { return dot(o.direction[from:to], x[from:to]) })
	}
	add := func(factor float64, x []float32) {
		o.sum(func(from, to int) float64 { addScaled(o.direction[from:to], factor, x[from:to]); return 0 })
	}
	factors := make([]float64, len(o.history))
	for i, past := range slices.Backward(o.history) {
		factors[i] = along(past.weights) / past.product
		add(-factors[i], past.gradient)
	}
	o.sum(func(from, to int) float64 {
		for i := from; i < to; i++ {
			o.direction[i] *= o.pace[i] * float32(o.scale)
		}
		return 0
	})
	for i, past := range o.history {
		add(factors[i]-along(past.gradient)/past.product, past.weights)
	}
}

// search halves the step until the loss falls enough.
func (o *optimiser) search(loss float64) (float64, bool) {
	length := float32(1)
	if len(o.history) == 0 {
		length = 0.01
	}
	for range 20 {
		promised := o.sum(func(from, to int) (gain float64) {
			for i := from; i < to; i++ {
				weight, move := o.weights[i], length*o.direction[i]
				next := weight + move
				// A weight moves only downhill, and stops at zero rather than cross it.
				if move*o.steepest[i] <= 0 {
					next = weight
				} else if weight*next < 0 {
					next = 0
				}
				o.nextWeights[i] = next
				gain += float64((next - weight) * o.steepest[i])
			}
			return gain
		})
		if promised > 0 {
			if next := o.penalised(o.nextWeights, o.nextGradient); next <= loss-1e-4*promised {
				return next, true
			}
		}
		length /= 2
	}
	return loss, false
}

// remember takes the step that search found.
func (o *optimiser) remember() {
	var latest step
	if len(o.history) == remembered {
		latest, o.history = o.history[0], o.history[1:]
	} else {
		latest = step{weights: make([]float32, len(o.weights)), gradient: make([]float32, len(o.weights))}
	}
	squares := o.sum(func(from, to int) (squares float64) {
		for i := from; i < to; i++ {
			moved, change := o.nextWeights[i]-o.weights[i], o.nextGradient[i]-o.gradient[i]
			latest.weights[i], latest.gradient[i] = moved, change
			squares += float64(change * change * o.pace[i])
		}
		return squares
	})
	latest.product = o.sum(func(from, to int) float64 { return dot(latest.weights[from:to], latest.gradient[from:to]) })
	if latest.product > 0 {
		o.history, o.scale = append(o.history, latest), latest.product/squares
	}
	o.weights, o.nextWeights, o.gradient, o.nextGradient = o.nextWeights, o.weights, o.nextGradient, o.gradient
}
