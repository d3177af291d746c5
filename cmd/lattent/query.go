package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/decoder/names"
	"github.com/lattent/lattent/internal/archive"
	"github.com/lattent/lattent/internal/batch"
	"github.com/lattent/lattent/internal/input"
	"github.com/lattent/lattent/internal/lines"
	"github.com/lattent/lattent/internal/output"
)

// queryFlags are what the commands that read an archive share.
type queryFlags struct {
	archive.Filter
	db, format, output string
	where              []string
	limit              int
	verify             bool
}

func newQueryFlags(command *cobra.Command) *queryFlags {
	q, flags := &queryFlags{}, command.Flags()
	addArchiveFlag(command, &q.db)
	addChoiceFlag(command, &q.format, "format", "what to write", "text", "jsonl", "csv")
	addOutputFlag(command, &q.output)
	flags.IntVar(&q.limit, "limit", archive.DefaultLimit, "give at most `N` results")
	flags.StringVar(&q.Type, "type", "", "only entities of this `TYPE`, such as PER")
	flags.StringVar(&q.Recording, "recording", "", "only in the recording with this `ID`")
	flags.StringVar(&q.From, "from", "", "only in recordings from this `DATE` on: 2008, 2008-03 or 2008-03-21")
	flags.StringVar(&q.To, "to", "", "only in recordings up to the end of this `DATE`")
	flags.StringArrayVar(&q.where, "where", nil, "only in recordings whose metadata has this `FIELD=VALUE`; may be repeated")
	flags.Var(share{&q.Least}, "min-score", "only what has at least this probability")
	flags.BoolVar(&q.verify, "verify", false, "first read the whole archive for damage, as is always done up to 32 MB")
	return q
}

// run opens the archive and the output, and refuses a filter that names what the archive lacks.
func (q *queryFlags) run(command *cobra.Command, work func(*archive.Archive, *resultWriter) error) error {
	if q.limit < 1 {
		return errors.New("--limit must be at least 1")
	}
	q.Metadata = map[string]string{}
	for _, condition := range q.where {
		field, value, ok := strings.Cut(condition, "=")
		if _, again := q.Metadata[field]; !ok || again {
			return fmt.Errorf("--where needs FIELD=VALUE, once for each field, and not %s", lines.Quote(condition))
		}
		q.Metadata[field] = value
	}
	if err := keepInputs(q.output, q.db); err != nil {
		return err
	}
	a, err := archive.Open(q.db)
	if err != nil {
		return err
	}
	defer a.Close()
	if q.verify {
		if err := a.Verify(command.Context()); err != nil {
			return err
		}
	}
	fields, err := a.Check(command.Context(), q.Filter)
	if err == nil {
		err = output.Write(q.output, func(w *bufio.Writer) error { return work(a, &resultWriter{w: w, format: q.format, fields: fields}) })
	}
	if errors.Is(err, archive.ErrQuery) {
		return err
	}
	return failed(err)
}

func searchCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "search --db FILE [flags] (QUERY | --queries FILE)",
		Short: "Find words and phrases in an archive",
		Long: `Search finds the moments at which a word or phrase was probably said, whether or not the transcript has it.
Write the query as you would in a letter. If the archive has a dictionary, a word that no lattice held is found by sound.`,
		Example: `  lattent search --db news.db "Kofi Annan"
  lattent search --db news.db --type LOC --from 2008 --format csv "São Paulo"`,
	}
	var list, bySound string
	q := newQueryFlags(command)
	command.Flags().StringVar(&list, "queries", "", "read the queries from this `FILE`: one to a line, or a list of names in .csv or .tsv")
	addChoiceFlag(command, &bySound, "sound", "when to search by sound too", string(archive.Auto), string(archive.Always), string(archive.Never))
	command.RunE = func(command *cobra.Command, words []string) (err error) {
		queries := []string{strings.Join(words, " ")}
		if (list == "") == (strings.TrimSpace(queries[0]) == "") {
			return errors.New("search needs either a query or --queries")
		} else if list != "" {
			queries, err = readQueries(list)
			if err = cmp.Or(err, keepInputs(q.output, list)); err != nil {
				return err
			}
		}
		r, hits := newReport("query"), 0
		err = q.run(command, func(a *archive.Archive, w *resultWriter) error {
			w.header(append([]string{"query", "id", "recording", "start", "end", "score", "text", "heard", "type", "found"}, w.fields...)...)
			ask := func(text string) answer {
				hits, err := a.Search(command.Context(), archive.Query{Text: text, Filter: q.Filter, Limit: q.limit, Sound: archive.Sound(bySound)})
				return answer{text, hits, err}
			}
			for found := range batch.Ordered(slices.Values(queries), runtime.GOMAXPROCS(0), func() func(string) answer { return ask }) {
				if errors.Is(found.err, archive.ErrQuery) && list != "" {
					r.fail(fmt.Errorf("%s: %s: %w", list, lines.Quote(found.query), found.err))
				} else if err := cmp.Or(found.err, w.err); err != nil {
					return err
				}
				for _, hit := range found.hits {
					w.hit(hit, list != "")
				}
				hits += len(found.hits)
			}
			return w.err
		})
		if err != nil {
			return err
		}
		r.say(count(hits, "hit"))
		return r.status()
	}
	return command
}

type answer struct {
	query string
	hits  []archive.Hit
	err   error
}

func readQueries(path string) (queries []string, err error) {
	if extension := strings.ToLower(filepath.Ext(path)); extension == ".csv" || extension == ".tsv" {
		list, err := names.Read(path, nil)
		if err != nil {
			return nil, err
		}
		for _, entry := range list.Entries {
			queries = append(queries, entry.Text)
		}
		return queries, nil
	}
	stream, err := input.Open(path)
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	scanner := lines.NewScanner(stream, stream.Name)
	for scanner.Scan() {
		if err := lines.CheckUTF8(scanner.Line()); err != nil {
			return nil, scanner.Errorf("%v", err)
		}
		if query := strings.TrimSpace(string(scanner.Line())); query != "" {
			queries = append(queries, query)
		}
	}
	return queries, scanner.Err()
}

func (w *resultWriter) hit(h archive.Hit, withQuery bool) {
	cells := []any{h.Query, h.ID, h.Recording, h.Start, h.End, h.Score, h.Text, h.Heard, h.Type, h.Found}
	for _, field := range w.fields {
		cells = append(cells, h.Metadata[field])
	}
	line := fmt.Sprintf("%-5v  %s  %s  %s", h.Score, h.Recording, clock(h.Start), strings.TrimSpace(h.Before+" ["+h.Heard+"] "+h.After))
	if h.Found != "transcript" {
		line += map[string]string{"lattice": "  (in the lattice)", "sound": "  (by sound)"}[h.Found]
	}
	for _, field := range slices.Sorted(maps.Keys(h.Metadata)) {
		line += "  | " + field + ": " + h.Metadata[field]
	}
	if withQuery {
		line = h.Query + ":  " + line
	}
	w.row(h, line, cells...)
}

func clock(at archive.Seconds) string {
	if at.IsZero() {
		return "-"
	}
	tenths := int64(max(at, 0) * 10)
	return fmt.Sprintf("%d:%02d:%02d.%d", tenths/36000, tenths/600%60, tenths/10%60, tenths%10)
}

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
