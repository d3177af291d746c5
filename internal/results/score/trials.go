package score

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/lattent/lattent/internal/text/align"
	"github.com/lattent/lattent/internal/text/metrics"
)

// An optionalConfidence is the confidence that a file gives, if it gives one.
type optionalConfidence struct {
	value float64
	given bool
}

func confidenceOf(confidence *float64) optionalConfidence {
	if confidence == nil {
		return optionalConfidence{}
	}
	return optionalConfidence{*confidence, true}
}

// The units that can have a confidence.
const (
	wordUnit = iota
	entityUnit
	utteranceUnit
	units
)

var unitNames = [units]struct{ one, many string }{{"word", "words"}, {"entity", "entities"}, {"utterance", "utterances"}}

// maxVerified bounds the product of an utterance's two lengths: 50,000 words a side, or five hours of speech.
const maxVerified = 50_000 * 50_000

// roundingSlack is how far above 1 a recogniser's table of logarithms may take a posterior.
const roundingSlack = 0.01

// trials returns the trials of each unit and utterance. A unit without confidences is nil.
func (p pairing) trials(references []*transcript, withEntities bool) (trials [units][]metrics.Trials, err error) {
	for i, said := range references {
		heard := cmp.Or(p.heard[said], &transcript{})
		words, confidences := heard.confidences(withEntities)
		if !slices.ContainsFunc(slices.Concat(confidences[:]...), func(b optionalConfidence) bool { return b.given }) {
			continue
		}
		if float64(len(said.text))*float64(len(words)) > maxVerified {
			return trials, fmt.Errorf("%s is past the limit of 50,000 words in one utterance", said.source)
		}
		v := metrics.VerifyText(said.text, words, said.slots, heard.slots)
		for unit, right := range [units][]bool{v.Words, v.Entities, {v.Utterance}} {
			for k, b := range confidences[unit] {
				if !b.given {
					continue
				}
				if math.IsNaN(b.value) || b.value < 0 || b.value > 1+roundingSlack {
					return trials, fmt.Errorf("the confidence %v in %q is not a probability", b.value, said.id)
				}
				if trials[unit] == nil {
					trials[unit] = make([]metrics.Trials, len(references))
				}
				trials[unit][i] = append(trials[unit][i], metrics.Trial{Confidence: min(b.value, 1), Right: right[k]})
			}
		}
	}
	return trials, nil
}

// confidences returns the words of a hypothesis and the confidences of each unit. Alternatives have none.
func (t *transcript) confidences(withEntities bool) (words []string, confidences [units][]optionalConfidence) {
	for i, item := range t.text {
		words = appendFirstWording(words, align.Text{item})
		for len(confidences[wordUnit]) < len(words) {
			confidences[wordUnit] = append(confidences[wordUnit], t.wordConfidence(i))
		}
	}
	if withEntities {
		for _, s := range t.slots {
			confidences[entityUnit] = append(confidences[entityUnit], confidenceOf(s.Confidence))
		}
	}
	confidences[utteranceUnit] = []optionalConfidence{t.optionalConfidence}
	return words, confidences
}

func (t *transcript) wordConfidence(item int) optionalConfidence {
	if item < len(t.wordConfidences) {
		return t.wordConfidences[item]
	}
	return optionalConfidence{}
}

// appendItem adds to the text of a hypothesis.
func (t *transcript) appendItem(item align.Item, b optionalConfidence) {
	t.wordConfidences = append(t.wordConfidences, make([]optionalConfidence, len(t.text)-len(t.wordConfidences))...)
	t.text, t.wordConfidences = append(t.text, item), append(t.wordConfidences, b)
}

// measureConfidence returns a bootstrap for each unit that has confidences. Those that cannot be scored cost a
// warning and no more, since the other figures still hold.
func (r *Report) measureConfidence(references []*transcript, p pairing, seed uint64) (resampled [units]*metrics.TrialBootstrap) {
	trials, err := p.trials(references, r.HasEntities)
	if err != nil {
		r.Warnings = append(r.Warnings, fmt.Sprintf("%s: confidence is not scored: %v", p.path, err))
		return resampled
	}
	for unit, utterances := range trials {
		if utterances != nil {
			resampled[unit] = new(metrics.ResampleTrials(utterances, seed))
		}
	}
	return resampled
}

// A confidenceFigure holds the estimates of a system and, if the baseline has such confidences too, of the baseline
// and the difference.
type confidenceFigure struct {
	heading, key string
	decimals     int
	estimates    []metrics.Estimate
}

// confidenceFigures leaves out what is undefined, as when every word is right.
func (r *Report) confidenceFigures(unit int) []confidenceFigure {
	system, baseline := r.confidence[unit], r.baselineConfidence[unit]
	columns := []metrics.QualityEstimates{system.Estimates()}
	if baseline != nil {
		columns = append(columns, baseline.Estimates(), system.Minus(*baseline))
	}
	figures := []confidenceFigure{
		{"NCE", "nce", 3, nil}, {"area under ROC", "auc", 3, nil},
		{"calibration error", "calibration_error", 3, nil}, {"errors caught at 5%", "errors_caught", 2, nil},
	}
	for column, e := range columns {
		for i, estimate := range []metrics.Estimate{e.NCE, e.AUC, e.CalibrationError, e.ErrorsCaught} {
			if !math.IsNaN(estimate.Value) && len(figures[i].estimates) == column {
				figures[i].estimates = append(figures[i].estimates, estimate)
			}
		}
	}
	return slices.DeleteFunc(figures, func(f confidenceFigure) bool { return f.estimates == nil })
}
