package main

import (
	"bufio"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/fileio/output"
	"github.com/lattent/lattent/internal/format"
	"github.com/lattent/lattent/internal/model/tagger"
	"github.com/lattent/lattent/internal/text/corpus"
	"github.com/lattent/lattent/internal/train"
	"github.com/lattent/lattent/lm"
)

type trainFlags struct {
	inputs
	sounds                        soundTraining
	knowledge                     knowledgeFlags
	constraints                   constraintFlags
	output, method, lm, reference string
	lattices                      []string
	columns                       []int
	noConfidence                  bool
}

func trainCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "train -o MODEL [flags] CORPUS...",
		Short: "Train an entity model on labelled text",
		Long: `Train makes a model for decode from text labelled with entities: a word to a line, in CoNLL columns, with BIO, IO
or BIOES labels. The types of entity are the corpus's own.

The built-in model is of the method neural, which suits text with capitals and punctuation, and speech without them.

With --lattices and --reference it also tunes the LM scale, the entity model's weight, the word and silence
penalties, and the entity bias and threshold. It then learns confidence from the errors that are left, and the
rescoring of arcs by it. Those utterances must not be in the corpus.`,
		Example: `  lattent train -o news.model train.conll
  lattent train -o news.model --lm recogniser.lm --lattices tune/ --reference tune.conll train.conll`,
		Args: needs("a labelled corpus", cobra.MinimumNArgs(1)),
	}
	var t trainFlags
	t.addFlags(command)
	t.knowledge.addKnowledgeFlags(command)
	t.constraints.add(command)
	addOutputFlag(command, &t.output, format.Model)
	command.Flags().IntSliceVar(&t.columns, "columns", nil, "the `COLUMNS` of the corpus's words and labels, counted from 1, as in 2,4")
	command.Flags().Lookup("columns").DefValue = "found by content"
	addChoiceFlag(command, &t.method, "method", "the kind of model",
		engine.Combined, string(lm.Nested), string(lm.Horlock), string(lm.Tagged), "svm", train.CRFMethod, tagger.NeuralMethod)
	addFilesFlag(command, &t.lattices, "lattices", "an `INPUT` of lattices to tune the weights on")
	addFileFlag(command, &t.reference, "reference", "the labelled words of those lattices, a CoNLL `FILE` with their ids")
	addFileFlag(command, &t.lm, "lm", "the recogniser's language model `FILE`, to tune the weights for use with it")
	command.Flags().BoolVar(&t.noConfidence, "no-confidence", false, "only tune the weights on the lattices, and leave confidences as plain posteriors")
	t.sounds.addFlag(command)
	require(command, "output")
	command.RunE = func(_ *cobra.Command, corpora []string) error { return t.run(corpora) }
	return command
}

func (t *trainFlags) run(corpora []string) error {
	r := newReport("training step")
	if err := t.open(t.lattices, r); err != nil {
		return err
	}
	if (len(t.paths) > 0) != (t.reference != "") {
		return errors.New("--lattices and --reference go together")
	}
	if err := errors.Join(t.knowledge.check(t.method, slices.Contains([]string{train.CRFMethod, engine.Combined, tagger.NeuralMethod}, t.method)), t.constraints.check(t.method)); err != nil {
		return err
	}
	if err := t.sounds.open(t.command, t.reference != "" || t.method == tagger.NeuralMethod); err != nil {
		return err
	}
	options, err := t.corpusOptions(r)
	if err != nil {
		return err
	}
	tuner := train.Tuner{Jobs: t.jobs, Report: r.say, Tick: r.tick}
	if t.lm != "" {
		if tuner.LM, err = openLM(t.command, t.lm); err != nil {
			return err
		}
		if t.reference == "" {
			r.warn("--lm has no use without --lattices and --reference")
		}
	}
	// The file is opened first, so that a wrong path shows before the work and not after it.
	err = output.Write(t.output, func(w *bufio.Writer) error {
		sentences, err := train.ReadCorpus(corpora, options)
		if err != nil {
			return err
		}
		var set train.Set
		if t.reference != "" {
			if set, err = t.readSet(sentences, r); err != nil {
				return err
			}
		}
		switch t.method {
		case "svm":
			set, err = tuner.FitSVM(sentences, set, corpora)
		case train.CRFMethod, tagger.NeuralMethod:
			tuner.Model, err = t.taggerModel(sentences, corpora, r)
		default:
			tuner.Model, err = t.jointModel(sentences, corpora, r)
		}
		if err != nil {
			return err
		}
		r.say(fmt.Sprintf("trained a %s model for %s", t.method, strings.Join(tuner.Model.Types(), ", ")))
		if t.reference != "" {
			if err := t.tune(&tuner, set, sentences, r); err != nil {
				return err
			}
			if err := t.sounds.learn(&tuner, set, r); err != nil {
				return err
			}
		}
		return writeAll(w, tuner.Model)
	})
	r.clear()
	if err != nil {
		return failed(err)
	}
	return r.status()
}

