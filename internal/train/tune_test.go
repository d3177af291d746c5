package train

import (
	"math"
	"slices"
	"testing"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/testkit/testenv"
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

// jointModel finds its entities in the search, so that their weights are tuned too.
func jointModel() *engine.Model { return engine.NewModel(must(engine.English()).Entities) }

func tuned(t *testing.T, set Set, start engine.Tuning, jobs int) *engine.Model {
	t.Helper()
	tuner := Tuner{Model: jointModel(), Jobs: jobs, Report: func(string) {}, Tick: func() {}}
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
	set, poor := someExamples(t), jointModel()
	poor.Tuning.Estimated = engine.Weights{EntityWeight: 0.6, EntityBias: 9}
	one, three := tuned(t, set, poor.Tuning, 1), tuned(t, set, poor.Tuning, 3)
	before, after := measure(set, engine.Config{Model: poor}), measure(set, engine.Config{Model: one})
	if objective(after) <= objective(before) || one.Tuning != three.Tuning {
		t.Errorf("the merit went from %.1f to %.1f; one job gave %+v, and three %+v", objective(before), objective(after), one.Tuning, three.Tuning)
	}
	if one.Tuning.WithLM != poor.Tuning.WithLM {
		t.Errorf("lattices without LM scores changed the weights for those with them to %+v", one.Tuning.WithLM)
	}
}

func TestWhatLatticesStateIsNotTuned(t *testing.T) {
	set := someExamples(t)[:1]
	set[0].Lattice.Stated.LMScale = new(9.0)
	if got := tuned(t, set, engine.NewModel(new(lm.EntityModel)).Tuning, 1).Tuning; got.Estimated.LMScale != 0 || got.Alone.LMScale != 0 {
		t.Errorf("got %+v", got)
	}
}
