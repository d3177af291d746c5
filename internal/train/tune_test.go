package train

import (
	"math"
	"slices"
	"testing"

	"github.com/lattent/lattent/decoder/pipeline"
	"github.com/lattent/lattent/internal/testenv"
	"github.com/lattent/lattent/lm"
)

func TestPeak(t *testing.T) {
	for y, want := range map[[5]float64]float64{
		{-6.25, -2.25, -0.25, -0.25, -2.25}: 0.5,
		{3, 3, 3, 3, 3}:                     0,
		{1, 2, 3, 4, 5}:                     2,
		{0, -1, -3, -6, -10}:                -2,
		{9, 4, 1, 0, 1}:                     -2,
	} {
		if got := peak(y); math.Abs(got-want) > 1e-9 {
			t.Errorf("%v: got %g, want %g", y, got, want)
		}
	}
}

func tuned(t *testing.T, set Set, start pipeline.Tuning, jobs int) *pipeline.Model {
	t.Helper()
	tuner := Tuner{Model: must(pipeline.English()), Jobs: jobs, Report: func(string) {}, Tick: func() {}}
	tuner.Model.Tuning = start
	if err := tuner.Tune(set); err != nil {
		t.Fatal(err)
	}
	return tuner.Model
}

func someExamples(t *testing.T) Set {
	t.Helper()
	set := readSet(t, testenv.Root("testdata/lattices"), testenv.Root("testdata/reference.conll"))
	slices.SortStableFunc(set, func(a, b Example) int { return len(a.Lattice.Links) - len(b.Lattice.Links) })
	return set[:6] // the smallest, since tuning decodes each some hundred times
}

func TestTuningMendsPoorWeightsWhateverTheJobs(t *testing.T) {
	set, poor := someExamples(t), must(pipeline.English())
	poor.Tuning.Estimated = pipeline.Weights{EntityWeight: 0.6, EntityBias: 9}
	one, three := tuned(t, set, poor.Tuning, 1), tuned(t, set, poor.Tuning, 3)
	before, after := measure(set, pipeline.Config{Model: poor}), measure(set, pipeline.Config{Model: one})
	if merit(after) <= merit(before) || one.Tuning != three.Tuning {
		t.Errorf("the merit went from %.1f to %.1f; one job gave %+v, and three %+v", merit(before), merit(after), one.Tuning, three.Tuning)
	}
	if one.Tuning.WithLM != poor.Tuning.WithLM {
		t.Errorf("lattices without LM scores changed the weights for those with them to %+v", one.Tuning.WithLM)
	}
}

func TestWhatLatticesStateIsNotTuned(t *testing.T) {
	set := someExamples(t)[:1]
	set[0].Lattice.Stated.LMScale = new(9.0)
	if got := tuned(t, set, pipeline.NewModel(new(lm.EntityModel)).Tuning, 1).Tuning; got.Estimated.LMScale != 0 || got.Alone.LMScale != 0 {
		t.Errorf("got %+v", got)
	}
}
