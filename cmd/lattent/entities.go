package main

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/archive"
	"github.com/lattent/lattent/internal/archive/export"
)

func entitiesCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "entities --db FILE [flags]",
		Short: "List an archive's most mentioned entities, or those mentioned together",
		Example: `  lattent entities --db news.db --type PER
  lattent entities --db news.db --with "Kofi Annan"
  lattent entities --db news.db --name "Kofi Annan"`,
		Args: needs("no argument; give a name to --with", cobra.NoArgs),
	}
	q := newQueryFlags(command)
	name := command.Flags().String("with", "", "list the entities that share most utterances with this `NAME`")
	together := command.Flags().Bool("together", false, "list the pairs of entities that share most utterances")
	about := command.Flags().String("name", "", "describe this `NAME`: its spellings, dates and recordings, and who is named with it")
	command.MarkFlagsMutuallyExclusive("with", "together", "name")
	command.RunE = func(command *cobra.Command, _ []string) error {
		return q.run(command, func(a *archive.Archive, w *export.Rows) (err error) {
			if *about != "" {
				page, err := a.NamePage(command.Context(), *about, q.Filter, q.limit)
				if err == nil {
					describeName(w, page, strings.HasPrefix(q.format, "json"))
				}
				return err
			}
			if *together {
				pairs, err := a.Pairs(command.Context(), q.Filter, q.limit)
				w.Header("utterances", "first_type", "first", "second_type", "second")
				for _, p := range pairs {
					line := fmt.Sprintf("%7d  %s (%s)  %s (%s)", p.Utterances, p.First.Text, p.First.Type, p.Second.Text, p.Second.Type)
					w.Row(p, line, p.Utterances, p.First.Type, p.First.Text, p.Second.Type, p.Second.Text)
				}
				return err
			}
			var names []archive.Name
			if *name != "" {
				names, err = a.Together(command.Context(), *name, q.Filter, q.limit)
			} else {
				names, err = a.Entities(command.Context(), q.Filter, q.limit)
			}
			if err == nil && len(names) == 0 {
				newReport("").say("no entities were found")
			}
			w.Header("mentions", "type", "text")
			for _, n := range names {
				w.Row(n, fmt.Sprintf("%7d  %-7s  %s", n.Mentions, n.Type, n.Text), n.Mentions, n.Type, n.Text)
			}
			return err
		})
	}
	return command
}

// describeName writes a name's page. In CSV each line of it is a row.
func describeName(w *export.Rows, p archive.NamePage, isJSON bool) {
	if isJSON {
		w.Row(p, "")
		return
	}
	w.Header("part", "mentions", "text", "detail")
	row := func(part string, mentions int, text, detail string) {
		w.Row(nil, strings.TrimSpace(fmt.Sprintf("%-9s  %7d  %s  %s", part, mentions, text, detail)), part, mentions, text, detail)
	}
	row("name", p.Mentions, p.Text, p.Type)
	if p.Wikidata != "" {
		row("wikidata", p.Mentions, p.Wikidata, "https://www.wikidata.org/wiki/"+p.Wikidata)
	}
	for _, s := range p.Spellings {
		row("spelling", s.Mentions, s.Text, "")
	}
	for _, day := range p.Dates {
		row("date", day.Hits, cmp.Or(day.Date, "unknown"), "")
	}
	for _, r := range p.Recordings {
		row("recording", r.Mentions, r.ID, r.Metadata["title"])
	}
	for _, n := range p.Together {
		row("with", n.Mentions, n.Text, n.Type)
	}
}
