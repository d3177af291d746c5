package main

import (
	"github.com/spf13/cobra"
)

func lmPruneCommand() *cobra.Command {
	command := &cobra.Command{
		Use: "prune [flags] LM", Short: "Drop the n-grams that matter least",
		Long: `Prune makes a model smaller by Stolcke's entropy pruning. It drops each n-gram whose loss would raise the
model's perplexity by less than a threshold, which is given or is found from the size wanted. Unigrams stay.`,
		Example: "  lattent lm prune --threshold 1e-8 -o pruned.arpa big.arpa\n  lattent lm prune --size 2000000 -o pruned.arpa big.arpa",
		Args:    cobra.ExactArgs(1),
	}
	var path string
	var threshold float64
	var size int
	compiled := addLMOutputFlags(command, &path)
	command.Flags().Float64Var(&threshold, "threshold", 1e-8, "the least `SHARE` by which an n-gram's loss must raise the perplexity, for it to stay")
	command.Flags().IntVar(&size, "size", 0, "keep at most `N` n-grams, of all orders together")
	command.MarkFlagsMutuallyExclusive("threshold", "size")
	command.RunE = func(_ *cobra.Command, paths []string) error {
		m, err := openLM(command, paths[0])
		if err != nil {
			return err
		}
		if command.Flags().Changed("size") {
			m, err = m.PruneTo(size)
		} else {
			m, err = m.Prune(threshold)
		}
		if err != nil {
			return err
		}
		return writeLM(m, path, compiled())
	}
	return command
}
