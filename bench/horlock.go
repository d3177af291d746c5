package main

import (
	"errors"
	"fmt"
	"runtime"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/text/corpus"
	"github.com/lattent/lattent/internal/text/metrics"
	"github.com/lattent/lattent/internal/train"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

// horlock repeats Horlock and King's experiments with both class models.
func (e *experiment) horlock() error {
	if err := e.mixLM(); err != nil {
		return err
	}
	results := newTable("accuracy-"+e.corpus, fmt.Sprintf("%s, %s split: %d utterances", e.corpus, e.split, len(e.lattices)),
		"model", "words from", "WER", "precision", "recall", "F1", "SER", "F1 above --one-best")
	for _, method := range []string{"horlock", "nested"} {
		model, err := e.modelOf(method)
		if err == nil {
			err = e.compareInputs(results, model)
		}
		if err != nil {
			return err
		}
	}
	return e.out.show(results)
}

// tradeOff is the paper's operating curve.
func (e *experiment) tradeOff() error {
	results := newTable("trade-off-"+e.corpus, e.corpus+": WER and F1 as the entity model's weight moves", "model", "entity weight", "WER", "F1")
	var curves []curve
	for _, method := range []lm.Method{lm.Horlock, lm.Nested} {
		model, err := train.Model([]string{e.corpusPath()}, method, corpus.Options{Warn: warn})
		if err != nil {
			return err
		}
		tuner := e.tuner(model)
		tuner.BestOnly = true
		if err := tuner.Tune(e.tune); err != nil {
			return err
		}
		c, err := e.moveWeight(results, model)
		if err != nil {
			return err
		}
		curves = append(curves, c)
	}
	picture := newPlot(e.corpus+": points are labelled with the entity model's weight", "WER (%)", "entity F1 (%)")
	return errors.Join(e.out.show(results), e.out.draw(results.name, picture, curves...))
}

// mixLM adds the corpus's words to the recogniser's LM, to tell the gain from in-domain text from that of entities.
func (e *experiment) mixLM() error {
	counter, err := lm.NewCounter(4)
	if err != nil {
		return err
	}
	for words := range train.Sentences([]string{e.corpusPath()}, corpus.Options{Warn: warn}, func(fault error) { err = fault }) {
		counter.Add(words)
	}
	inDomain, failure := counter.Estimate(lm.KneserNey)
	if err := errors.Join(err, failure); err != nil {
		return err
	}
	e.mixed, err = lm.Interpolate([]*lm.Model{e.recogniser, inDomain}, []float64{1, 1})
	return err
}

// compareInputs is the paper's Table 1.
func (e *experiment) compareInputs(results *table, model *engine.Model) error {
	tuned := model.Tuning.WithLM
	settings := lattice.Settings{LMScale: &tuned.LMScale, WordPenalty: &tuned.WordPenalty, SilencePenalty: &tuned.SilencePenalty}
	oneBest, err := e.lattices.Evaluate(engine.Config{Model: model, LM: e.recogniser, OneBest: true}, runtime.NumCPU())
	if err != nil {
		return err
	}
	return evaluate(model, []condition{
		{"true text", e.trueText, engine.Config{}},
		{"lattice oracle", e.oracle, engine.Config{}},
		{"recogniser's own transcript", e.recognised, engine.Config{}},
		{"--one-best", e.lattices, engine.Config{LM: e.recogniser, OneBest: true}},
		{"best path with an in-domain word LM", e.lattices, engine.Config{LM: e.mixed, OneBest: true, Settings: settings}},
		{"full lattice, Viterbi path as in the paper", e.lattices, engine.Config{LM: e.recogniser, EntityThreshold: new(0.0)}},
		{"full lattice", e.lattices, engine.Config{LM: e.recogniser}},
		{"full lattice, no --lm", e.lattices, engine.Config{}},
	}, func(name string, counts []metrics.Counts) {
		total, replicas := metrics.Sum(counts), metrics.Resample(counts, 0)
		results.add(model.Entities.Method(), name, interval(replicas.Estimate(metrics.Counts.WER)),
			percent(total.Precision()), percent(total.Recall()), interval(replicas.Estimate(metrics.Counts.F1)), percent(total.SER()),
			interval(metrics.Difference(counts, oneBest, metrics.Counts.F1, 0)))
	})
}

func (e *experiment) moveWeight(tradeOff *table, model *engine.Model) (curve, error) {
	c := curve{name: string(model.Entities.Method())}
	for _, weight := range []float64{0, 0.1, 0.2, 0.4, 0.6, 0.8, 1} {
		counts, err := e.lattices.Evaluate(engine.Config{Model: model, LM: e.recogniser, EntityWeight: &weight}, runtime.NumCPU())
		if err != nil {
			return c, err
		}
		total := metrics.Sum(counts)
		tradeOff.add(c.name, fmt.Sprint(weight), percent(total.WER()), percent(total.F1()))
		c.add(total.WER(), total.F1(), fmt.Sprint(weight))
	}
	return c, nil
}
