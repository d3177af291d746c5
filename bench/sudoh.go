package main

import (
	"errors"
	"fmt"
	"runtime"
	"slices"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/model/tagger"
	"github.com/lattent/lattent/internal/text/metrics"
	"github.com/lattent/lattent/internal/train"
)

// sudoh measures the svm method, and repeats the experiments of Sudoh, Tsukada and Isozaki on the words that it chose.
func (e *experiment) sudoh() error {
	corpus, err := e.readCorpus()
	if err != nil {
		return err
	}
	s := sudohTrial{experiment: e}
	if s.tags, err = tagger.TrainHMM(corpus); err != nil {
		return err
	}
	model, err := e.modelOf("svm")
	if err != nil {
		return err
	}
	if err := errors.Join(e.showModel("svm", "the svm method", model, e.usualConditions()), s.recognise(model)); err != nil {
		return err
	}
	// The paper has speech for all its text. Here that holds for the tune split alone.
	transcripts := e.tune.References()
	if err := s.compare("matched", transcripts, s.tags); err != nil {
		return err
	}
	return s.compare("all-text", slices.Concat(corpus, transcripts), nil)
}

// A sudohTrial holds what the paper's conditions share.
type sudohTrial struct {
	*experiment
	tags       *tagger.HMM
	recognised train.Corpus // the tune split, to learn from
	// The reported split: with the paper's word confidence, with its errors known, and as it was said.
	estimated, known, said train.Corpus
}

func (s *sudohTrial) recognise(model *engine.Model) error {
	config := engine.Config{Model: model, LM: s.recogniser, Confidence: engine.Sudoh}
	tune, tuneErr := s.tune.Decode(config, runtime.NumCPU())
	found, err := s.lattices.Decode(config, runtime.NumCPU())
	if err := errors.Join(tuneErr, err); err != nil {
		return err
	}
	s.recognised, s.said = s.tune.Recognised(tune, model), s.lattices.References()
	for i, u := range found {
		text := tagger.Text{Words: u.Texts(), Confidences: u.Confidences()}
		s.estimated = append(s.estimated, tagger.Sentence{Text: text})
		text.Confidences = make([]float64, len(text.Words))
		for word, right := range metrics.RightWords(s.said[i].Words, text.Words) {
			if right {
				text.Confidences[word] = 1
			}
		}
		s.known = append(s.known, tagger.Sentence{Text: text})
	}
	return nil
}

// A sudohCondition is a row of the paper's table 4.
type sudohCondition struct {
	name   string
	tagger *tagger.SVM
	texts  train.Corpus
}

// conditions trains with the paper's features alone. Tags is nil where the text is to train its own.
func (s *sudohTrial) conditions(text train.Corpus, tags *tagger.HMM) (_ []sudohCondition, err error) {
	fit := func(name string, doubt tagger.LowConfidence, tags *tagger.HMM, parts ...train.Corpus) sudohCondition {
		progress("  training %s", name)
		options := tagger.SVMOptions{LowConfidence: doubt, NoAffixes: true, PartsOfSpeech: tags, Jobs: runtime.NumCPU()}
		trained, failure := tagger.TrainSVM(slices.Concat(parts...), options)
		err = errors.Join(err, failure)
		return sudohCondition{name, trained, s.estimated}
	}
	baseline, proposed := fit("Baseline", tagger.IgnoreDoubt, tags, text), fit("Proposed", tagger.MarkDoubted, tags, text, s.recognised)
	conditions := []sudohCondition{
		baseline,
		fit("NoConf-A", tagger.IgnoreDoubt, s.tags, s.recognised),
		fit("NoConf-TA", tagger.IgnoreDoubt, tags, text, s.recognised),
		fit("Conf-A", tagger.MarkDoubted, s.tags, s.recognised),
		proposed,
		fit("Conf-Reject", tagger.RejectDoubted, tags, text, s.recognised),
		{"Conf-UB", proposed.tagger, s.known},
		{"Transcription", baseline.tagger, s.said},
	}
	return conditions, err
}

// score tags with the paper's offset for words outside entities.
func (s *sudohTrial) score(c sudohCondition, offset float64) []metrics.Counts {
	counts := make([]metrics.Counts, len(c.texts))
	for i, text := range c.texts {
		counts[i] = scoreTagger(c.tagger, text.Text, -offset*tagger.SVMSharpness, s.lattices[i].Reference)
	}
	return counts
}

func scoreTagger(t tagger.Tagger, text tagger.Text, bias float64, reference metrics.Utterance) metrics.Counts {
	hypothesis := metrics.Utterance{Words: text.Words}
	for _, entity := range t.Tag(text, bias) {
		hypothesis.Entities = append(hypothesis.Entities, metrics.Entity(entity.Entity))
	}
	return metrics.Compare(reference, hypothesis)
}

// compare gives the paper's tables 4 and 5 and its figure 3.
func (s *sudohTrial) compare(name string, text train.Corpus, tags *tagger.HMM) error {
	title := fmt.Sprintf("%s, %s split: %d sentences of text and %d recognised", s.corpus, s.split, len(text), len(s.recognised))
	progress("%s", title)
	conditions, err := s.conditions(text, tags)
	if err != nil {
		return err
	}
	name = s.corpus + "-" + name
	results := newTable("sudoh-"+name, title, "method", "F1", "precision", "recall", "F1 above Baseline", "precision above Baseline")
	thresholds := newTable("sudoh-threshold-"+name, title+", by confidence threshold", "method", "threshold", "F1", "precision", "recall")
	baseline := s.score(conditions[0], 0)
	var curves []curve
	for _, c := range conditions {
		counts := s.score(c, 0)
		total := metrics.Sum(counts)
		results.add(c.name, percent(total.F1()), percent(total.Precision()), percent(total.Recall()),
			interval(metrics.Difference(counts, baseline, metrics.Counts.F1, 0)), interval(metrics.Difference(counts, baseline, metrics.Counts.Precision, 0)))
		if slices.Contains([]string{"Conf-A", "Proposed", "Conf-Reject"}, c.name) {
			s.moveThreshold(thresholds, c)
		}
		if slices.Contains([]string{"Baseline", "NoConf-TA", "Proposed", "Conf-UB", "Transcription"}, c.name) {
			curves = append(curves, s.moveOffset(c))
		}
	}
	picture := newPlot(s.corpus+": the offset for OTHER goes from −1 to 3, and 0 is marked", "recall (%)", "precision (%)")
	picture.Legend.Top, picture.Legend.Left = false, true
	return errors.Join(s.out.show(results), s.out.show(thresholds), s.out.draw(results.name, picture, curves...))
}

func (s *sudohTrial) moveThreshold(thresholds *table, c sudohCondition) {
	for _, threshold := range []float64{0.2, 0.3, 0.4, 0.5, 0.6} {
		total := metrics.Sum(s.score(sudohCondition{c.name, c.tagger.WithThreshold(threshold), c.texts}, 0))
		thresholds.add(c.name, fmt.Sprint(threshold), percent(total.F1()), percent(total.Precision()), percent(total.Recall()))
	}
}

func (s *sudohTrial) moveOffset(c sudohCondition) curve {
	line := curve{name: c.name}
	for offset := -1.0; offset <= 3; offset += 0.5 {
		label := ""
		if offset == 0 {
			label = "0"
		}
		if total := metrics.Sum(s.score(c, offset)); total.Recall() > 0 {
			line.add(total.Recall(), total.Precision(), label)
		}
	}
	return line
}
