// Package score pairs files of hypotheses with their references, and reports their errors.
package score

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/text/metrics"
)

// Options adjust Files. The zero value is the usual way to score.
type Options struct {
	OnlyDecoded bool   // leave out a reference that has no hypothesis, rather than count it as all deleted
	Baseline    string // the path of another system's hypotheses, for paired differences
	Fragments   bool   // a fragment such as "th-" is right for any word that it is part of
	Characters  bool   // count character errors too
	Normalise   string // "basic" or "english", or empty to ignore letter case alone
	Opener      input.Opener
	Seed        uint64 // of the bootstrap
}

// A Report holds the figures of one system.
type Report struct {
	metrics.Counts
	HasEntities bool     // both sides have entity labels; if not, only Counts.Words means anything
	Warnings    []string // about ids that do not match, and confidences that cannot be scored

	missing, unexpected int
	system              metrics.Bootstrap
	baseline            *metrics.Bootstrap

	confidence, baselineConfidence [units]*metrics.TrialBootstrap
}

// Files scores hypotheses against a reference. Each path is a file, folder or archive of JSON, captions, labelled
// corpora, CTM, MLF, trn or Kaldi text, told apart by content. The reference may also be STM, and text may have
// entities marked.
func Files(referencePath, hypothesesPath string, options Options) (*Report, error) {
	reference, err := readSide(referencePath, nil, options)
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
	var sides []*side
	isWritten := reference.written
	for _, path := range paths {
		hypotheses, err := readSide(path, reference.entityTypes(), options)
		if err != nil {
			return nil, err
		}
		isWritten = isWritten || hypotheses.written
		sides = append(sides, hypotheses)
	}
	for _, s := range append(sides, reference) {
		for _, t := range s.transcripts {
			if options.Normalise != "" {
				t.normalise(normalisers[options.Normalise])
			} else if isWritten {
				t.rewrite(plainWords)
			}
		}
	}
	for i, hypotheses := range sides {
		if pairings[i], err = pair(reference, hypotheses); err != nil {
			return nil, err
		}
		r.HasEntities = r.HasEntities && !hypotheses.untagged
		r.warnOfTypes(reference, hypotheses)
		missing := r.warn(hypotheses.path, pairings[i], scored, options)
		if i == 0 {
			r.missing, r.unexpected = missing, len(pairings[i].unexpected)
		}
		if options.OnlyDecoded {
			scored = slices.DeleteFunc(scored, func(t *transcript) bool { return pairings[i].heard[t] == nil })
		}
	}
	if err := r.measure(scored, pairings, options); err != nil {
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

func (r *Report) measure(references []*transcript, pairings []pairing, options Options) error {
	seed := options.Seed
	for i, p := range pairings {
		counts, err := p.compare(references, r.HasEntities, options.Characters)
		if err != nil {
			return err
		}
		confidence := r.measureConfidence(references, p, seed)
		if resampled := metrics.Resample(counts, seed); i == 0 {
			r.Counts, r.system, r.confidence = resampled.Total, resampled, confidence
		} else {
			r.baseline, r.baselineConfidence = &resampled, confidence
		}
	}
	return nil
}

// A namedFigure has a heading for people and a key for programs.
type namedFigure struct {
	heading, key string
	of           metrics.Figure
}

func (r *Report) figures() []namedFigure {
	figures := []namedFigure{
		{"word error rate", "wer", metrics.Counts.WER}, {"slot error rate", "ser", metrics.Counts.SER},
		{"precision", "precision", metrics.Counts.Precision}, {"recall", "recall", metrics.Counts.Recall}, {"F1", "f1", metrics.Counts.F1},
	}
	if !r.HasEntities {
		figures = figures[:1]
	}
	if r.Characters > 0 {
		figures = slices.Insert(figures, 1, namedFigure{"character error rate", "cer", metrics.Counts.CER})
	}
	return figures
}

// estimateType returns the precision, recall and F1 of one type. A replica that happens to hold none of a rare
// type says nothing about it.
func (r *Report) estimateType(entityType string) (estimates [3]metrics.Estimate) {
	for i, figure := range [3]func(metrics.Matches) (float64, int){
		func(m metrics.Matches) (float64, int) { return m.Precision(), m.Hypothesis },
		func(m metrics.Matches) (float64, int) { return m.Recall(), m.Reference },
		func(m metrics.Matches) (float64, int) { return m.F1(), m.Hypothesis + m.Reference },
	} {
		if _, size := figure(r.OfType(entityType)); size == 0 {
			continue
		}
		estimates[i] = r.system.Estimate(func(c metrics.Counts) float64 {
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

// warnOfTypes explains an F1 of zero that comes from the names of the types alone.
func (r *Report) warnOfTypes(reference, hypotheses *side) {
	said, heard := reference.entityTypes(), slices.Sorted(maps.Keys(hypotheses.entityTypes()))
	if len(said) > 0 && len(heard) > 0 && !slices.ContainsFunc(heard, func(entityType string) bool { return said[entityType] }) {
		r.Warnings = append(r.Warnings, fmt.Sprintf("no type of entity is in both files: %s has %s, and %s has %s",
			reference.path, strings.Join(slices.Sorted(maps.Keys(said)), ", "), hypotheses.path, strings.Join(heard, ", ")))
	}
}
