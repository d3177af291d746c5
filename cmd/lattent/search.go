package main

import (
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
	"github.com/lattent/lattent/internal/input"
	"github.com/lattent/lattent/internal/lines"
	"github.com/lattent/lattent/internal/parallel"
)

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
			if queries, err = readQueries(list); err != nil {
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
			for found := range parallel.Ordered(slices.Values(queries), runtime.GOMAXPROCS(0), func() func(string) answer { return ask }) {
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
