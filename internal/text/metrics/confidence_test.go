package metrics

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
)

func TestCurvesOfFourTrials(t *testing.T) {
	trials := NewTrials([]float64{1, 0.25, math.NaN(), 0.5, 0.5}, []bool{true, false, true, true, false})
	if q := trials.Quality(); q.AUC != 0.875 || q.CalibrationError != 0.0625 || q.ErrorsCaught != 50 {
		t.Errorf("got %+v", q)
	}
	if got, want := trials.ROC(), []ROCPoint{{0.25, 0, 0}, {0.5, 0, 50}, {1, 50, 100}, {math.Inf(1), 100, 100}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if got, want := trials.Reliability(), []Bin{{1, 0.25, 0}, {2, 0.5, 0.5}, {1, 1, 1}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestJudgePrefersTheMentionThatWasSaid(t *testing.T) {
	got := Verify(
		Utterance{Words: strings.Fields("gone to ghana"), Entities: []Entity{{Type: "LOC", Start: 2, End: 3}}},
		Utterance{Words: strings.Fields("Ghana to Ghana"), Entities: []Entity{{Type: "LOC", Start: 0, End: 1}, {Type: "LOC", Start: 2, End: 3}}})
	if want := (Verdict{Words: []bool{false, true, true}, Entities: []bool{false, true}}); !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestPairedTrialsCancel(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	system, baseline := make([]Trials, 100), make([]Trials, 100)
	for i := range 1000 {
		p := random.Float64()
		right := random.Float64() < p
		system[i/10], baseline[i/10] = append(system[i/10], Trial{p, right}), append(baseline[i/10], Trial{p * p, right})
	}
	b := ResampleTrials(system, 1)
	alone, difference := b.Estimates(), b.Minus(ResampleTrials(baseline, 1))
	if alone.AUC.Low > 5.0/6 || alone.AUC.High < 5.0/6 || difference.AUC != (Estimate{}) || difference.NCE.Low <= 0 {
		t.Errorf("got %+v, and a difference of %+v", alone, difference)
	}
}
