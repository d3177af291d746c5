package main

import (
	"bufio"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/decoder/pipeline"
	"github.com/lattent/lattent/internal/output"
	"github.com/lattent/lattent/internal/private"
	"github.com/lattent/lattent/internal/train"
	"github.com/lattent/lattent/lattice/formats"
	"github.com/lattent/lattent/lm"
)

type trainFlags struct {
	inputs
	sounds                        soundTraining
	knowledge                     knowledgeFlags
	constraints                   constraintFlags
	output, method, lm, reference string
	lattices                      []string
	noConfidence                  bool
}

func trainCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "train -o MODEL [flags] CORPUS...",
		Short: "Train an entity model on labelled text",
		Long: `Train makes a model for decode from text labelled with entities: a word to a line, in CoNLL columns, with BIO, IO
or BIOES labels. The types of entity are the corpus's own.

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
	addOutputFlag(command, &t.output)
	addChoiceFlag(command, &t.method, "method", "the kind of model",
		pipeline.Combined, string(lm.Nested), string(lm.Horlock), string(lm.Tagged), "svm", train.CRFMethod)
	command.Flags().StringArrayVar(&t.lattices, "lattices", nil, "an `INPUT` of lattices to tune the weights on")
	command.Flags().StringVar(&t.reference, "reference", "", "the labelled words of those lattices, a CoNLL `FILE` with their ids")
	command.Flags().StringVar(&t.lm, "lm", "", "the recogniser's language model `FILE`, to tune the weights for use with it")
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
	if err := errors.Join(t.knowledge.check(t.method, t.method == train.CRFMethod || t.method == pipeline.Combined), t.constraints.check(t.method)); err != nil {
		return err
	}
	if err := t.sounds.open(t.reference != ""); err != nil {
		return err
	}
	tuner := train.Tuner{Jobs: t.jobs, Report: r.say, Tick: r.tick}
	if t.lm != "" {
		var err error
		if tuner.LM, err = lm.Open(t.lm); err != nil {
			return err
		}
		if t.reference == "" {
			r.warn("--lm has no use without --lattices and --reference")
		}
	}
	// The file is opened first, so that a wrong path shows before the work and not after it.
	err := output.Write(t.output, func(w *bufio.Writer) error {
		sentences, err := train.ReadCorpus(corpora, r.warn)
		if err != nil {
			return err
		}
		var set train.Set
		if t.reference != "" {
			if set, err = train.ReadSet(formats.Walk(t.paths, t.options), t.reference, r.fail, r.warn); err != nil {
				return err
			}
		}
		switch t.method {
		case "svm":
			set, err = tuner.FitSVM(sentences, set, corpora)
		case train.CRFMethod:
			tuner.Model, err = t.knowledge.crfModel(sentences, corpora, t.jobs, r)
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
	if r.clear(); err != nil {
		return failed(err)
	}
	return r.status()
}

func (t *trainFlags) tune(tuner *train.Tuner, set train.Set, trained train.Corpus, r *report) error {
	const enough = 100
	if r.say("tuning on " + count(len(set), "utterance")); len(set) < enough {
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
func (t *trainFlags) jointModel(sentences train.Corpus, corpora []string, r *report) (*pipeline.Model, error) {
	trainer, err := t.knowledge.trainer(sentences, t.jobs, r)
	if err != nil {
		return nil, err
	}
	listed := sentences.SpokenNames(trainer.Names, r.warn)
	if t.method == pipeline.Combined {
		crf, err := trainer.Model(sentences)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", strings.Join(corpora, ", "), err)
		}
		return train.Combine(sentences, private.Of(crf).Tagger, listed...)
	}
	model, err := train.Fit(sentences, lm.Method(t.method), corpora, listed...)
	if err != nil {
		return nil, err
	}
	return model, t.constraints.apply(model)
}
