package main

import (
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/fileio/sheet"
	"github.com/lattent/lattent/lattice"
)

func posteriorsCommand() *cobra.Command {
	command, w := newLatticeCommand("posteriors", "Give each link's posterior probability, in a table or as p= in SLF",
		"testdata/lattices/annan-blair.slf", "tsv", []string{"slf"})
	var flatten *float64
	command.Flags().Var(number{&flatten, 1 / largest, largest}, "posterior-scale", "multiply every score by this first; below 1 flattens (default 1)")
	posteriors := func(l *lattice.Lattice) []float64 {
		scores := w.scores(l)
		for link := range scores {
			scores[link] *= valueOr(flatten, 1)
		}
		return l.Posteriors(scores)
	}
	command.RunE = func(*cobra.Command, []string) error {
		if w.format == "tsv" {
			form := layout{header: "id\tfrom\tto\tstart\tend\tword\tposterior\n", extension: ".tsv"}
			return w.finish(w.write(form, stateless(buffered(func(out io.Writer, l *lattice.Lattice) error {
				return writePosteriors(out, l, posteriors(l))
			}))))
		}
		return w.run(always(func(l *lattice.Lattice) (*lattice.Lattice, error) {
			// Pruning nothing gives a copy, whose LM scores no longer hang on the posteriors that are replaced.
			l = l.Prune(w.scores(l), lattice.Pruning{})
			for link, posterior := range posteriors(l) {
				l.Links[link].Posterior = float32(posterior)
			}
			l.HasPosteriors = true
			return l, nil
		}))
	}
	return command
}

func writePosteriors(out io.Writer, l *lattice.Lattice, posteriors []float64) error {
	time := func(node int32) string {
		if l.Times == nil || math.IsNaN(l.Times[node]) {
			return ""
		}
		return strconv.FormatFloat(math.Round(1000*l.Times[node])/1000, 'f', -1, 64)
	}
	for i, link := range l.Links {
		_, err := fmt.Fprintf(out, "%s\t%d\t%d\t%s\t%s\t%s\t%.7g\n",
			sheet.Cell(l.ID), link.From, link.To, time(link.From), time(link.To), sheet.Cell(l.Words[link.Word]), posteriors[i])
		if err != nil {
			return err
		}
	}
	return nil
}
