package ctc

import "math"

// The search sums probabilities as logs, at every step. Tables with interpolation are right to 3e-5, and take a
// fraction of the time of package math.
const stepsPerNat = 64

type curve [negligible*stepsPerNat + 2]float32

var (
	expCurve     = tabulate(func(x float64) float64 { return math.Exp(-x) })
	logPlusCurve = tabulate(func(x float64) float64 { return math.Log1p(math.Exp(-x)) })
)

func tabulate(f func(float64) float64) *curve {
	c := new(curve)
	for i := range c {
		c[i] = float32(f(float64(i) / stepsPerNat))
	}
	return c
}

// at takes x from zero up.
func (c *curve) at(x float32) float32 {
	if x >= negligible {
		return 0
	}
	x *= stepsPerNat
	i := int(x)
	return c[i] + (x-float32(i))*(c[i+1]-c[i])
}

// exp takes x from zero down.
func exp(x float32) float32 { return expCurve.at(-x) }

func logAdd(a, b float32) float32 {
	if a < b {
		a, b = b, a
	}
	return a + logPlusCurve.at(a-b)
}
