package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/results"
)

func rescoreCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "rescore --lm FILE [flags] INPUT...",
		Short: "Rescore lattices with an n-gram model or a grammar",
		Long: `Rescore puts an n-gram model's scores in place of each lattice's own LM scores. It writes the best path, the N best,
a mesh, or the rescored lattice itself, which is expanded only as far as the model needs.

With --reference it decodes under a grid of scales and penalties, in one pass over the data, and writes the WER of each
by exact search.

With --tokens the inputs are a CTC recogniser's frame scores, which are searched into lattices. Any word can then be
spelt, and without --lm the built-in model serves for English.`,
		Example: `  lattent rescore --lm big.lm --lm-scale 12 lattices/
  lattent rescore --lm big.lm --old-lm lang/G.fst --words words.txt --format ctm lat.1.gz
  lattent rescore --lm big.lm --format slf --out-dir rescored/ lattices/
  lattent rescore --lm big.lm --reference text lattices/
  lattent rescore --tokens vocab.json --lm kenlm.bin --names names.txt scores/`,
	}
	search := newSearchFlags(command)
	w := newLatticeWriter(command, &search.Settings, "text", allFormats())
	grid := newSweep(command)
	addBeamFlag(command.Flags(), &search.beam,
		fmt.Sprintf("search beam, in LM units; inf is exact (default %d for the best path, and inf for other output or with --old-lm)", decoder.DefaultBeam))
	w.addLanguageFlag(command)
	command.RunE = func(*cobra.Command, []string) error {
		if len(search.lms) == 0 && search.frames.path == "" && search.names.path == "" {
			return errors.New(`required flag(s) "lm" not set; only --tokens and --names can do without`)
		}
		if err := search.open(false); err != nil {
			return err
		}
		w.suit(&search.Config)
		search.searchFrames(&w.inputs)
		_, isTranscript := results.Find(w.format)
		switch {
		case grid.reference != "":
			if search.frames.search != nil {
				grid.suitFrames(search.frames.search, command.Flags().Changed)
			}
			return grid.run(w.batchRun, search.Config)
		case command.Flags().Changed("lm-scales") || command.Flags().Changed("word-penalties"):
			return errors.New("--lm-scales and --word-penalties need --reference")
		case isTranscript && w.n == 0:
			return w.finish(w.writeUtterances(search.Config, w.format))
		case search.Names != nil && search.sounds.path != "":
			return errors.New("--dict acts on the best path, so it cannot go with lattices, meshes or N-best lists as output")
		case search.frames.search != nil:
			return w.run(func() transform { return unchanged })
		}
		w.lm = search.Words()
		return w.run(func() transform { return engine.New(search.Config).Rescore })
	}
	return command
}
