// Package discriminant is the accept/reject classifier of Hazen, Seneff and Polifroni (2002). A linear projection
// turns features into one raw score, and a Gaussian for each class turns that into log-odds.
package discriminant

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// A Model tells right from wrong.
type Model struct {
	Features []int     `json:"features"` // the columns that were selected, in the order of selection
	Weights  []float64 `json:"weights"`  // of those columns
	Right    Gaussian  `json:"right"`
	Wrong    Gaussian  `json:"wrong"`
	// Boundary is the raw score from which accepting made the fewest errors in training.
	Boundary float64 `json:"boundary"`
}

// A Gaussian describes the raw scores of one class.
type Gaussian struct {
	Prior     float64 `json:"prior"`
	Mean      float64 `json:"mean"`
	Deviation float64 `json:"deviation"`
}

// LeastExamples is how many examples of each class training needs.
const LeastExamples = 10

// Train selects features, projects them by Fisher's discriminant, refines that for the fewest errors, and fits the
// Gaussians. Selection holds out runs of neighbouring rows, so rows that depend on each other should be together.
func Train(rows [][]float64, right []bool) (*Model, error) {
	d := data{rows, right}
	if wrong := d.count(false); min(wrong, len(rows)-wrong) < LeastExamples {
		return nil, fmt.Errorf("%d are right and %d wrong, and training needs at least %d of each", len(rows)-wrong, wrong, LeastExamples)
	}
	for i, row := range rows {
		if slices.ContainsFunc(row, notFinite) {
			return nil, fmt.Errorf("example %d has a feature that is not a finite number", i+1)
		}
	}
	m := &Model{Features: d.selectFeatures()}
	if len(m.Features) == 0 {
		return nil, errors.New("no feature tells the right ones from the wrong")
	}
	m.Weights = d.moments().fisher(m.Features)
	d.refine(m)
	m.Right, m.Wrong = d.gaussian(m, true), d.gaussian(m, false)
	return m, m.Check(len(rows[0]))
}

// Raw returns the projection of a row of all the features.
func (m *Model) Raw(row []float64) float64 {
	raw := 0.0
	for i, feature := range m.Features {
		raw += m.Weights[i] * row[feature]
	}
	return raw
}

// LogOdds returns the log of p(raw | right) P(right) over p(raw | wrong) P(wrong). Far enough out, the wider Gaussian
// wins on both sides. The odds stay level past that turning point, so that a better raw score never lowers them.
func (m *Model) LogOdds(raw float64) float64 {
	right, wrong := math.Pow(m.Right.Deviation, -2), math.Pow(m.Wrong.Deviation, -2)
	turn := (m.Right.Mean*right - m.Wrong.Mean*wrong) / (right - wrong)
	if right > wrong {
		raw = min(raw, turn)
	} else if right < wrong {
		raw = max(raw, turn)
	}
	return m.Right.logJoint(raw) - m.Wrong.logJoint(raw)
}

func (g Gaussian) logJoint(raw float64) float64 {
	z := (raw - g.Mean) / g.Deviation
	return math.Log(g.Prior/g.Deviation) - z*z/2
}

// Check refuses a model that could not have been trained on rows of this many columns.
func (m *Model) Check(columns int) error {
	sound := func(g Gaussian) bool {
		return g.Prior > 0 && g.Prior < 1 && math.Abs(g.Mean) < largest && g.Deviation >= leastDeviation && g.Deviation < largest
	}
	switch {
	case len(m.Features) == 0 || len(m.Features) != len(m.Weights):
		return fmt.Errorf("the classifier has %d features and %d weights", len(m.Features), len(m.Weights))
	case slices.Min(m.Features) < 0 || slices.Max(m.Features) >= columns:
		return fmt.Errorf("the classifier names a feature that is not among the %d", columns)
	case !sound(m.Right) || !sound(m.Wrong) || notFinite(m.Boundary) || slices.ContainsFunc(m.Weights, notFinite):
		return errors.New("the classifier has a number that is out of range")
	}
	return nil
}

// Raw scores have a deviation of about 1. Numbers are kept within bounds at which no product or square overflows.
const (
	leastDeviation = 1e-3
	largest        = 1e50
)

func notFinite(x float64) bool { return !(math.Abs(x) < largest) }
