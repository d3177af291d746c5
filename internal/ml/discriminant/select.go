package discriminant

import (
	"slices"

	"gonum.org/v1/gonum/integrate"
	"gonum.org/v1/gonum/stat"
)

const folds = 5

// A fold is some rows, and the moments of the others.
type fold struct {
	data
	others moments
}

// split cuts each class into equal runs, so that every fold has some of both.
func (d data) split() []fold {
	sizes, seen := map[bool]int{true: d.count(true), false: d.count(false)}, map[bool]int{}
	split, others := make([]fold, folds), make([]data, folds)
	for i, right := range d.right {
		for f := range folds {
			into := &others[f]
			if f == seen[right]*folds/sizes[right] {
				into = &split[f].data
			}
			into.rows, into.right = append(into.rows, d.rows[i]), append(into.right, right)
		}
		seen[right]++
	}
	for f := range split {
		split[f].others = others[f].moments()
	}
	return split
}

// selectFeatures adds the feature that helps most, until none does. The measure is the held-out area under the ROC
// curve: a count of errors is too coarse, as most features alone cannot beat accepting everything.
func (d data) selectFeatures() []int {
	const chance, leastGain = 0.5, 1e-4
	var chosen []int
	split, reached := d.split(), chance
	for {
		best, bestArea := -1, reached+leastGain
		for feature := range d.rows[0] {
			if slices.Contains(chosen, feature) {
				continue
			}
			area := 0.0
			for _, f := range split {
				area += f.area(append(slices.Clip(chosen), feature)) / folds
			}
			if area > bestArea {
				best, bestArea = feature, area
			}
		}
		if best < 0 {
			return chosen
		}
		chosen, reached = append(chosen, best), bestArea
	}
}

func (f fold) area(features []int) float64 {
	raws, right := f.sorted(&Model{Features: features, Weights: f.others.fisher(features)})
	detected, falseAlarms, _ := stat.ROC(nil, raws, right, nil)
	return integrate.Trapezoidal(falseAlarms, detected)
}

// sorted returns the raw scores from the lowest, and their classes.
func (d data) sorted(m *Model) (raws []float64, right []bool) {
	raws, right = make([]float64, len(d.rows)), slices.Clone(d.right)
	for i, row := range d.rows {
		raws[i] = m.Raw(row)
	}
	stat.SortWeightedLabeled(raws, right, nil)
	return raws, right
}
