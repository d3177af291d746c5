package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/decoder/pipeline"
	"github.com/lattent/lattent/internal/score"
	"github.com/lattent/lattent/internal/train"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/formats"
	"github.com/lattent/lattent/lm"
)

func accuracyCommand(out *sheet) *cobra.Command {
	command := &cobra.Command{
		Use:   "accuracy",
		Short: "Train and tune both models on each corpus, and repeat Horlock and King's experiments",
		Long: `Accuracy needs a data folder with recogniser/en-us.arpa.zst and, for each corpus, train.conll.zst and the files
SPLIT.conll, SPLIT.ctm and SPLIT.lattices.tar.zst for tune and for the split that is reported.`,
		Args: cobra.NoArgs,
	}
	var data, split string
	var corpora []string
	command.Flags().StringVar(&data, "data", "../shared/data", "the data `FOLDER`")
	command.Flags().StringVar(&split, "split", "test", "the split to report on")
	command.Flags().StringSliceVar(&corpora, "corpora", []string{"news", "parliament"}, "the corpora in the data folder")
	command.RunE = func(*cobra.Command, []string) error {
		if _, err := os.Stat(data); err != nil {
			return fmt.Errorf("%w; name the corpora's folder with --data", err)
		}
		recogniser, err := lm.Open(filepath.Join(data, "recogniser", "en-us.arpa.zst"))
		for i := 0; i < len(corpora) && err == nil; i++ {
			e := experiment{out: out, corpus: corpora[i], folder: filepath.Join(data, corpora[i]), split: split, recogniser: recogniser}
			err = e.run()
		}
		return err
	}
	return command
}

// An experiment is the measuring of both methods on one corpus.
type experiment struct {
	out                   *sheet
	corpus, folder, split string
	recogniser, mixed     *lm.Model
	// The sets hold the same utterances in the same order, so that their differences can be paired.
	lattices, trueText, oracle, recognised train.Set
}

func (e *experiment) run() error {
	tune, err := e.readSet("tune", ".lattices.tar.zst")
	if err != nil {
		return err
	}
	if err := errors.Join(e.readSets(), e.mixLM()); err != nil {
		return err
	}
	results := newTable("accuracy-"+e.corpus, fmt.Sprintf("%s, %s split: %d utterances", e.corpus, e.split, len(e.lattices)),
		"model", "words from", "WER", "precision", "recall", "F1", "SER", "F1 above --one-best")
	tradeOff := newTable("trade-off-"+e.corpus, e.corpus+": WER and F1 as the entity model's weight moves",
		"model", "entity weight", "WER", "F1")
	var curves []curve
	for _, method := range []lm.Method{lm.Horlock, lm.Nested} {
		progress("%s: training and tuning %s", e.corpus, method)
		model, err := train.Model([]string{e.corpusPath()}, method, warn)
		if err != nil {
			return err
		}
		tuner := train.Tuner{Model: model, LM: e.recogniser, Jobs: runtime.NumCPU(), Report: func(line string) { progress("  %s", line) }, Tick: func() {}}
		if err := errors.Join(tuner.Tune(tune), e.compareInputs(results, model)); err != nil {
			return err
		}
		c, err := e.moveWeight(tradeOff, model)
		if err != nil {
			return err
		}
		curves = append(curves, c)
	}
	picture := newPlot(e.corpus+": points are labelled with the entity model's weight", "WER (%)", "entity F1 (%)")
	return errors.Join(e.out.show(results), e.out.show(tradeOff), e.out.draw(tradeOff.name, picture, curves...))
}

func (e *experiment) corpusPath() string { return filepath.Join(e.folder, "train.conll.zst") }

func (e *experiment) readSet(split, suffix string) (train.Set, error) {
	var faults error
	stem := filepath.Join(e.folder, split)
	set, err := train.ReadSet(formats.Walk([]string{stem + suffix}, formats.Options{}), stem+".conll",
		func(err error) { faults = errors.Join(faults, err) }, warn)
	return set, errors.Join(faults, err)
}

