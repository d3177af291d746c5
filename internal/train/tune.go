package train

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/lattent/lattent/internal/text/metrics"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/model/tagger"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

// A Tuner sets a model's weights.
type Tuner struct {
	Model *engine.Model
	LM    *lm.Model // the recogniser's, or nil
	Jobs  int
	// Report gets a line for each set of weights once it is tuned, and Tick is called for each pass over the data.
	Report func(string)
	Tick   func()
	// BestOnly leaves the weights for all but the best source of LM scores as they are.
	BestOnly bool
}

// A parameter is one weight, the step by which to try it first, and its range.
type parameter struct {
	value           *float64
	step, low, high float64
}

// Tune sets the weights for text, and for every source of LM scores that the set can stand for: each poorer source
// is had by hiding the better one.
func (t *Tuner) Tune(set Set) error {
	t.Model.Confidence = nil
	if err := t.tuneText(set); err != nil {
		return err
	}
	for _, c := range t.conditions(set) {
		if err := t.tuneSource(c); err != nil {
			return err
		}
	}
	return nil
}

// isNeural reports whether the entities come from a tagger whose probabilities need no bias.
func (t *Tuner) isNeural() bool { return t.Model.Method == tagger.NeuralMethod }

func (t *Tuner) tuneText(set Set) error {
	trueText, err := set.TrueText()
	if err != nil || t.isNeural() {
		return err
	}
	tuning := &t.Model.Tuning
	counts, err := optimise(t.trial(trueText, nil), []parameter{{&tuning.TextBias, 0.75, -10, 10}, {&tuning.TextThreshold, 0.1, 0, 0.9}})
	if err != nil {
		return err
	}
	t.Report(fmt.Sprintf("true text: entity bias %.2f, threshold %.2f; F1 %.1f", tuning.TextBias, tuning.TextThreshold, counts.F1()))
	return nil
}

// A condition is the examples that stand for one source of LM scores, and the LM to decode them with, if any.
type condition struct {
	set    Set
	source lattice.LMSource
	words  *lm.Model
}

func (c condition) String() string {
	return map[lattice.LMSource]string{
		lattice.StatedLM: "with the recogniser's LM", lattice.EstimatedLM: "with LM scores from posteriors", lattice.NoLM: "with no other LM",
	}[c.source]
}

// conditions returns those that the set can stand for, best first.
func (t *Tuner) conditions(set Set) (all []condition) {
	for _, source := range []lattice.LMSource{lattice.StatedLM, lattice.EstimatedLM, lattice.NoLM} {
		c := condition{set.withSource(source), source, nil}
		if source == lattice.StatedLM && t.LM != nil {
			c.set, c.words = slices.DeleteFunc(slices.Clone(set), func(e Example) bool { return e.Lattice.Transcript }), t.LM
		}
		if len(c.set) > 0 && (len(all) == 0 || !t.BestOnly) {
			all = append(all, c)
		}
	}
	return all
}

// withSource returns the examples whose lattices have a source of LM scores, with any better one hidden.
func (s Set) withSource(source lattice.LMSource) (chosen Set) {
	for _, example := range s {
		l := *example.Lattice
		l.HasLM = l.HasLM && source == lattice.StatedLM
		l.HasPosteriors = l.HasPosteriors && source != lattice.NoLM
		if l.OwnLM() == source && !l.Transcript {
			chosen = append(chosen, Example{&l, example.Reference})
		}
	}
	return chosen
}

