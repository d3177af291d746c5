package main

import (
	"fmt"
	"io"
	"sync/atomic"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/results"
	"github.com/lattent/lattent/lattice"
)

func oracleCommand() *cobra.Command {
	command, w := newLatticeCommand("oracle", "Write the path with the fewest word errors, and give the lattice error rate",
		"--reference testdata/reference.conll testdata/lattices", "text", results.Names())
	var path string
	addFileFlag(command, &path, "reference", "the true words, in a `FILE` as for score")
	require(command, "reference")
	command.RunE = func(*cobra.Command, []string) error {
		references, err := readReferences(command, path)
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
				nearest, errors, err := engine.Oracle(l, w.scores(l), reference.Words)
				if err == nil {
					err = w.writeResults(out, nearest)
				}
				if err == nil {
					wrong.Add(int64(errors))
					words.Add(int64(len(reference.Words)))
				}
				return err
			})(l)
		}))
		references.warnOfUnused(w.report)
		if words.Load() > 0 {
			w.report.say(fmt.Sprintf("oracle WER %.2f%%: %s in %s", 100*float64(wrong.Load())/float64(words.Load()),
				count(int(wrong.Load()), "error"), count(int(words.Load()), "word")))
		}
		return w.finish(err)
	}
	return command
}
