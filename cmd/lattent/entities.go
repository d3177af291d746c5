package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/archive"
)

func entitiesCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "entities --db FILE [flags]",
		Short: "List an archive's most mentioned entities, or those mentioned together",
		Example: `  lattent entities --db news.db --type PER
  lattent entities --db news.db --with "Kofi Annan"`,
		Args: needs("no argument; give a name to --with", cobra.NoArgs),
	}
	q := newQueryFlags(command)
	name := command.Flags().String("with", "", "list the entities that share most utterances with this `NAME`")
	together := command.Flags().Bool("together", false, "list the pairs of entities that share most utterances")
	command.MarkFlagsMutuallyExclusive("with", "together")
	command.RunE = func(command *cobra.Command, _ []string) error {
		return q.run(command, func(a *archive.Archive, w *resultWriter) (err error) {
			if *together {
				pairs, err := a.Pairs(command.Context(), q.Filter, q.limit)
				w.header("utterances", "first_type", "first", "second_type", "second")
				for _, p := range pairs {
					line := fmt.Sprintf("%7d  %s (%s)  %s (%s)", p.Utterances, p.First.Text, p.First.Type, p.Second.Text, p.Second.Type)
					w.row(p, line, p.Utterances, p.First.Type, p.First.Text, p.Second.Type, p.Second.Text)
				}
				return cmp.Or(err, w.err)
			}
			var names []archive.Name
			if *name != "" {
				names, err = a.Together(command.Context(), *name, q.Filter, q.limit)
			} else {
				names, err = a.Entities(command.Context(), q.Filter, q.limit)
			}
			w.header("mentions", "type", "text")
			for _, n := range names {
				w.row(n, fmt.Sprintf("%7d  %-7s  %s", n.Mentions, n.Type, n.Text), n.Mentions, n.Type, n.Text)
			}
			return cmp.Or(err, w.err)
		})
	}
	return command
}
