package main

import (
	"bufio"
	"cmp"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/output"
	"github.com/lattent/lattent/internal/train"
	"github.com/lattent/lattent/lm"
)

func lmCommand() *cobra.Command {
	return group("lm", "Compile, train, mix, score and export n-gram language models",
		lmWriteCommand("compile ARPA -o FILE", "Compile a model to a file that opens at once", true),
		lmWriteCommand("export LM", "Write a model as ARPA text", false),
		lmInterpolateCommand(), lmTrainCommand(), lmScoreCommand(), lmExtendCommand())
}

func lmWriteCommand(use, short string, compiled bool) *cobra.Command {
	command := &cobra.Command{Use: use, Short: short, Args: cobra.ExactArgs(1)}
	var path string
	if addOutputFlag(command, &path); compiled {
		require(command, "output")
	}
	command.RunE = func(_ *cobra.Command, paths []string) error {
		m, err := lm.Open(paths[0])
		if err != nil {
			return err
		}
		return writeLM(m, path, compiled)
	}
	return command
}

func writeLM(m *lm.Model, path string, compiled bool) error {
	err := output.Write(path, func(w *bufio.Writer) error {
		if compiled {
			return writeAll(w, m)
		}
		return m.WriteARPA(w)
	})
	if err != nil {
		return failed(err)
	}
	var counts []string
	for order, n := range m.Counts() {
		counts = append(counts, count(n, fmt.Sprintf("%d-gram", order+1)))
	}
	newReport("").say(strings.Join(counts, ", "))
	return nil
}

// addLMOutputFlags adds -o, and returns whether to write the compiled form.
func addLMOutputFlags(command *cobra.Command, path *string) (compiled func() bool) {
	var format string
	addOutputFlag(command, path)
	addChoiceFlag(command, &format, "format", "what to write", "arpa", "compiled")
	return func() bool { return format == "compiled" }
}

func lmInterpolateCommand() *cobra.Command {
	command := &cobra.Command{
		Use: "interpolate [flags] LM LM...", Short: "Mix models linearly into one",
		Example: "  lattent lm interpolate --weights 0.7,0.3 -o mixed.arpa general.arpa news.arpa",
		Args:    cobra.MinimumNArgs(2),
	}
	var path string
	var weights []float64
	compiled := addLMOutputFlags(command, &path)
	addWeightsFlag(command, &weights, "weights", "the `WEIGHTS` of the models")
	command.RunE = func(_ *cobra.Command, paths []string) error {
		m, err := openMixture(paths, weights)
		if err != nil {
			return err
		}
		return writeLM(m, path, compiled())
	}
	return command
}

const textHelp = "TEXT has a sentence to a line, or is a labelled corpus. Words are taken as they are spelt."

func lmTrainCommand() *cobra.Command {
	command := &cobra.Command{
		Use: "train [flags] TEXT...", Short: "Train an n-gram model", Long: "Train makes an interpolated n-gram model. " + textHelp,
		Example: "  lattent lm train --order 4 -o news.arpa news.txt",
		Args:    cobra.MinimumNArgs(1),
	}
	var path, smoothing string
	var order int
	compiled := addLMOutputFlags(command, &path)
	command.Flags().IntVar(&order, "order", 3, "count n-grams of up to `N` words")
	addChoiceFlag(command, &smoothing, "smoothing", "how to smooth", "kneser-ney", "witten-bell")
	command.RunE = func(_ *cobra.Command, paths []string) error {
		counter, err := lm.NewCounter(order)
		if err != nil {
			return err
		}
		r := newReport("sentence")
		for words := range train.Sentences(paths, r.fail) {
			counter.Add(words)
			r.tick()
		}
		m, err := counter.Estimate(map[string]lm.Smoothing{"kneser-ney": lm.KneserNey, "witten-bell": lm.WittenBell}[smoothing])
		if err != nil {
			return failed(err)
		}
		return cmp.Or(writeLM(m, path, compiled()), r.status())
	}
	return command
}
