package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/decoder/pipeline"
	"github.com/lattent/lattent/internal/results"
)

func rescoreCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "rescore --lm FILE [flags] INPUT...",
		Short: "Rescore lattices with an n-gram model",
		Long: `Rescore puts an n-gram model's scores in place of each lattice's own LM scores. It writes the best path, the N best,
a mesh, or the rescored lattice itself, which is expanded only as far as the model needs.

With --reference it decodes under a grid of scales and penalties, in one pass over the data, and writes the WER of each.`,
		Example: `  lattent rescore --lm big.lm --lm-scale 12 lattices/
  lattent rescore --lm big.lm --old-lm small.arpa --words words.txt --format ctm lat.1.gz
  lattent rescore --lm big.lm --format slf --out-dir rescored/ lattices/
  lattent rescore --lm big.lm --reference text lattices/`,
	}
	search := newSearchFlags(command)
	w := newLatticeWriter(command, &search.Settings, "text", allFormats())
	grid := newSweep(command)
	addBeamFlag(command.Flags(), &search.beam,
		fmt.Sprintf("search beam, in LM units; inf is exact (default %d for the best path, and inf for other output)", decoder.DefaultBeam))
	require(command, "lm")
	command.RunE = func(*cobra.Command, []string) error {
		if err := search.open(false); err != nil {
			return err
		}
		_, isTranscript := results.Find(w.format)
		switch {
		case grid.reference != "":
			return grid.run(w.batchRun, search.Config)
		case command.Flags().Changed("lm-scales") || command.Flags().Changed("word-penalties"):
			return errors.New("--lm-scales and --word-penalties need --reference")
		case isTranscript && w.n == 0:
			return w.finish(w.writeUtterances(search.Config, w.format))
		case search.Names != nil:
			return errors.New("--names acts on the best path, so it cannot go with lattices, meshes or N-best lists as output")
		}
		w.lm = search.LM
		return w.run(func() transform { return pipeline.New(search.Config).Rescore })
	}
	return command
}