func (e *experiment) readSets() (err error) {
	if e.lattices, err = e.readSet(e.split, ".lattices.tar.zst"); err != nil {
		return err
	}
	transcripts, err := e.readSet(e.split, ".ctm")
	if err != nil {
		return err
	}
	byID := map[string]*lattice.Lattice{}
	for _, example := range transcripts {
		byID[example.Reference.ID] = example.Lattice
	}
	var errs [3]error
	e.trueText, errs[0] = e.lattices.TrueText()
	e.recognised, errs[1] = e.lattices.Map(func(example train.Example) (*lattice.Lattice, error) {
		if l := byID[example.Reference.ID]; l != nil {
			return l, nil
		}
		return nil, fmt.Errorf("%s has no words in the CTM", example.Reference.ID)
	})
	e.oracle, errs[2] = e.lattices.Map(func(example train.Example) (*lattice.Lattice, error) {
		l := example.Lattice
		path, _, err := l.Oracle(example.Reference.Words, l.Scores(l.Scales(lattice.Settings{}, lattice.Settings{}), nil))
		only := l.Only(path)
		only.Transcript = true
		return only, err
	})
	return errors.Join(errs[:]...)
}

// mixLM adds the corpus's words to the recogniser's LM, to tell the gain from in-domain text from that of entities.
func (e *experiment) mixLM() error {
	counter, err := lm.NewCounter(4)
	if err != nil {
		return err
	}
	for words := range train.Sentences([]string{e.corpusPath()}, func(fault error) { err = fault }) {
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
func (e *experiment) compareInputs(results *table, model *pipeline.Model) error {
	tuned := model.Tuning.WithLM
	settings := lattice.Settings{LMScale: &tuned.LMScale, WordPenalty: &tuned.WordPenalty, SilencePenalty: &tuned.SilencePenalty}
	oneBest, err := e.lattices.Evaluate(pipeline.Config{Model: model, LM: e.recogniser, OneBest: true}, runtime.NumCPU())
	if err != nil {
		return err
	}
	for _, condition := range []struct {
		name   string
		set    train.Set
		config pipeline.Config
	}{
		{"true text", e.trueText, pipeline.Config{}},
		{"lattice oracle", e.oracle, pipeline.Config{}},
		{"recogniser's own transcript", e.recognised, pipeline.Config{}},
		{"--one-best", e.lattices, pipeline.Config{LM: e.recogniser, OneBest: true}},
		{"best path with an in-domain word LM", e.lattices, pipeline.Config{LM: e.mixed, OneBest: true, Settings: settings}},
		{"full lattice, Viterbi path as in the paper", e.lattices, pipeline.Config{LM: e.recogniser, EntityThreshold: new(0.0)}},
		{"full lattice", e.lattices, pipeline.Config{LM: e.recogniser}},
		{"full lattice, no --lm", e.lattices, pipeline.Config{}},
	} {
		condition.config.Model = model
		counts, err := condition.set.Evaluate(condition.config, runtime.NumCPU())
		if err != nil {
			return err
		}
		total, replicas := score.Sum(counts), score.Resample(counts, 0)
		results.add(model.Entities.Method(), condition.name, interval(replicas.Estimate(score.Counts.WER)),
			percent(total.Precision()), percent(total.Recall()), interval(replicas.Estimate(score.Counts.F1)), percent(total.SER()),
			interval(score.Difference(counts, oneBest, score.Counts.F1, 0)))
	}
	return nil
}

func (e *experiment) moveWeight(tradeOff *table, model *pipeline.Model) (curve, error) {
	c := curve{name: string(model.Entities.Method())}
	for _, weight := range []float64{0, 0.1, 0.2, 0.4, 0.6, 0.8, 1} {
		counts, err := e.lattices.Evaluate(pipeline.Config{Model: model, LM: e.recogniser, EntityWeight: &weight}, runtime.NumCPU())
		if err != nil {
			return c, err
		}
		total := score.Sum(counts)
		tradeOff.add(c.name, fmt.Sprint(weight), percent(total.WER()), percent(total.F1()))
		c.add(total.WER(), total.F1(), fmt.Sprint(weight))
	}
	return c, nil
}

func percent(value float64) string { return fmt.Sprintf("%.1f", value) }

func interval(e score.Estimate) string {
	if e.Low == e.High {
		return percent(e.Value)
	}
	return fmt.Sprintf("%.1f (%.1f to %.1f)", e.Value, e.Low, e.High)
}
