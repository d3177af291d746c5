package train

import (
	"cmp"
	"fmt"
	"math"

	"github.com/lattent/lattent/decoder/pipeline"
	"github.com/lattent/lattent/internal/score"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

// A Tuner sets a model's weights.
type Tuner struct {
	Model *pipeline.Model
	LM    *lm.Model // the recogniser's, or nil
	Jobs  int
	// Report gets a line for each set of weights once it is tuned, and Tick is called for each pass over the data.
	Report func(string)
	Tick   func()
	// BestOnly leaves the weights for all but the best source of LM scores as they are.
	BestOnly bool
}

// A knob is one weight, the step by which to try it first, and its range.
type knob struct {
	value           *float64
	step, low, high float64
}

// Tune sets the weights for text, and for every source of LM scores that the set can stand for: each poorer source
// is had by hiding the better one.
func (t *Tuner) Tune(set Set) error {
	trueText, err := set.TrueText()
	if err != nil {
		return err
	}
	tuning := &t.Model.Tuning
	counts, err := t.climb(trueText, nil, []knob{{&tuning.TextBias, 0.75, -10, 10}, {&tuning.TextThreshold, 0.1, 0, 0.9}})
	if err != nil {
		return err
	}
	t.Report(fmt.Sprintf("true text: entity bias %.2f, threshold %.2f; F1 %.1f", tuning.TextBias, tuning.TextThreshold, counts.F1()))
	if t.LM != nil {
		if err := t.tuneSource(set, lattice.StatedLM, t.LM); err != nil || t.BestOnly {
			return err
		}
	}
	for _, source := range []lattice.LMSource{lattice.StatedLM, lattice.EstimatedLM, lattice.NoLM} {
		if source == lattice.StatedLM && t.LM != nil {
			continue
		}
		if err := t.tuneSource(set.withSource(source), source, nil); err != nil {
			return err
		}
	}
	return nil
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

func (t *Tuner) tuneSource(set Set, source lattice.LMSource, words *lm.Model) error {
	if len(set) == 0 {
		return nil
	}
	w, first := t.Model.Tuning.For(source), set[0].Lattice
	scale := cmp.Or(first.Scales(lattice.Settings{}, lattice.Settings{}).LMScale, 1)
	var knobs []knob
	if source != lattice.NoLM {
		knobs = append(knobs, knob{&w.EntityWeight, 0.1, 0.05, 1})
	}
	// What a lattice states wins over the model, so there is nothing to tune there.
	if first.Stated.LMScale == nil {
		w.LMScale = scale
		knobs = append(knobs, knob{&w.LMScale, scale / 8, scale / 10, scale * 10})
	}
	if first.Stated.WordPenalty == nil {
		knobs = append(knobs, knob{&w.WordPenalty, scale / 2, -10 * scale, 10 * scale})
	}
	if first.Stated.SilencePenalty == nil {
		knobs = append(knobs, knob{&w.SilencePenalty, scale, -10 * scale, 10 * scale})
	}
	counts, err := t.climb(set, words, append(knobs, knob{&w.EntityBias, 0.75, -10, 10}, knob{&w.EntityThreshold, 0.1, 0, 0.9}))
	if err != nil {
		return err
	}
	name := map[lattice.LMSource]string{
		lattice.StatedLM: "with the recogniser's LM", lattice.EstimatedLM: "with LM scores from posteriors", lattice.NoLM: "with no other LM",
	}[source]
	t.Report(fmt.Sprintf("%s: LM scale %.2f, entity weight %.2f, word penalty %.2f, silence penalty %.2f, entity bias %.2f, threshold %.2f; WER %.1f, F1 %.1f",
		name, w.LMScale, w.EntityWeight, w.WordPenalty, w.SilencePenalty, w.EntityBias, w.EntityThreshold, counts.WER(), counts.F1()))
	return nil
}

// merit is what tuning raises. WER counts double because it rests on ten times the events, and so is less noisy.
func merit(counts score.Counts) float64 {
	total := 0.0
	for _, figure := range []float64{counts.F1(), -2 * counts.WER()} {
		if !math.IsNaN(figure) {
			total += figure
		}
	}
	return total
}

// climb turns one knob at a time, to the top of a parabola through five trials. Error counts are jagged,
// and the best single trial would fit their noise.
func (t *Tuner) climb(set Set, words *lm.Model, knobs []knob) (score.Counts, error) {
	evaluate := func() (score.Counts, error) {
		counts, err := set.Evaluate(pipeline.Config{Model: t.Model, LM: words}, t.Jobs)
		t.Tick()
		return score.Sum(counts), err
	}
	const rounds = 3
	for range rounds {
		for _, k := range knobs {
			centre := max(k.low+2*k.step, min(*k.value, k.high-2*k.step))
			var merits [5]float64
			for i := range merits {
				*k.value = centre + float64(i-2)*k.step
				counts, err := evaluate()
				if err != nil {
					return counts, err
				}
				merits[i] = merit(counts)
			}
			*k.value = math.Round(100*(centre+peak(merits)*k.step)) / 100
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
