package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/archive"
	"github.com/lattent/lattent/internal/archive/export"
	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/sys/parallel"
)

func searchCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "search --db FILE [flags] (QUERY | --queries FILE)",
		Short: "Find words and phrases in an archive",
		Long: `Search finds the moments at which a word or phrase was probably said, whether or not the transcript has it.
Write the query as you would in a letter. A name is also found by its sound, and under its other spellings.
With --expression, the query may have AND, OR, NOT, NEAR/SECONDS, "quotes", (brackets) and prefix*.`,
		Example: `  lattent search --db news.db "Kofi Annan"
  lattent search --db news.db --type LOC --from 2008 --all --format csv "São Paulo"
  lattent search --db news.db --expression '"Kofi Annan" NEAR/30 (Iraq* OR Baghdad) NOT Kosovo'`,
	}
	s, flags := &searchRun{queryFlags: newQueryFlags(command), report: newReport("query")}, command.Flags()
	addFileFlag(command, &s.list, "queries", "read the queries from this `FILE`: one to a line, or a list of names in .csv or .tsv")
	addChoiceFlag(command, (*string)(&s.query.Sound), "sound", "when to search by sound too", string(archive.Auto), string(archive.Always), string(archive.Never))
	flags.BoolVar(&s.query.Expression, "expression", false, "read AND, OR, NOT, NEAR/SECONDS, quotes, brackets and prefix* in the query")
	flags.BoolVar(&s.query.Mentions, "mentions", false, "give only the mentions that are listed under this name")
	flags.IntVar(&s.query.Skip, "skip", 0, "leave out the `N` likeliest hits")
	flags.Int64Var(&s.query.AsOf, "as-of", 0, "leave out what was indexed after the search that printed this `NUMBER`, so that --skip stays true")
	flags.BoolVar(&s.all, "all", false, "give every hit")
	flags.BoolVar(&s.total, "total", false, "give only the number of hits")
	command.MarkFlagsMutuallyExclusive("expression", "mentions")
	command.MarkFlagsMutuallyExclusive("all", "limit", "total")
	command.RunE = func(command *cobra.Command, words []string) (err error) {
		queries := []string{strings.Join(words, " ")}
		switch {
		case (s.list == "") == (strings.TrimSpace(queries[0]) == ""):
			return errors.New("search needs either a query or --queries")
		case s.query.Skip < 0 || s.query.AsOf < 0:
			return errors.New("--skip and --as-of must be at least 0")
		case s.list != "":
			if queries, err = readQueries(command, s.list); err != nil {
				return err
			}
		}
		if err = s.run(command, func(a *archive.Archive, w *export.Rows) error { return s.ask(command.Context(), a, w, queries) }); err != nil {
			return err
		}
		s.report.say(s.summary())
		return s.report.status()
	}
	return command
}

// A searchRun is the flags of search, and its counts.
type searchRun struct {
	*queryFlags
	query      archive.Query
	list       string
	all, total bool
	report     *report
	given      int
	tally      archive.Tally // of a query that is alone
}

// usuallyCounted keeps the total of a common word from slowing its first page.
const usuallyCounted = 2000

type answer struct {
	Query string `json:"query"`
	archive.Tally
	hits []archive.Hit
	err  error
}

func (s *searchRun) ask(ctx context.Context, a *archive.Archive, w *export.Rows, queries []string) error {
	s.query.Filter, s.query.Limit = s.Filter, s.limit
	switch {
	case s.all:
		s.query.Limit = archive.All
	case s.total:
		s.query.Count = archive.All
	case s.list == "":
		s.query.Count = s.query.Skip + usuallyCounted
	}
	if s.total {
		w.Header("query", "total")
	} else {
		w.HitHeader()
	}
	write := func(hit archive.Hit) error {
		if !s.total {
			w.Hit(hit, s.list != "")
			s.given++
		}
		return w.Err
	}
	ask := func(text string) answer {
		found, query := answer{Query: text}, s.query
		query.Text = text
		found.Tally, found.err = a.Each(ctx, query, func(hit archive.Hit) error {
			if s.list == "" { // no other query writes meanwhile
				return write(hit)
			}
			found.hits = append(found.hits, hit)
			return nil
		})
		return found
	}
	for found := range parallel.Ordered(slices.Values(queries), runtime.GOMAXPROCS(0), func() func(string) answer { return ask }) {
		if errors.Is(found.err, archive.ErrQuery) && s.list != "" {
			s.report.fail(fmt.Errorf("%s: %s: %w", s.list, lines.Quote(found.Query), found.err))
			continue
		}
		for i := 0; i < len(found.hits) && found.err == nil; i++ {
			found.err = write(found.hits[i])
		}
		if found.err != nil {
			return found.err
		}
		s.tally = found.Tally
		if s.total {
			line := fmt.Sprint(found.Total)
			if s.list != "" {
				line = found.Query + ":  " + line
			}
			w.Row(found, line, found.Query, found.Total)
			s.given += found.Total
		}
	}
	return nil
}

func (s *searchRun) summary() string {
	given, next := count(s.given, "hit"), s.query.Skip+s.given
	switch {
	case s.list != "" || s.given == s.tally.Total && !s.tally.More:
		return given
	case s.tally.More:
		given += fmt.Sprintf("\nmore than %d in all", s.tally.Total)
	default:
		given += fmt.Sprintf("\n%d in all", s.tally.Total)
	}
	if next < s.tally.Total || s.tally.More {
		given += fmt.Sprintf("; for the next, add --skip %d --as-of %d", next, s.tally.AsOf)
	}
	return given
}

func readQueries(command *cobra.Command, path string) (queries []string, err error) {
	if extension := strings.ToLower(filepath.Ext(path)); extension == ".csv" || extension == ".tsv" {
		list, err := openNames(command, path, nil)
		if err != nil {
			return nil, err
		}
		for _, entry := range list.Entries {
			queries = append(queries, entry.Text)
		}
		for i := 0; i < len(list.Subjects) && list.Entries == nil; i++ {
			queries = append(queries, list.Subjects[i].Name)
		}
		return queries, nil
	}
	stream, err := openerOf(command).Open(path)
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