func (t *trainFlags) corpusOptions(r *report) (corpus.Options, error) {
	options := corpusOptions(t.command, r)
	options.Say = r.say
	if t.columns == nil {
		return options, nil
	}
	if len(t.columns) != 2 || slices.Min(t.columns) < 1 || t.columns[0] == t.columns[1] {
		return options, errors.New("--columns takes the numbers of two columns, as in 2,4: the words' and then the labels'")
	}
	options.Columns = corpus.Columns{Word: t.columns[0], Label: t.columns[1]}
	return options, nil
}

func (t *trainFlags) readSet(sentences train.Corpus, r *report) (train.Set, error) {
	set, err := train.ReadSet(format.Walk(t.paths, t.options), t.reference, r.fail, corpusOptions(t.command, r))
	if err != nil {
		return nil, err
	}
	if err := set.MatchTypes(sentences.EntityTypes(), r.warn); err != nil {
		return nil, fmt.Errorf("%s: %w", t.reference, err)
	}
	return set, nil
}

func (t *trainFlags) tune(tuner *train.Tuner, set train.Set, trained train.Corpus, r *report) error {
	const enough = 100
	r.say("tuning on " + count(len(set), "utterance"))
	if len(set) < enough {
		r.warn(fmt.Sprintf("weights tuned on fewer than %d utterances may be worse than the defaults", enough))
	}
	if seen := set.Among(trained.Labelled()); 10*seen > len(set) { // a few stock phrases come in any two texts
		r.warn(fmt.Sprintf("%d of them are in the corpus too, so the weights will trust the model too much", seen))
	}
	if t.noConfidence {
		return tuner.Tune(set)
	}
	return tuner.Learn(set, trained)
}

// jointModel trains a model for the joint search, and for the combined method its CRF, with any list of names.
func (t *trainFlags) jointModel(sentences train.Corpus, corpora []string, r *report) (*engine.Model, error) {
	trainer, err := t.knowledge.trainer(sentences, t.jobs, r)
	if err != nil {
		return nil, err
	}
	listed := sentences.SpokenNames(trainer.Names, r.warn)
	if t.method == engine.Combined {
		crf, err := trainer.Model(sentences)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", strings.Join(corpora, ", "), err)
		}
		return train.Combine(sentences, crf.Tagger, listed...)
	}
	model, err := train.Fit(sentences, lm.Method(t.method), corpora, listed...)
	if err != nil {
		return nil, err
	}
	return model, t.constraints.apply(model)
}

// taggerModel trains an untuned model of the crf or the neural method.
func (t *trainFlags) taggerModel(sentences train.Corpus, corpora []string, r *report) (model *engine.Model, err error) {
	trainer, err := t.knowledge.trainer(sentences, t.jobs, r)
	if err != nil {
		return nil, err
	}
	if t.method == tagger.NeuralMethod {
		model, err = trainer.NeuralModel(sentences, t.sounds.dictionary)
	} else {
		model, err = trainer.Model(sentences)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", strings.Join(corpora, ", "), err)
	}
	return model, nil
}
