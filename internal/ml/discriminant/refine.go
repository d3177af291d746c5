package discriminant

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// refine is minimum classification error training. It moves the boundary and each weight in turn to where the
// fewest rows are misclassified, until no move helps. Every move mends at least one error, so it ends.
func (d data) refine(m *Model) {
	// A weight turns about its feature's mean, or else every change of it would drag the boundary along.
	directions, means := make([][]float64, len(m.Features)), make([]float64, len(m.Features))
	for i, feature := range m.Features {
		column := make([]float64, len(d.rows))
		for k, row := range d.rows {
			column[k] = row[feature]
		}
		directions[i], means[i] = column, stat.Mean(column, nil)
		for k := range column {
			column[k] -= means[i]
		}
	}
	m.Boundary = (d.gaussian(m, true).Mean + d.gaussian(m, false).Mean) / 2
	lower := slices.Repeat([]float64{-1}, len(d.rows))
	for before := len(d.rows) + 1; d.errors(m) < before; {
		before = d.errors(m)
		m.Boundary += d.bestStep(m, lower)
		for i, direction := range directions {
			step := d.bestStep(m, direction)
			m.Weights[i], m.Boundary = m.Weights[i]+step, m.Boundary+step*means[i]
		}
	}
}

func (d data) errors(m *Model) (errors int) {
	for i, row := range d.rows {
		if (m.Raw(row) >= m.Boundary) != d.right[i] {
			errors++
		}
	}
	return errors
}

// A crossing is the step at which a row passes the boundary, and what that adds to the errors.
type crossing struct {
	step   float64
	change int
}

// bestStep returns the multiple of a direction that, added to the raw scores, leaves the fewest errors, or zero if
// none does better than that. The count changes only at crossings, so the search is exact.
func (d data) bestStep(m *Model, direction []float64) float64 {
	crossings := make([]crossing, 0, len(d.rows))
	for i, row := range d.rows {
		if direction[i] == 0 {
			continue
		}
		c := crossing{(m.Boundary - m.Raw(row)) / direction[i], 1}
		if (direction[i] > 0) == d.right[i] {
			c.change = -1
		}
		crossings = append(crossings, c)
	}
	slices.SortFunc(crossings, func(a, b crossing) int { return cmp.Compare(a.step, b.step) })
	errors := 0 // beyond those at a step of zero
	for _, c := range crossings {
		if c.step < 0 {
			errors -= c.change
		}
	}
	best, fewest := 0.0, 0
	for i := 1; i < len(crossings); i++ {
		errors += crossings[i-1].change
		low, high := crossings[i-1].step, crossings[i].step
		if step := (low + high) / 2; low < high && (errors < fewest || errors == fewest && math.Abs(step) < math.Abs(best)) {
			best, fewest = step, errors
		}
	}
	return best
}
