package main

import (
	"bufio"
	"cmp"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/fileio/output"
	"github.com/lattent/lattent/internal/format"
	"github.com/lattent/lattent/internal/train"
	"github.com/lattent/lattent/lm"
)

func lmCommand() *cobra.Command {
	return group("lm", "Compile, train, prune, mix, score and export n-gram language models",
		lmCompileCommand(), lmExportCommand(), lmInterpolateCommand(), lmTrainCommand(), lmPruneCommand(), lmScoreCommand(), lmExtendCommand())
}

func lmCompileCommand() *cobra.Command {
	command := &cobra.Command{Use: "compile ARPA -o FILE", Short: "Compile a model to a file that opens at once", Args: cobra.ExactArgs(1)}
	var path string
	var quantise bool
	addOutputFlag(command, &path, format.CompiledLM)
	command.Flags().BoolVar(&quantise, "quantise", false, "round scores to 8 bits, for a file of under half the size and slower queries")
	require(command, "output")
	command.RunE = func(_ *cobra.Command, paths []string) error {
		m, err := openLM(command, paths[0])
		if err == nil && quantise {
			m, err = m.Quantise()
		}
		if err != nil {
			return err
		}
		return writeLM(m, path, true)
	}
	return command
}

func lmExportCommand() *cobra.Command {
	command := &cobra.Command{Use: "export LM", Short: "Write a model as ARPA text", Args: cobra.ExactArgs(1)}
	var path string
	addOutputFlag(command, &path, format.ARPA)
	command.RunE = func(_ *cobra.Command, paths []string) error {
		m, err := openLM(command, paths[0])
		if err != nil {
			return err
		}
		return writeLM(m, path, false)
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
	sayCounts(m.Counts())
	return nil
}

func sayCounts(nGrams []int) {
	var counts []string
	for order, n := range nGrams {
		counts = append(counts, count(n, fmt.Sprintf("%d-gram", order+1)))
	}
	newReport("").say(strings.Join(counts, ", "))
}

// addLMOutputFlags adds -o, and returns whether to write the compiled form.
func addLMOutputFlags(command *cobra.Command, path *string) (compiled func() bool) {
	var format string
	addOutputFlag(command, path)
	addChoiceFlag(command, &format, "format", "what to write", "arpa", "compiled")
	return func() bool { return format == "compiled" }
}

const textHelp = "TEXT has a sentence to a line, with or without Kaldi's ids, or is a labelled corpus. Words are taken as they are spelt."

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
		for words := range train.Sentences(paths, corpusOptions(command, r), r.fail) {
			counter.Add(words)
			r.tick()
		}
		method := map[string]lm.Smoothing{"kneser-ney": lm.KneserNey, "witten-bell": lm.WittenBell}[smoothing]
		return cmp.Or(writeTrained(counter, method, path, compiled()), r.status())
	}
	return command
}

func writeTrained(counter *lm.Counter, smoothing lm.Smoothing, path string, compiled bool) error {
	if compiled {
		m, err := counter.Estimate(smoothing)
		if err != nil {
			return failed(err)
		}
		return writeLM(m, path, true)
	}
	var counts []int
	err := output.Write(path, func(w *bufio.Writer) (err error) {
		counts, err = counter.WriteARPA(w, smoothing)
		return err
	})
	if err == nil {
		sayCounts(counts)
	}
	return failed(err)
}
