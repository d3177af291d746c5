package main

import (
	"fmt"
	"io"
	"sync/atomic"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/results"
	"github.com/lattent/lattent/internal/spoken"
	"github.com/lattent/lattent/lattice"
)

func oracleCommand() *cobra.Command {
	command, w := newLatticeCommand("oracle", "Write the path with the fewest word errors, and give the lattice error rate",
		"--reference testdata/reference.conll testdata/lattices", "text", results.Names())
	var path string
	command.Flags().StringVar(&path, "reference", "", "the true words, in a `FILE` as for score")
	require(command, "reference")
	command.RunE = func(*cobra.Command, []string) error {
		references, err := readReferences(path)
		if err != nil {
			return err
		}
		var wrong, words atomic.Int64
		_, form := resultFormat(w.format)
		err = w.write(form, stateless(func(l *lattice.Lattice) (product, error) {
			reference, err := references.of(l)
			if err != nil {
				return product{}, err
			}
			return buffered(func(out io.Writer, l *lattice.Lattice) error {
				scores := w.scores(l)
				path, errors, err := folded(l).Oracle(reference.Words, scores)
				if err != nil {
					return err
				}
				wrong.Add(int64(errors))
				words.Add(int64(len(reference.Words)))
				return writePath(out, w.format, l, path, wordConfidence(l, l.Posteriors(scores)))
			})(l)
		}))
		if references.warnOfUnused(w.report); words.Load() > 0 {
			w.report.say(fmt.Sprintf("oracle WER %.2f%%: %s in %s", 100*float64(wrong.Load())/float64(words.Load()),
				count(int(wrong.Load()), "error"), count(int(words.Load()), "word")))
		}
		return w.finish(err)
	}
	return command
}

// folded spells a lattice's words as references are read.
func folded(l *lattice.Lattice) *lattice.Lattice {
	lower := *l
	lower.Words = make([]string, len(l.Words))
	for word, text := range l.Words {
		lower.Words[word] = spoken.Fold(text)
	}
	return &lower
}