func (t *Tuner) tuneSource(c condition) error {
	w, first := t.Model.Tuning.For(c.source), c.set[0].Lattice
	scale := cmp.Or(first.Scales(lattice.Settings{}, lattice.Settings{}).LMScale, 1)
	w.LeastFit = nil
	var parameters []parameter
	if c.source != lattice.NoLM {
		parameters = append(parameters, parameter{&w.EntityWeight, 0.1, 0.05, 1})
	}
	// What a lattice states wins over the model, so there is nothing to tune there.
	if first.Stated.LMScale == nil {
		w.LMScale = scale
		parameters = append(parameters, parameter{&w.LMScale, scale / 8, scale / 10, scale * 10})
	}
	if first.Stated.WordPenalty == nil {
		parameters = append(parameters, parameter{&w.WordPenalty, scale / 2, -10 * scale, 10 * scale})
	}
	if first.Stated.SilencePenalty == nil {
		parameters = append(parameters, parameter{&w.SilencePenalty, scale, -10 * scale, 10 * scale})
	}
	if !t.isNeural() {
		parameters = append(parameters, parameter{&w.EntityBias, 0.75, -10, 10}, parameter{&w.EntityThreshold, 0.1, 0, 0.9})
	}
	counts, err := optimise(t.trial(c.set, c.words), parameters)
	if err != nil {
		return err
	}
	line := fmt.Sprintf("%s: LM scale %.2f, entity weight %.2f, word penalty %.2f, silence penalty %.2f", c, w.LMScale, w.EntityWeight, w.WordPenalty, w.SilencePenalty)
	if t.isNeural() {
		t.Report(fmt.Sprintf("%s; WER %.1f", line, counts.WER()))
	} else {
		t.Report(fmt.Sprintf("%s, entity bias %.2f, threshold %.2f; WER %.1f, F1 %.1f", line, w.EntityBias, w.EntityThreshold, counts.WER(), counts.F1()))
	}
	return t.learnFit(c)
}

// unfamiliarPart is the share of the tuning set that is taken to be unlike the corpus. More costs time and does little.
const unfamiliarPart = 0.1

// learnFit notes how well the entity model usually explains the words, so that the search can tell other speech.
func (t *Tuner) learnFit(c condition) error {
	found, err := c.set.Decode(engine.Config{Model: searchAlone(t.Model), LM: c.words, KeepSearch: true}, t.Jobs)
	var fits []float64
	for _, u := range found {
		if fit := u.Search.Fit; fit != nil {
			fits = append(fits, *fit)
		}
	}
	slices.Sort(fits)
	if len(fits) > 0 {
		t.Model.Tuning.For(c.source).LeastFit = &fits[int(unfamiliarPart*float64(len(fits)))]
	}
	return err
}

// objective is what tuning raises. WER counts double because it rests on ten times the events, and so is less noisy.
func objective(counts metrics.Counts) float64 {
	total := 0.0
	for _, figure := range []float64{counts.F1(), -2 * counts.WER()} {
		if !math.IsNaN(figure) {
			total += figure
		}
	}
	return total
}

// trial returns a pass over a set, under whatever weights the model has when it is called.
func (t *Tuner) trial(set Set, words *lm.Model) func() (metrics.Counts, error) {
	return func() (metrics.Counts, error) {
		counts, err := set.Evaluate(engine.Config{Model: searchAlone(t.Model), LM: words}, t.Jobs)
		t.Tick()
		return metrics.Sum(counts), err
	}
}

// optimise turns one parameter at a time, to the top of a parabola through five trials. Error counts are jagged,
// and the best single trial would fit their noise.
func optimise(evaluate func() (metrics.Counts, error), parameters []parameter) (metrics.Counts, error) {
	const rounds = 3
	for range rounds {
		for _, k := range parameters {
			centre := max(k.low+2*k.step, min(*k.value, k.high-2*k.step))
			var objectives [5]float64
			for i := range objectives {
				*k.value = centre + float64(i-2)*k.step
				counts, err := evaluate()
				if err != nil {
					return counts, err
				}
				objectives[i] = objective(counts)
			}
			*k.value = math.Round(100*(centre+peak(objectives)*k.step)) / 100
		}
	}
	return evaluate()
}

// peak returns the place, from -2 to 2, where the least-squares parabola through five even points is highest.
func peak(y [5]float64) float64 {
	slope := (2*(y[4]-y[0]) + y[3] - y[1]) / 10
	curve := (2*(y[4]+y[0]) - y[3] - y[1] - 2*y[2]) / 14
	const flat = 1e-9
	switch {
	case math.Abs(slope) < flat:
		return 0
	case curve < 0:
		return max(-2, min(-slope/(2*curve), 2))
	}
	return math.Copysign(2, slope)
}
