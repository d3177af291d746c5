package main

import (
	"bufio"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/decoder/names"
	"github.com/lattent/lattent/decoder/pipeline"
	"github.com/lattent/lattent/internal/output"
	"github.com/lattent/lattent/internal/train"
	"github.com/lattent/lattent/lm"
)

// constraintFlags switch the two constraints of a tagged model.
type constraintFlags struct {
	knownOnly string
	favour    *float64
}

func (c *constraintFlags) add(command *cobra.Command) {
	flags := command.Flags()
	flags.Var(choice{&c.knownOnly, []string{"on", "off"}}, "known-pairs-only",
		"for a tagged model, on or off: give a word only the types that the model holds it with")
	flags.Var(number{&c.favour, 0, 100}, "favour-pairs", "for a tagged model: added for each word of an entity that the model holds with that type; 0 is off")
}

// check refuses the flags for any other method.
func (c *constraintFlags) check(method string) error {
	if (c.knownOnly != "" || c.favour != nil) && method != string(lm.Tagged) {
		return errors.New("--known-pairs-only and --favour-pairs are for the method tagged, not " + method)
	}
	return nil
}

// apply changes the constraints that the flags name. The model may be nil.
func (c *constraintFlags) apply(model *pipeline.Model) (err error) {
	if model == nil {
		return nil
	}
	if err := c.check(model.Method); err != nil || model.Method != string(lm.Tagged) {
		return err
	}
	constraints := model.Entities.Constraints()
	if constraints.Favour = valueOr(c.favour, constraints.Favour); c.knownOnly != "" {
		constraints.KnownOnly = c.knownOnly == "on"
	}
	model.Entities, err = model.Entities.Constrain(constraints)
	return err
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
		return train.Combine(sentences, crf.Tagger, listed...)
	}
	model, err := train.Fit(sentences, lm.Method(t.method), corpora, listed...)
	if err != nil {
		return nil, err
	}
	return model, t.constraints.apply(model)
}

func lmExtendCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "extend --names FILE -o NEW MODEL",
		Short: "Add names to a tagged model, with no retraining",
		Long: `Extend adds the words of each listed name to the extension of its type, in a model from train --method tagged.
The n-gram and the tuned weights stay as they are, and the corpus is not needed.`,
		Example: "  lattent lm extend --names cabinet.tsv -o extended.model news.model",
		Args:    needs("a tagged model", cobra.ExactArgs(1)),
	}
	var list, path string
	command.Flags().StringVar(&list, "names", "", "a `FILE` of names: one a line, then a tab and its type, and optionally a weight")
	addOutputFlag(command, &path)
	require(command, "names", "output")
	command.RunE = func(_ *cobra.Command, paths []string) error {
		if err := keepInputs(path, list, paths[0]); err != nil {
			return err
		}
		model, err := pipeline.OpenModel(paths[0])
		if err != nil {
			return err
		}
		if model.Method != string(lm.Tagged) {
			return fmt.Errorf("%s: only a tagged model has an extension, and this is %s; give the list to train or decode", paths[0], model.Method)
		}
		r := newReport("")
		entries, err := names.Read(list, model.Types())
		if err != nil {
			return err
		}
		listed := train.SpokenNames(entries, model.Entities.Knows, r.warn)
		if len(listed) == 0 {
			return fmt.Errorf("%s: no name has a type; put a tab and one of %s after each", list, strings.Join(model.Types(), ", "))
		}
		if model.Entities, err = model.Entities.Extend(listed); err != nil {
			return err
		}
		if err := output.Write(path, func(w *bufio.Writer) error { return writeAll(w, model) }); err != nil {
			return failed(err)
		}
		r.say("added " + count(len(listed), "spoken form"))
		return nil
	}
	return command
}
