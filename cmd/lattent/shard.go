package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/archive"
)

// sharding picks a share of the inputs.
type sharding struct {
	shard archive.Shard
	by    string
}

func (s *sharding) addFlags(command *cobra.Command) {
	command.Flags().Var(&s.shard, "shard", "index only share I of N of the input, for lattent merge to join")
	addChoiceFlag(command, &s.by, "shard-by", "share out the lattices and recordings, or each INPUT whole, which no other shard then opens", "content", "input")
}

func (s *sharding) narrow(in *inputs) {
	if s.by == "input" {
		in.paths = slices.DeleteFunc(in.paths, func(path string) bool { return !s.shard.Holds(path) })
	} else if s.shard.Count > 1 {
		in.options.Keep = s.shard.Holds
	}
}
