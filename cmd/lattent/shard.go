package main

import (
	"cmp"
	"iter"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/archive"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/formats"
)

// sharding picks a share of the inputs.
type sharding struct {
	shard archive.Shard
}

func (s *sharding) addFlags(command *cobra.Command) {
	command.Flags().Var(&s.shard, "shard", "index only share I of N of the inputs, for lattent merge to join")
}

func (s *sharding) shares(in *inputs) iter.Seq[formats.Sequence] {
	return func(yield func(formats.Sequence) bool) {
		for share := range formats.Shares(in.paths, in.options) {
			ours := func(yield func(*lattice.Lattice, error) bool) {
				for l, err := range share {
					if (err != nil || s.shard.Holds(cmp.Or(l.Recording, l.ID))) && !yield(l, err) {
						return
					}
				}
			}
			if !yield(ours) {
				return
			}
		}
	}
}
