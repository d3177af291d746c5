package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/fileio/output"
	"github.com/lattent/lattent/internal/format"
	"github.com/lattent/lattent/internal/train/wikipedia"
)

// namesJob holds the flags of the names command.
type namesJob struct {
	command             *cobra.Command
	path, graphs, rules string
	types               []string
	memory              *float64
	subjects            bool
	options             wikipedia.Options
}

func namesCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "names [flags] WIKIPEDIA_DUMP...",
		Short: "Make a list of people, places and organisations from Wikipedia",
		Long: `Names reads XML dumps of Wikipedia, in any language, and JSON dumps of Wikidata, compressed or not. It gathers each
entity's names from titles, redirects, disambiguation pages and language links. Infoboxes, categories and Wikidata
type some pages, and classifiers that learn from those type the rest.

Each line of the list is a name, its type, and the number of entities that bear it. Give it to train --names.
With --subjects each line is an entity, and the list also serves decode and index, whose names then get Wikidata ids.
What does not fit in memory is sorted in TMPDIR.`,
		Example: "  lattent names testdata/wikipedia.xml",
		Args:    needs("at least one dump, or - for standard input", cobra.MinimumNArgs(1)),
	}
	job := namesJob{command: command}
	flags := command.Flags()
	addOutputFlag(command, &job.path, format.Table, format.Text)
	addWrittenFlag(command, &job.graphs, "graphs", "", "also write each entity's pages, type and forms to this `FILE`, as JSON lines", format.JSON)
	flags.StringSliceVar(&job.types, "types", []string{"PER", "LOC", "ORG"}, "the `TYPES` to list, of these and PROD; PER=PERSON renames one")
	flags.StringSliceVar(&job.options.Languages, "languages", nil, "the `EDITIONS` whose titles count as names too (default en,de,es,fr,it)")
	flags.BoolVar(&job.subjects, "subjects", false, "write a row for each entity, with its Wikidata id, aliases and fame")
	addFileFlag(command, &job.rules, "rules", "a `FILE` of further rules that label pages")
	flags.Var(number{&job.memory, 1, largest}, "memory", fmt.Sprintf("megabytes to sort in (default %d)", wikipedia.DefaultMemory>>20))
	flags.IntVarP(&job.options.Jobs, "jobs", "j", 0, "work on `N` pages at once; results do not depend on it (default: all cores)")
	command.RunE = func(_ *cobra.Command, dumps []string) error { return job.run(dumps) }
	return command
}

func (job *namesJob) check() (types map[wikipedia.Type]string, err error) {
	if job.options.Jobs, err = checkJobs(job.options.Jobs); err != nil {
		return nil, err
	}
	switch {
	case job.graphs == "-" && cmp.Or(job.path, "-") == "-":
		return nil, errors.New("--graphs and the list need a file each")
	case len(job.types) == 0:
		return nil, errors.New("--types names no type")
	}
	types = map[wikipedia.Type]string{}
	for _, text := range job.types {
		name, renamed, _ := strings.Cut(text, "=")
		t, err := wikipedia.ParseType(strings.TrimSpace(name))
		if err != nil {
			return nil, fmt.Errorf("--types: %w", err)
		}
		types[t] = cmp.Or(strings.Join(strings.Fields(renamed), "_"), t.String())
	}
	job.options.Rules, err = wikipedia.LoadRules(openerOf(job.command), job.rules)
	return types, err
}

func (job *namesJob) run(dumps []string) error {
	types, err := job.check()
	if err != nil {
		return err
	}
	r := newReport("page")
	job.options.Memory, job.options.Tick = int(valueOr(job.memory, 0))<<20, r.tick
	// The files are opened first, so that a path that cannot be written is not found out after hours.
	return failed(output.Write(job.path, func(names *bufio.Writer) error {
		list := wikipedia.List{Types: types, Names: names, Subjects: job.subjects, Warn: r.warn}
		if job.graphs == "" {
			return job.write(dumps, list, r)
		}
		return output.Write(job.graphs, func(graphs *bufio.Writer) error {
			list.Graphs = graphs
			return job.write(dumps, list, r)
		})
	}))
}

func (job *namesJob) write(dumps []string, list wikipedia.List, r *report) error {
	defer r.clear()
	graph, err := wikipedia.Read(dumps, job.options)
	if err != nil {
		return err
	}
	defer graph.Close()
	for _, e := range graph.Editions() {
		var labelled []string
		for t := wikipedia.Person; t <= wikipedia.Other; t++ {
			labelled = append(labelled, fmt.Sprintf("%d %v", e.Labelled[t], t))
		}
		r.say(fmt.Sprintf("%s: %s, %s, %s; labelled %s", e.Name, count(e.Pages, "page"), count(e.Articles, "article"),
			count(e.Disambiguations, "disambiguation page"), strings.Join(labelled, ", ")))
	}
	if graph.Items > 0 {
		r.say("Wikidata: " + count(graph.Items, "item"))
	}
	written, err := graph.Write(list)
	if err == nil {
		r.say(fmt.Sprintf("%s from %s, %d typed by the classifiers, in %.2f s",
			count(written.Names, "name"), count(written.Entities, "subject"), written.ByClassifiers, time.Since(r.started).Seconds()))
	}
	return err
}
