package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/format"
	"github.com/lattent/lattent/internal/results"
	"github.com/lattent/lattent/lattice"
)

func latticeCommand() *cobra.Command {
	return group("lattice", "Inspect, search, prune, convert and draw lattices under their own scores",
		latticeInfoCommand(), bestCommand(), nbestCommand(), posteriorsCommand(), pruneCommand(),
		oracleCommand(), meshCommand(), combineCommand(), convertCommand(), composeCommand(), drawCommand())
}

// newLatticeCommand returns a command that takes a scale and penalties, and writes in some formats.
func newLatticeCommand(name, short, example, firstFormat string, formats []string) (*cobra.Command, *latticeWriter) {
	command := &cobra.Command{Use: name + " [flags] INPUT...", Short: short, Example: "  lattent lattice " + name + " " + example}
	settings := new(lattice.Settings)
	addSettingFlags(command.Flags(), settings)
	return command, newLatticeWriter(command, settings, firstFormat, formats)
}

func always(change transform) func() transform { return func() transform { return change } }

func bestCommand() *cobra.Command {
	command, w := newLatticeCommand("best", "Write each lattice's best path",
		"--words words.txt --lm-scale 10 lat.1.gz", "text", results.Names())
	mbr := command.Flags().Bool("mbr", false, "write the words with the fewest expected errors, by minimum Bayes risk")
	command.RunE = func(*cobra.Command, []string) error {
		if *mbr {
			return w.run(always(func(l *lattice.Lattice) (*lattice.Lattice, error) {
				if l.Written {
					return l, nil
				}
				return minimumRisk(lattice.System{Lattice: l, Scores: w.scores(l), Weight: 1})
			}))
		}
		return w.finish(w.writeUtterances(engine.Config{Settings: *w.settings, Beam: math.Inf(1)}, w.format))
	}
	return command
}

func nbestCommand() *cobra.Command {
	command, w := newLatticeCommand("nbest", "Write the N best distinct word strings",
		"-n 100 lattices/", "nbest", slices.Concat(format.OutputNames(format.NBest), results.Names()))
	command.Flags().Lookup("nbest").Usage = "write the `N` best word strings (default 10)"
	command.RunE = func(*cobra.Command, []string) error {
		w.n = cmp.Or(w.n, 10)
		return w.run(always(unchanged))
	}
	return command
}

func meshCommand() *cobra.Command {
	command, w := newLatticeCommand("mesh", "Write confusion networks or, in a transcript format, their consensus paths",
		"--format ctm lattices/", "mesh", results.Names())
	w.consensus = true
	command.RunE = func(*cobra.Command, []string) error { return w.run(always(unchanged)) }
	return command
}

func pruneCommand() *cobra.Command {
	command, w := newLatticeCommand("prune", "Remove unlikely links; the best path always stays",
		"--beam 8 --out-dir pruned/ lattices/", "slf", allFormats())
	var beam, posterior, density *float64
	addBeamFlag(command.Flags(), &beam, "keep the paths that are within this of the best, in LM units")
	command.Flags().Var(number{&posterior, math.SmallestNonzeroFloat64, 1}, "posterior", "keep the links that are at least this probable")
	command.Flags().Var(number{&density, 0.01, largest}, "density", "keep at most this many links a second, or a word where there are no times")
	command.RunE = func(*cobra.Command, []string) error {
		pruning := lattice.Pruning{Beam: valueOr(beam, 0), Posterior: valueOr(posterior, 0), Density: valueOr(density, 0)}
		if pruning == (lattice.Pruning{}) {
			return errors.New("say how to prune, with --beam, --posterior or --density")
		}
		return w.run(always(func(l *lattice.Lattice) (*lattice.Lattice, error) { return l.Prune(w.scores(l), pruning), nil }))
	}
	return command
}

func convertCommand() *cobra.Command {
	command, w := newLatticeCommand("convert", "Write lattices in another format, optionally determinised and minimised",
		"--words words.txt --format slf --out-dir htk/ lat.1.gz", "slf", allFormats())
	var removeNulls, determinise, minimise bool
	var beam *float64
	var limit int
	flags := command.Flags()
	flags.BoolVar(&removeNulls, "remove-nulls", false, "remove the links that carry nothing")
	flags.BoolVar(&determinise, "determinise", false, "keep one path, the best, for each word string; times become approximate")
	flags.BoolVar(&minimise, "minimise", false, "merge nodes that have the same future")
	addBeamFlag(flags, &beam, "keep only the paths that are within this of the best, in LM units")
	addLimitFlag(command, &limit)
	reshape := func(l *lattice.Lattice) (_ *lattice.Lattice, err error) {
		if beam != nil {
			l = l.Prune(w.scores(l), lattice.Pruning{Beam: *beam})
		}
		if removeNulls {
			l, err = l.RemoveNulls(w.scores(l), limit)
		}
		if determinise && err == nil {
			l, err = l.Determinise(w.scores(l), valueOr(beam, 0), limit)
		}
		if minimise && err == nil {
			l, err = l.Minimise()
		}
		return l, err
	}
	command.RunE = func(*cobra.Command, []string) error {
		return w.run(always(func(l *lattice.Lattice) (*lattice.Lattice, error) {
			reshaped, err := reshape(l)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", l.Source, err)
			}
			return reshaped, nil
		}))
	}
	return command
}
