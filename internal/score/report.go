package score

import (
	"fmt"
	"math"
	"slices"

	"github.com/lattent/lattent/internal/lines"
)

// Options adjust Files. The zero value is the usual way to score.
type Options struct {
	OnlyDecoded bool   // leave out a reference that has no hypothesis, rather than count it as all deleted
	Baseline    string // the path of another system's hypotheses, for paired differences
	Seed        uint64 // of the bootstrap
}

// A Report holds the figures of one system.
type Report struct {
	Counts
	HasEntities bool     // both sides have entity labels; if not, only Counts.Words means anything
	Warnings    []string // about ids that do not match, and confidences that cannot be scored

	missing, unexpected int
	system              Bootstrap
	baseline            *Bootstrap

	confidence, baselineConfidence [units]*TrialBootstrap
}

// Files scores hypotheses against a reference. Each path is a file, folder or archive of JSON lines, labelled
// corpora, CTM, trn or Kaldi text, told apart by content. The reference may also be STM, and the text of
// hypotheses may have entities marked.
func Files(referencePath, hypothesesPath string, options Options) (*Report, error) {
	reference, err := readSide(referencePath, nil)
	if err != nil {
		return nil, err
	}
	scored := slices.DeleteFunc(slices.Clone(reference.transcripts), func(t *transcript) bool {
		return t.segment != nil && t.segment.ignored
	})
	r := &Report{HasEntities: !reference.untagged}
	r.HasEntities = r.HasEntities && slices.ContainsFunc(scored, func(t *transcript) bool { return len(t.slots) > 0 })
	paths := []string{hypothesesPath}
	if options.Baseline != "" {
		paths = append(paths, options.Baseline)
	}
	pairings := make([]pairing, len(paths))
	for i, path := range paths {
		hypotheses, err := readSide(path, reference.entityTypes())
		if err != nil {
			return nil, err
		}
		if pairings[i], err = pair(reference, hypotheses); err != nil {
			return nil, err
		}
		r.HasEntities = r.HasEntities && !hypotheses.untagged
		missing := r.warn(hypotheses.path, pairings[i], scored, options)
		if i == 0 {
			r.missing, r.unexpected = missing, len(pairings[i].unexpected)
		}
		if options.OnlyDecoded {
			scored = slices.DeleteFunc(scored, func(t *transcript) bool { return pairings[i].heard[t] == nil })
		}
	}
	if err := r.measure(scored, pairings, options.Seed); err != nil {
		return nil, err
	}
	if r.Words.Length() == 0 {
		return nil, fmt.Errorf("%s: the utterances to score have no words", reference.path)
	}
	return r, nil
}

// warn notes the ids that do not match, and returns the number of references without a hypothesis.
func (r *Report) warn(path string, p pairing, references []*transcript, options Options) int {
	missing := slices.DeleteFunc(slices.Clone(references), func(t *transcript) bool { return p.heard[t] != nil })
	if len(missing) > 0 {
		treatment := "counted as empty"
		if options.OnlyDecoded {
			treatment = "left out"
		}
		r.Warnings = append(r.Warnings, fmt.Sprintf("%s: no hypothesis for %d of %d utterances, such as %s; %s",
			path, len(missing), len(references), lines.Quote(missing[0].id), treatment))
	}
	if len(p.unexpected) > 0 {
		r.Warnings = append(r.Warnings, fmt.Sprintf("%s: no reference for %d of the hypotheses, such as %s; left out",
			path, len(p.unexpected), lines.Quote(p.unexpected[0])))
	}
	return len(missing)
}

func (r *Report) measure(references []*transcript, pairings []pairing, seed uint64) error {
	for i, p := range pairings {
		counts, err := p.compare(references, r.HasEntities)
		if err != nil {
			return err
		}
		confidence := r.measureConfidence(references, p, seed)
		if resampled := Resample(counts, seed); i == 0 {
			r.Counts, r.system, r.confidence = resampled.total, resampled, confidence
		} else {
			r.baseline, r.baselineConfidence = &resampled, confidence
		}
	}
	return nil
}

// A namedFigure has a heading for people and a key for programs.
type namedFigure struct {
	heading, key string
	of           Figure
}

func (r *Report) figures() []namedFigure {
	figures := []namedFigure{
		{"word error rate", "wer", Counts.WER}, {"slot error rate", "ser", Counts.SER},
		{"precision", "precision", Counts.Precision}, {"recall", "recall", Counts.Recall}, {"F1", "f1", Counts.F1},
	}
	if !r.HasEntities {
		return figures[:1]
	}
	return figures
}

// estimateType returns the precision, recall and F1 of one type. A replica that happens to hold none of a rare
// type says nothing about it.
func (r *Report) estimateType(entityType string) (estimates [3]Estimate) {
	for i, figure := range [3]func(Matches) (float64, int){
		func(m Matches) (float64, int) { return m.Precision(), m.Hypothesis },
		func(m Matches) (float64, int) { return m.Recall(), m.Reference },
		func(m Matches) (float64, int) { return m.F1(), m.Hypothesis + m.Reference },
	} {
		if _, size := figure(r.OfType(entityType)); size == 0 {
			continue
		}
		estimates[i] = r.system.Estimate(func(c Counts) float64 {
			if value, size := figure(c.OfType(entityType)); size > 0 {
				return value
			}
			return math.NaN()
		})
	}
	return estimates
}

// hasIntervals is false for one utterance, which is drawn every time.
func (r *Report) hasIntervals() bool { return r.Utterances > 1 }
