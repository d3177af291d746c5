package train

import (
	"fmt"
	"slices"

	"github.com/lattent/lattent/internal/text/metrics"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/model/confidence"
)

// folds is how many runs the examples are cut into, so that each can be scored by an SVM that has not seen it.
const folds = 4

// heldOutArcs is a rescorer that has, for each lattice, an SVM which was trained on the other folds.
type heldOutArcs struct {
	*confidence.ArcModel // of all the examples
	bySource             map[string]*confidence.ArcModel
}

func (r heldOutArcs) Probabilities(a *confidence.Arcs) []float64 {
	return r.bySource[a.Lattice.Source+a.Lattice.ID].Probabilities(a)
}

// knownArcs is a rescorer for one lattice, whose probabilities are already worked out.
type knownArcs struct {
	engine.Rescorer
	probabilities []float64
}

func (r knownArcs) Probabilities(*confidence.Arcs) []float64 { return r.probabilities }

// learnArcs trains the SVM on the arcs that the first search left, and tunes its weight in the second. It returns
// nil if the lattices have no times.
func (t *Tuner) learnArcs(c condition, learned *confidence.LatticeModel, first []*engine.Hypothesis) (engine.Rescorer, error) {
	for _, example := range c.set {
		if !confidence.ConditionsOf(example.Lattice, c.words != nil).Times {
			t.Report(fmt.Sprintf("%s: %s has no word times, so confidence is a calibrated posterior", c, example.Lattice.ID))
			return nil, nil
		}
	}
	examples, err := each(len(first), t.Jobs, func(i int) (confidence.ArcExample, error) {
		return confidence.NewArcExample(first[i].Search.Arcs, c.set[i].Reference.Words)
	})
	if err != nil {
		return nil, err
	}
	conditions := confidence.ConditionsOf(c.set[0].Lattice, c.words != nil)
	start := func(fold int) int { return min(fold, folds) * len(examples) / folds }
	models, err := each(folds+1, t.Jobs, func(fold int) (*confidence.ArcModel, error) { // the last leaves out nothing
		defer t.Tick()
		return confidence.TrainArcs(slices.Concat(examples[:start(fold)], examples[start(fold+1):]), conditions)
	})
	if err != nil {
		return nil, err
	}
	learned.Arcs = models[folds]
	heldOut := heldOutArcs{learned.Arcs, map[string]*confidence.ArcModel{}}
	for fold := range folds {
		for _, example := range c.set[start(fold):start(fold+1)] {
			heldOut.bySource[example.Lattice.Source+example.Lattice.ID] = models[fold]
		}
	}
	return heldOut, t.tuneRescoring(c, &learned.Rescoring, first, heldOut)
}

// tuneRescoring repeats only the second search. Rescoring that does not help is off.
func (t *Tuner) tuneRescoring(c condition, r *confidence.Rescoring, first []*engine.Hypothesis, rescorer engine.Rescorer) error {
	numbers, known := make([]int, len(first)), make([]knownArcs, len(first))
	for i, h := range first {
		numbers[i], known[i] = i, knownArcs{rescorer, rescorer.Probabilities(h.Search.Arcs)}
	}
	evaluate := func() (metrics.Counts, error) {
		counts, err := inParallel(numbers, t.Jobs, func() func(int) (metrics.Counts, error) {
			e := engine.New(engine.Config{Model: searchAlone(t.Model), LM: c.words})
			return func(i int) (metrics.Counts, error) {
				h, err := e.RescoreArcs(*first[i], known[i], *r)
				found := metrics.Utterance{Words: h.Texts()}
				for _, entity := range h.Candidates {
					found.Entities = append(found.Entities, metrics.Entity{Type: entity.Type, Start: entity.First, End: entity.Last + 1})
				}
				return metrics.Compare(c.set[i].Reference, found), err
			}
		})
		t.Tick()
		return metrics.Sum(counts), err
	}
	before, err := evaluate()
	if err != nil {
		return err
	}
	*r = confidence.Rescoring{Weight: 20, Offset: 0.4}
	after, err := optimise(evaluate, []parameter{{&r.Weight, 5, 0, 40}, {&r.Offset, 0.08, 0, 1}})
	if objective(after) <= objective(before) {
		*r, after = confidence.Rescoring{}, before
	}
	t.Report(fmt.Sprintf("%s: arc weight %.2f, offset %.2f; held out, WER goes from %.2f to %.2f", c, r.Weight, r.Offset, before.WER(), after.WER()))
	return err
}

// each does some work for the numbers below count.
func each[T any](count, jobs int, work func(int) (T, error)) ([]T, error) {
	numbers := make([]int, count)
	for i := range numbers {
		numbers[i] = i
	}
	return inParallel(numbers, jobs, func() func(int) (T, error) { return work })
}
