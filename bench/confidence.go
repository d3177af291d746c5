package main

import (
	"errors"
	"fmt"
	"runtime"
	"slices"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/text/metrics"
	"github.com/lattent/lattent/internal/train"
)

// confidence measures each method of confidence, the rescoring of arcs, and rejection.
func (e *experiment) confidence() error {
	model, err := e.fullModel()
	if err != nil {
		return err
	}
	config := engine.Config{Model: model, LM: e.recogniser}
	return errors.Join(e.compareConfidence(config), e.compareRescoring(config), e.compareRejection(config))
}

// trials are the confidences of one system and their verdicts, by utterance.
type trials struct{ words, entities, utterances []metrics.Trials }

func judge(set train.Set, config engine.Config) (t trials, err error) {
	found, err := set.Decode(config, runtime.NumCPU())
	for i, u := range found {
		verdict := metrics.Verify(set[i].Reference, train.Hypothesis(u))
		var entities metrics.Trials
		for k, entity := range u.Entities {
			entities = append(entities, metrics.Trial{Confidence: entity.Confidence, Right: verdict.Entities[k]})
		}
		t.words, t.entities = append(t.words, metrics.NewTrials(u.Confidences(), verdict.Words)), append(t.entities, entities)
		t.utterances = append(t.utterances, metrics.Trials{{Confidence: u.Confidence, Right: verdict.Utterance}})
	}
	return t, err
}

func (e *experiment) compareConfidence(config engine.Config) error {
	results := newTable("confidence-"+e.corpus, e.corpus+": confidence",
		"of", "method", "NCE", "AUC", "errors caught at 5%", "calibration error")
	add := func(of, method string, byUtterance []metrics.Trials) {
		q := metrics.ResampleTrials(byUtterance, 0).Estimates()
		results.add(of, method, fineInterval(q.NCE), fineInterval(q.AUC), interval(q.ErrorsCaught), fmt.Sprintf("%.3f", q.CalibrationError.Value))
	}
	own, err := judge(e.recognised, engine.Config{})
	if err != nil {
		return err
	}
	add("the recogniser's words", "its own", own.words)
	var rocs, reliabilities []curve
	config.ArcWeight = new(0.0)
	for _, method := range []engine.ConfidenceMethod{engine.Raw, engine.Posterior, engine.Hazen, engine.Sudoh, engine.SVM} {
		config.Confidence = method
		if config.Check() != nil {
			warn(config.Check().Error())
			continue
		}
		t, err := judge(e.lattices, config)
		if err != nil {
			return err
		}
		add("words, no arc rescoring", string(method), t.words)
		all := slices.Concat(t.words...)
		rocs, reliabilities = append(rocs, rocCurve(method, all)), append(reliabilities, reliabilityCurve(method, all))
	}
	config.ArcWeight = nil
	t, err := judge(e.lattices, config)
	if err != nil {
		return err
	}
	add("words", "the default", t.words)
	add("entities", "the default", t.entities)
	add("utterances", "the default", t.utterances)
	roc := newPlot(e.corpus+": word confidence", "right words rejected (%)", "errors caught (%)")
	reliability := newPlot(e.corpus+": word confidence in ten bins", "confidence", "share that is right")
	roc.Legend.Top, reliability.Legend.Top = false, false
	return errors.Join(e.out.show(results), e.out.draw("roc-"+e.corpus, roc, rocs...), e.out.draw("reliability-"+e.corpus, reliability, reliabilities...))
}

func rocCurve(method engine.ConfidenceMethod, t metrics.Trials) curve {
	c, points := curve{name: string(method)}, t.ROC()
	for _, rejected := range []float64{0.5, 1, 2, 3, 5, 7.5, 10, 15, 20, 25, 30} {
		point := points[slices.IndexFunc(points, func(p metrics.ROCPoint) bool { return p.FalseRejection >= rejected })]
		c.add(point.FalseRejection, point.ErrorsCaught, "")
	}
	return c
}

func reliabilityCurve(method engine.ConfidenceMethod, t metrics.Trials) curve {
	c := curve{name: string(method)}
	for _, bin := range t.Reliability() {
		c.add(bin.Confidence, bin.Accuracy, "")
	}
	return c
}

func (e *experiment) compareRescoring(config engine.Config) error {
	results := newTable("arcs-"+e.corpus, e.corpus+": the search with and without arc rescoring",
		"recogniser's LM", "WER without", "WER with", "difference", "F1 without", "F1 with", "difference ")
	for _, given := range []string{"--lm", "none"} {
		plain := config
		plain.ArcWeight = new(0.0)
		with, err := e.lattices.Evaluate(config, runtime.NumCPU())
		without, failure := e.lattices.Evaluate(plain, runtime.NumCPU())
		if err := errors.Join(err, failure); err != nil {
			return err
		}
		after, before := metrics.Sum(with), metrics.Sum(without)
		results.add(given, percent(before.WER()), percent(after.WER()), interval(metrics.Difference(with, without, metrics.Counts.WER, 0)),
			percent(before.F1()), percent(after.F1()), interval(metrics.Difference(with, without, metrics.Counts.F1, 0)))
		config.LM = nil
	}
	return e.out.show(results)
}

// compareRejection counts as Hazen does for concepts: an entity with a rejected word is not acted on, so it is deleted.
// The entity threshold is off, since it is rejection by another name.
func (e *experiment) compareRejection(config engine.Config) error {
	const threshold = 0.3
	results := newTable("rejection-"+e.corpus, fmt.Sprintf("%s: entity errors with words rejected under %g", e.corpus, threshold),
		"rejection", "words rejected (%)", "substituted", "inserted", "deleted", "precision", "SER", "SER above none")
	config.EntityThreshold = new(0.0)
	var baseline []metrics.Counts
	for i, rejection := range []engine.Rejection{{}, {Threshold: threshold}, {Threshold: threshold, Soft: true}} {
		config.Rejection = rejection
		found, err := e.lattices.Decode(config, runtime.NumCPU())
		if err != nil {
			return err
		}
		counts, rejected, words := make([]metrics.Counts, len(found)), 0, 0
		for k, u := range found {
			u.Entities = slices.DeleteFunc(u.Entities, func(entity engine.Entity) bool {
				return slices.Contains(u.Texts()[entity.First:entity.Last+1], engine.Rejected)
			})
			counts[k] = metrics.Compare(e.lattices[k].Reference, train.Hypothesis(u))
			words += len(u.Words)
			rejected += len(slices.DeleteFunc(u.Texts(), func(word string) bool { return word != engine.Rejected }))
		}
		if i == 0 {
			baseline = counts
		}
		total := metrics.Sum(counts)
		results.add([]string{"none", "hard", "soft"}[i], percent(100*float64(rejected)/float64(max(words, 1))), total.Slots.Substitutions, total.Slots.Insertions,
			total.Slots.Deletions, percent(total.Precision()), percent(total.SER()), interval(metrics.Difference(counts, baseline, metrics.Counts.SER, 0)))
	}
	return e.out.show(results)
}

func fineInterval(e metrics.Estimate) string {
	return fmt.Sprintf("%.3f (%.3f to %.3f)", e.Value, e.Low, e.High)
}
