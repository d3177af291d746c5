package main

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/format/wfst"
	"github.com/lattent/lattent/lattice"
)

func composeCommand() *cobra.Command {
	command, w := newLatticeCommand("compose", "Rewrite or filter lattices with a transducer over words",
		"--fst spelling.fst --out-dir rewritten/ lattices/", "slf", allFormats())
	command.Long = `Compose feeds each lattice's words to a transducer, and writes the lattice of what comes out. Paths that it does not
accept are dropped, and its costs are added to the LM's. Silences pass by it.

The FST is OpenFst's, in binary or in text. In text the labels may be the words themselves. <rho> reads any word that
its state has no arc for, and as an output writes that word again.`
	var path, inputs, outputs string
	var weight *float64
	var limit int
	addFileFlag(command, &path, "fst", "the transducer or acceptor, a `FILE`")
	addFileFlag(command, &inputs, "isymbols", "the symbol table `FILE` of an FST that has none (default: --words, or the words.txt beside it)")
	addFileFlag(command, &outputs, "osymbols", "the symbol table `FILE` of its outputs, if that is another")
	command.Flags().Var(number{&weight, -largest, largest}, "fst-weight", "weight of the FST's costs against the LM's (default 1)")
	addLimitFlag(command, &limit)
	require(command, "fst")
	command.RunE = func(*cobra.Command, []string) error {
		stream, err := openerOf(command).Open(path)
		if err != nil {
			return err
		}
		defer stream.Close()
		t, err := wfst.ReadTransducer(stream, tableFor(command, path, inputs, "--isymbols"), tableFor(command, path, cmp.Or(outputs, inputs), "--osymbols"))
		if err != nil {
			return err
		}
		return w.run(always(func(l *lattice.Lattice) (*lattice.Lattice, error) {
			composed, err := l.Compose(t, t.Symbols, valueOr(weight, 1), limit)
			if errors.Is(err, lattice.ErrNoPath) {
				err = wfst.NoPath(stream.Name, l, func(word string) bool {
					_, known := t.Symbols.Find(word)
					return known
				})
			}
			if err != nil {
				return nil, fmt.Errorf("%s: %w", l.Source, err)
			}
			return composed, nil
		}))
	}
	return command
}
