package discriminant

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

type data struct {
	rows  [][]float64
	right []bool
}

func (d data) count(class bool) (n int) {
	for _, right := range d.right {
		if right == class {
			n++
		}
	}
	return n
}

func (d data) gaussian(m *Model, class bool) Gaussian {
	var raws []float64
	for i, row := range d.rows {
		if d.right[i] == class {
			raws = append(raws, m.Raw(row))
		}
	}
	mean, deviation := stat.MeanStdDev(raws, nil)
	return Gaussian{float64(len(raws)) / float64(len(d.rows)), mean, max(deviation, leastDeviation)}
}

// moments are all that Fisher's discriminant needs, for any choice of features.
type moments struct {
	gap    []float64     // the mean of the right less that of the wrong
	within *mat.SymDense // the pooled covariance
}

// moments needs two rows of each class.
func (d data) moments() moments {
	columns := len(d.rows[0])
	m := moments{make([]float64, columns), mat.NewSymDense(columns, nil)}
	for i, class := range []bool{false, true} {
		var cells []float64
		for k, row := range d.rows {
			if d.right[k] == class {
				cells = append(cells, row...)
			}
		}
		count := len(cells) / columns
		table := mat.NewDense(count, columns, cells)
		for column := range columns {
			m.gap[column] += float64(2*i-1) * stat.Mean(mat.Col(nil, column, table), nil)
		}
		var covariance mat.SymDense
		stat.CovarianceMatrix(&covariance, table, nil)
		covariance.ScaleSym(float64(count-1)/float64(len(d.rows)-2), &covariance)
		m.within.AddSym(m.within, &covariance)
	}
	return m
}

// fisher returns the weights that part the classes' means most for their spread, scaled to a spread of one.
// They are zero if the features do not part the means at all.
func (m moments) fisher(features []int) []float64 {
	// The ridge keeps features that are constant, or sums of others, from making the matrix singular.
	const ridge, leastUnit = 1e-6, 1e-9
	n := len(features)
	units, gap, within := make([]float64, n), mat.NewVecDense(n, nil), mat.NewSymDense(n, nil)
	for i, a := range features {
		units[i] = max(math.Hypot(math.Sqrt(m.within.At(a, a)), m.gap[a]), leastUnit)
		gap.SetVec(i, m.gap[a]/units[i])
		for j, b := range features[:i+1] {
			within.SetSym(i, j, m.within.At(a, b)/units[i]/units[j])
		}
		within.SetSym(i, i, within.At(i, i)+ridge)
	}
	var factors mat.Cholesky
	weights := make([]float64, n)
	solved := mat.NewVecDense(n, weights)
	if !factors.Factorize(within) || factors.SolveVecTo(solved, gap) != nil {
		return make([]float64, n)
	}
	if spread := math.Sqrt(mat.Dot(solved, gap)); spread > 0 {
		floats.Scale(1/spread, weights)
	}
	floats.Div(weights, units)
	return weights
}
