package train

import (
	"fmt"
	"math"
	"slices"

	"github.com/lattent/lattent/decoder/pipeline"
	"github.com/lattent/lattent/internal/confidence"
	"github.com/lattent/lattent/internal/private"
	"github.com/lattent/lattent/internal/score"
)

// folds is how many runs the examples are cut into, so that each can be scored by an SVM that has not seen it.
const folds = 4

// A fold is some examples, and an SVM that was trained on all the others.
type fold struct {
	first, end int
	arcs       *confidence.ArcModel
}

// learnArcs trains the judge's SVM on the arcs that the first search left, and tunes its weight in the second.
// It returns no folds if the lattices have no times.
func (t *Tuner) learnArcs(c condition, judge *confidence.Judge, first []*pipeline.Utterance) ([]fold, error) {
	for _, example := range c.set {
		if !confidence.ConditionsOf(example.Lattice, c.words != nil).Times {
			t.Report(fmt.Sprintf("%s: %s has no word times, so confidence is a calibrated posterior", c, example.Lattice.ID))
			return nil, nil
		}
	}
	examples, err := each(len(first), t.Jobs, func(i int) (confidence.ArcExample, error) {
		return confidence.NewArcExample(private.Of(first[i].Search).Arcs, c.set[i].Reference.Words)
	})
	if err != nil {
		return nil, err
	}
	conditions := confidence.ConditionsOf(c.set[0].Lattice, c.words != nil)
	all, err := each(folds+1, t.Jobs, func(i int) (f fold, err error) {
		f.first, f.end = min(i, folds)*len(examples)/folds, min(i+1, folds)*len(examples)/folds // the last leaves out nothing
		f.arcs, err = confidence.TrainArcs(slices.Concat(examples[:f.first], examples[f.end:]), conditions)
		t.Tick()
		return f, err
	})
	if err != nil {
		return nil, err
	}
	for _, f := range all[:folds] {
		for _, example := range examples[f.first:f.end] {
			f.arcs.Score(example.Arcs)
		}
	}
	if err := t.tuneRescoring(c, &judge.Rescoring, first); err != nil {
		return nil, err
	}
	judge.Arcs = all[folds].arcs
	return all[:folds], nil
}

// tuneRescoring searches the survivors alone, which already have their scores. Rescoring that does not help is off.
func (t *Tuner) tuneRescoring(c condition, r *confidence.Rescoring, first []*pipeline.Utterance) error {
	alone, rescored := searchAlone(t.Model), slices.Clone(c.set)
	evaluate := func() (score.Counts, error) {
		for i, u := range first {
			rescored[i].Lattice = private.Of(u.Search).Arcs.Rescored(*r, u.Search.Scales.LMScale)
		}
		counts, err := rescored.Evaluate(pipeline.Config{Model: alone, LM: c.words, EntityThreshold: new(0.0)}, t.Jobs)
		t.Tick()
		return score.Sum(counts), err
	}
	before, err := evaluate()
	if err != nil {
		return err
	}
	*r = confidence.Rescoring{Weight: 20, Offset: 0.4}
	after, err := climb(evaluate, []knob{{&r.Weight, 5, 0, 40}, {&r.Offset, 0.08, 0, 1}})
	if merit(after) <= merit(before) {
		*r, after = confidence.Rescoring{}, before
	}
	t.Report(fmt.Sprintf("%s: arc weight %.2f, offset %.2f; held out, WER goes from %.2f to %.2f", c, r.Weight, r.Offset, before.WER(), after.WER()))
	return err
}

// heldOut decodes each example as if the judge's SVM had not been trained on it.
func (t *Tuner) heldOut(c condition, judge *confidence.Judge, all []fold, config pipeline.Config) (found []*pipeline.Utterance, err error) {
	defer func(whole *confidence.ArcModel) { judge.Arcs = whole }(judge.Arcs)
	if all == nil {
		all = []fold{{0, len(c.set), nil}}
	}
	// Every example is a path that the search itself chose: no entity is worth a detour.
	config.Model, config.LM, config.KeepSearch, config.WordErrorCost = t.Model, c.words, true, new(math.Inf(1))
	for _, f := range all {
		judge.Arcs = f.arcs
		some, err := c.set[f.first:f.end].Decode(config, t.Jobs)
		if err != nil {
			return nil, err
		}
		found = append(found, some...)
	}
	t.Tick()
	return found, nil
}

// each does some work for the numbers below count.
func each[T any](count, jobs int, work func(int) (T, error)) ([]T, error) {
	numbers := make([]int, count)
	for i := range numbers {
		numbers[i] = i
	}
	return inParallel(numbers, jobs, func() func(int) (T, error) { return work })
}
