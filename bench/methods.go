package main

import (
	"errors"
	"fmt"
	"runtime"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/model/tagger"
	"github.com/lattent/lattent/internal/text/corpus"
	"github.com/lattent/lattent/internal/text/metrics"
	"github.com/lattent/lattent/internal/train"
	"github.com/lattent/lattent/lm"
)

// A condition is a way to get the words and entities of the reported split.
type condition struct {
	name   string
	set    train.Set
	config engine.Config
}

// evaluate hands each condition's counts under a model to a function that makes its row.
func evaluate(model *engine.Model, conditions []condition, row func(name string, counts []metrics.Counts)) error {
	for _, c := range conditions {
		c.config.Model = model
		counts, err := c.set.Evaluate(c.config, runtime.NumCPU())
		if err != nil {
			return err
		}
		row(c.name, counts)
	}
	return nil
}

// usualConditions are true text, the recogniser's transcript and its lattices, in that order.
func (e *experiment) usualConditions() []condition {
	withLM := engine.Config{LM: e.recogniser}
	return []condition{{"true text", e.trueText, withLM}, {"recogniser's own transcript", e.recognised, withLM}, {"full lattice", e.lattices, withLM}}
}

func withInterval(counts []metrics.Counts, figure metrics.Figure) string {
	return interval(metrics.Resample(counts, 0).Estimate(figure))
}

// showModel gives a model's word and entity errors under each condition.
func (e *experiment) showModel(name, title string, model *engine.Model, conditions []condition) error {
	results := newTable(name+"-"+e.corpus, fmt.Sprintf("%s, %s split: %s", e.corpus, e.split, title), "words from", "WER", "precision", "recall", "F1", "SER")
	err := evaluate(model, conditions, func(name string, counts []metrics.Counts) {
		total := metrics.Sum(counts)
		results.add(name, withInterval(counts, metrics.Counts.WER), percent(total.Precision()), percent(total.Recall()),
			withInterval(counts, metrics.Counts.F1), percent(total.SER()))
	})
	if err != nil {
		return err
	}
	return e.out.show(results)
}

func (e *experiment) flagConditions() []condition {
	return []condition{
		{"recogniser's own transcript", e.recognised, engine.Config{}},
		{"lattices, `--lm --one-best`", e.lattices, engine.Config{LM: e.recogniser, OneBest: true}},
		{"lattices, `--lm`", e.lattices, engine.Config{LM: e.recogniser}},
		{"lattices, no flags", e.lattices, engine.Config{}},
	}
}

func (e *experiment) builtIn() error {
	model, err := engine.English()
	if err != nil {
		return err
	}
	return e.showModel("built-in", "the built-in model", model, e.flagConditions())
}

// methods sets the methods of `lattent train` side by side, and then shows the default one in full.
func (e *experiment) methods() error {
	results := newTable("methods-"+e.corpus, fmt.Sprintf("%s, %s split: each method, with --lm", e.corpus, e.split),
		"`--method`", "true text: F1", "lattices: F1", "WER")
	for _, method := range []string{"horlock", "nested", "tagged", "svm", "crf", "combined"} {
		model, err := e.modelOf(method)
		if err != nil {
			return err
		}
		run, err := e.tryModel(model)
		if err != nil {
			return err
		}
		onLattices := metrics.Sum(run.lattices)
		results.add("`"+method+"`", percent(metrics.Sum(run.text).F1()), percent(onLattices.F1()), percent(onLattices.WER()))
	}
	return errors.Join(e.out.show(results), e.showModel("combined", "the combined method", e.model, e.flagConditions()))
}

// modelOf trains and tunes a method once, for all the experiments that need it.
func (e *experiment) modelOf(method string) (model *engine.Model, err error) {
	if method == "combined" {
		return e.fullModel()
	}
	if e.models[method] != nil {
		return e.models[method], nil
	}
	progress("%s: training and tuning %s", e.corpus, method)
	sentences, err := e.readCorpus()
	if err != nil {
		return nil, err
	}
	tuner := e.tuner(nil)
	// Only the class models are also measured without the recogniser's LM.
	tuner.BestOnly = method != "horlock" && method != "nested"
	switch method {
	case "svm":
		err = e.fitSVM(tuner, sentences)
		e.models[method] = tuner.Model
		return tuner.Model, err
	case "crf":
		tuner.Model, err = train.CRFTrainer{}.Model(sentences)
	default:
		tuner.Model, err = train.Model([]string{e.corpusPath()}, lm.Method(method), corpus.Options{Warn: warn})
	}
	if err != nil {
		return nil, err
	}
	e.models[method] = tuner.Model
	return tuner.Model, tuner.Tune(e.tune)
}

func (e *experiment) fitSVM(tuner *train.Tuner, sentences train.Corpus) error {
	tags, err := tagger.TrainHMM(sentences)
	if err != nil {
		return err
	}
	rest, err := tuner.FitSVM(sentences, e.tune, []string{e.corpusPath()})
	if err != nil {
		return err
	}
	return errors.Join(tuner.Tune(rest), tuner.LearnConfidence(rest, tags))
}
