package logistic

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestFitFindsTheWeightsThatMadeTheData(t *testing.T) {
	random, truth := rand.New(rand.NewPCG(1, 2)), Model{2, -1, 0.5}
	var examples Examples
	for range 20000 {
		row := []float64{random.NormFloat64(), 3 * random.NormFloat64()}
		examples.Add(row, random.Float64() < truth.Probability(row))
	}
	got, err := examples.Fit(1)
	for i, want := range truth {
		if err != nil || math.Abs(got[i]-want) > 0.1 {
			t.Fatalf("got %v, %v; want %v", got, err, truth)
		}
	}
}

func TestSeparableDataGivesFiniteWeightsAndOneClassNone(t *testing.T) {
	var examples Examples
	examples.Add([]float64{5}, true)
	if got, err := examples.Fit(0); got != nil || err != nil {
		t.Errorf("one class: got %v, %v", got, err)
	}
	examples.Add([]float64{-5}, false)
	if got, err := examples.Fit(1); err != nil || !(got[0] > 0 && got[0] < 5) {
		t.Errorf("got %v, %v", got, err)
	}
}
