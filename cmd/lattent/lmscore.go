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

	"github.com/lattent/lattent/internal/fileio/output"
	"github.com/lattent/lattent/internal/fileio/sheet"
	"github.com/lattent/lattent/internal/format"
	"github.com/lattent/lattent/internal/train"
	"github.com/lattent/lattent/lm"
)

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
	addOutputFlag(command, &path, format.Table, format.Text)
	addFileFlag(command, &model, "lm", "the model, an ARPA or compiled `FILE`")
	command.Flags().IntVar(&listed, "unknown", 20, "list the `N` commonest words out of the vocabulary; -1 lists all")
	command.Flags().BoolVar(&bySentence, "sentences", false, "first give each sentence's log10 probability")
	require(command, "lm")
	command.RunE = func(_ *cobra.Command, paths []string) error {
		m, err := openLM(command, model)
		if err != nil {
			return err
		}
		r := newReport("sentence")
		return cmp.Or(failed(output.Write(path, func(w *bufio.Writer) error {
			var tally lm.Tally
			for words := range train.Sentences(paths, corpusOptions(command, r), r.fail) {
				if score := m.Score(words, &tally); bySentence {
					fmt.Fprintf(w, "%.6f\t%s\n", score/math.Ln10, sheet.Cell(strings.Join(words, " ")))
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
		fmt.Fprintf(w, "unknown\t%d\t%s\n", tally.Unknown[word], sheet.Cell(word))
	}
}
