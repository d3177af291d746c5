package main

import (
	"bufio"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/fileio/output"
	"github.com/lattent/lattent/internal/format"
	"github.com/lattent/lattent/internal/train"
	"github.com/lattent/lattent/lm"
)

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
	addFileFlag(command, &list, "names", "a `FILE` of names: one a line, then a tab and its type, and optionally a weight")
	addOutputFlag(command, &path, format.Model)
	require(command, "names", "output")
	command.RunE = func(_ *cobra.Command, paths []string) error {
		model, err := engine.OpenModel(paths[0])
		if err != nil {
			return err
		}
		if model.Method != string(lm.Tagged) {
			return fmt.Errorf("%s: only a tagged model has an extension, and this is %s; give the list to train or decode", paths[0], model.Method)
		}
		r := newReport("")
		entries, err := openNames(command, list, model.Types())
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
