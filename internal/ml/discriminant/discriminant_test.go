package discriminant

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// sample draws classes whose first column is shifted by 2 and whose second is the first's noise, half of it.
// The others are a constant, a copy of the first, and noise of their own.
func sample(seed uint64, n int) data {
	random := rand.New(rand.NewPCG(seed, 0))
	var d data
	for range n {
		right, shared, own := random.IntN(4) > 0, random.NormFloat64(), random.NormFloat64()
		signal := shared + own
		if right {
			signal += 2
		}
		d.rows = append(d.rows, []float64{signal, 1000 * shared, 7, signal, random.NormFloat64()})
		d.right = append(d.right, right)
	}
	return d
}

func TestFisherFindsTheKnownDirection(t *testing.T) {
	weights := sample(1, 20000).moments().fisher([]int{0, 1, 2})
	if math.Abs(weights[0]-1) > 0.03 || math.Abs(weights[1]*1000+1) > 0.03 || math.Abs(weights[2]) > 1e-6 {
		t.Errorf("got %v, want 1, -0.001 and 0", weights)
	}
}

func TestTrainingFindsTheTrueOdds(t *testing.T) {
	d := sample(2, 5000)
	m, err := Train(d.rows, d.right)
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(m.Features, []int{0, 1}) {
		t.Errorf("selected %v", m.Features)
	}
	for _, x := range []float64{0, 1, 2} {
		if got, want := m.LogOdds(m.Raw([]float64{x, 0})), math.Log(3)+2*x-2; math.Abs(got-want) > 0.2 {
			t.Errorf("at %v: got %v, want %v", x, got, want)
		}
	}
}

// A few wild values pull Fisher's direction away from one that makes no errors.
func TestRefiningMendsFishersErrors(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 0))
	var d data
	for i := range 500 {
		x, y := random.NormFloat64(), random.NormFloat64()
		if i%25 == 0 {
			x *= 40
		}
		d.rows, d.right = append(d.rows, []float64{x, y}), append(d.right, x+y > 0)
	}
	m := &Model{Features: []int{0, 1}, Weights: d.moments().fisher([]int{0, 1})}
	before := d.errors(m)
	d.refine(m)
	if before < 50 || d.errors(m) > 5 {
		t.Errorf("the errors went from %d to %d", before, d.errors(m))
	}
}

func TestOddsNeverFall(t *testing.T) {
	for _, deviation := range []float64{0.5, 1, 2} {
		m := Model{Right: Gaussian{0.9, 1, deviation}, Wrong: Gaussian{0.1, -1, 1}}
		for raw := -20.0; raw < 20; raw++ {
			if !(m.LogOdds(raw+1) >= m.LogOdds(raw)) {
				t.Fatalf("with a deviation of %v, the odds fall after %v", deviation, raw)
			}
		}
	}
}

func TestUselessDataIsRefused(t *testing.T) {
	d := sample(4, 100)
	for want, bad := range map[string]data{
		"100 are right and 0 wrong": {d.rows, slices.Repeat([]bool{true}, 100)},
		"no feature":                {slices.Repeat([][]float64{{1, 0}}, 100), d.right},
		"not a finite number":       {slices.Repeat([][]float64{{math.NaN()}}, 100), d.right},
	} {
		if _, err := Train(bad.rows, bad.right); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
