package svm

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/lattent/lattent/internal/ml/vector"
)

// MaxWidth is the most features that a dense machine reads.
const MaxWidth = 128

// A Dense machine tells two classes apart by a few real features.
type Dense struct {
	kernel Kernel
	width  int
	scales []float32 // for each feature: its lowest and highest value, its mean and its factor
	// weights holds the bias and a weight for each feature. For the quadratic kernel there follow the weights of the
	// products x[i]·x[j], for each i and each j up to i.
	weights []float32

	squaring sync.Once
	squared  []float32
}

// TrainDense learns from examples, which holds width features for each label, one example after another.
func TrainDense(examples []float32, width int, positive []bool, o Options) (*Dense, error) {
	o, err := o.withDefaults()
	if err != nil {
		return nil, err
	}
	if width < 1 || width > MaxWidth || len(examples)%width != 0 {
		return nil, fmt.Errorf("%d values do not make examples of %d features, of which there may be 1 to %d", len(examples), width, MaxWidth)
	}
	if err := checkLabels(positive, len(examples)/width); err != nil {
		return nil, err
	}
	if at := slices.IndexFunc(examples, notFinite); at >= 0 {
		return nil, fmt.Errorf("feature %d of example %d is %v", at%width+1, at/width+1, examples[at])
	}
	m := &Dense{kernel: o.Kernel, width: width, scales: findScales(examples, width, o.Standardise), weights: make([]float32, denseWeights(o.Kernel, width))}
	s := &denseSpace{m, float32(o.Constant), make([]float32, len(examples)), make([]float64, len(positive))}
	for i := range positive {
		m.scale(s.example(i), examples[i*width:][:width])
		s.norms[i] = o.similarity(float64(dot(s.example(i), s.example(i))))
	}
	solve(s, positive, make([]float64, len(positive)), o)
	if slices.ContainsFunc(m.weights, notFinite) {
		return nil, errors.New("the features are too large for an SVM unless they are standardised")
	}
	return m, nil
}

func notFinite(value float32) bool { return value-value != 0 }

func denseWeights(kernel Kernel, width int) int {
	if kernel == Quadratic {
		return (width + 1) * (width + 2) / 2
	}
	return width + 1
}

func findScales(examples []float32, width int, standardise bool) []float32 {
	if !standardise {
		return slices.Repeat([]float32{-math.MaxFloat32, math.MaxFloat32, 0, 1}, width)
	}
	var scales []float32
	column := make([]float64, len(examples)/width)
	for feature := range width {
		for i := range column {
			column[i] = float64(examples[i*width+feature])
		}
		mean, deviation := stat.PopMeanStdDev(column, nil)
		factor := 0.0
		if deviation > 1e-20 {
			factor = 1 / (deviation * math.Sqrt(float64(width)))
		}
		scales = append(scales, float32(floats.Min(column)), float32(floats.Max(column)), float32(mean), float32(factor))
	}
	return scales
}

// Width returns the number of features.
func (m *Dense) Width() int { return m.width }

// Score returns the decision value of Width features, which is above zero for the positive class.
// A feature that is NaN counts as its mean. It does not allocate.
func (m *Dense) Score(features []float32) float32 {
	var scaled [MaxWidth]float32
	m.scale(scaled[:m.width], features[:m.width])
	return m.scoreScaled(scaled[:m.width])
}

// ScoreEach is Score for examples that lie one after another. For the quadratic kernel it is several times as fast, and
// differs in rounding.
func (m *Dense) ScoreEach(examples []float32) []float32 {
	const rows = 4 * vector.BlockRows
	width, square := m.width, m.square()
	columns, scores := len(square)/width, make([]float32, len(examples)/width)
	var scaled, products [rows * MaxWidth]float32
	for first := 0; first < len(scores); first += rows {
		block := scores[first:min(first+rows, len(scores))]
		for i := range block {
			m.scale(scaled[i*width:][:width], examples[(first+i)*width:][:width])
			copy(products[i*columns:], m.weights[1:][:width])
		}
		vector.Multiply(products[:], vector.Matrix{Numbers: scaled[:], Down: width, Across: 1}, square, len(block), width, columns)
		for i := range block {
			block[i] = m.weights[0] + dot(products[i*columns:], scaled[i*width:][:width])
		}
	}
	return scores
}

// square returns the weights of the products as a matrix, in rows of whole blocks. Training must be over.
func (m *Dense) square() []float32 {
	m.squaring.Do(func() {
		columns := (m.width + vector.BlockColumns - 1) / vector.BlockColumns * vector.BlockColumns
		m.squared = make([]float32, m.width*columns)
		for i, rest := 0, m.weights[1+m.width:]; len(rest) > 0; i++ {
			rest = rest[copy(m.squared[i*columns:], rest[:i+1]):]
		}
	})
	return m.squared
}

func (m *Dense) scale(scaled, features []float32) {
	for i, value := range features {
		s := (*[4]float32)(m.scales[4*i:])
		switch {
		case value >= s[0] && value <= s[1]:
		case value < s[0]:
			value = s[0]
		case value > s[1]:
			value = s[1]
		default:
			value = s[2]
		}
		scaled[i] = (value - s[2]) * s[3]
	}
}

func (m *Dense) scoreScaled(x []float32) float32 {
	sum := m.weights[0] + dot(m.weights[1:], x)
	// Two rows of the triangle at a time share the loads of x, and keep two chains of additions going.
	rest := m.weights[1+len(x):]
	for i := 0; len(rest) > 0; i += 2 {
		if i+1 == len(x) {
			return sum + x[i]*dot(rest, x)
		}
		first, second, head := rest[:i+1], rest[i+1:2*i+3], x[:i+1]
		a, b := first[i]*x[i], second[i]*x[i]
		c, d := float32(0), second[i+1]*x[i+1]
		for j := 1; j < len(head); j += 2 {
			a += first[j-1] * head[j-1]
			b += second[j-1] * head[j-1]
			c += first[j] * head[j]
			d += second[j] * head[j]
		}
		sum += x[i]*(a+c) + x[i+1]*(b+d)
		rest = rest[2*i+3:]
	}
	return sum
}

func dot(weights, x []float32) (sum float32) {
	weights = weights[:len(x)]
	for i, value := range x {
		sum += weights[i] * value
	}
	return sum
}

func addScaled(weights []float32, factor float32, x []float32) {
	weights = weights[:len(x)]
	for i, value := range x {
		weights[i] += factor * value
	}
}

type denseSpace struct {
	*Dense
	constant float32
	scaled   []float32
	norms    []float64
}

func (s *denseSpace) example(i int) []float32  { return s.scaled[i*s.width:][:s.width] }
func (s *denseSpace) score(i int) float64      { return float64(s.scoreScaled(s.example(i))) }
func (s *denseSpace) selfKernel(i int) float64 { return s.norms[i] }

// add uses (c + x·y)² = c² + 2c Σ x[i]y[i] + Σ x[i]²y[i]² + 2 Σ x[i]x[j]y[i]y[j], the last over j < i.
func (s *denseSpace) add(example int, step float64) {
	x, factor := s.example(example), float32(step)
	if s.kernel == Linear {
		s.weights[0] += s.constant * factor
		addScaled(s.weights[1:], factor, x)
		return
	}
	s.weights[0] += s.constant * s.constant * factor
	addScaled(s.weights[1:], 2*s.constant*factor, x)
	row := s.weights[1+len(x):]
	for i, value := range x {
		addScaled(row, 2*factor*value, x[:i])
		row[i] += factor * value * value
		row = row[i+1:]
	}
}
