package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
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

func lmScoreCommand() *cobra.Command {
	command := &cobra.Command{
		Use: "score --lm FILE [flags] TEXT...", Short: "Measure a model's perplexity on text, and list the words that it lacks",
		Long:    "Score gives a model's log10 probability and perplexity, and the words out of its vocabulary. " + textHelp,
		Example: "  lattent lm score --lm news.arpa held-out.txt",
		Args:    cobra.MinimumNArgs(1),
	}
	var path, model string
	var listed int
	var bySentence bool
	addOutputFlag(command, &path)
	command.Flags().StringVar(&model, "lm", "", "the model, an ARPA or compiled `FILE`")
	command.Flags().IntVar(&listed, "unknown", 20, "list the `N` commonest words out of the vocabulary; -1 lists all")
	command.Flags().BoolVar(&bySentence, "sentences", false, "first give each sentence's log10 probability")
	require(command, "lm")
	command.RunE = func(_ *cobra.Command, paths []string) error {
		m, err := lm.Open(model)
		if err != nil {
			return err
		}
		r := newReport("sentence")
		return cmp.Or(failed(output.Write(path, func(w *bufio.Writer) error {
			var tally lm.Tally
			for words := range train.Sentences(paths, r.fail) {
				if score := m.Score(words, &tally); bySentence {
					fmt.Fprintf(w, "%.6f\t%s\n", score/math.Ln10, strings.Join(words, " "))
				}
				r.tick()
			}
			if tally.Sentences == 0 {
				return cmp.Or(r.status(), errors.New("the text has no words"))
			}
			writeTally(w, &tally, listed)
			return nil
		})), r.status())
	}
	return command
}

func writeTally(w io.Writer, tally *lm.Tally, listed int) {
	without, with := tally.Perplexity()
	fmt.Fprintf(w, "sentences\t%d\nwords\t%d\n", tally.Sentences, tally.Words)
	fmt.Fprintf(w, "out of vocabulary\t%d\t%.2f%%\n", tally.UnknownWords(), 100*float64(tally.UnknownWords())/float64(max(tally.Words, 1)))
	fmt.Fprintf(w, "log10 probability\t%.4f\nperplexity\t%.4f\nperplexity with <unk>\t%.4f\n", tally.Score/math.Ln10, without, with)
	unknown := slices.SortedFunc(maps.Keys(tally.Unknown), func(a, b string) int {
		return cmp.Or(cmp.Compare(tally.Unknown[b], tally.Unknown[a]), cmp.Compare(a, b))
	})
	if listed >= 0 {
		unknown = unknown[:min(listed, len(unknown))]
	}
	for _, word := range unknown {
		fmt.Fprintf(w, "unknown\t%d\t%s\n", tally.Unknown[word], word)
	}
}
