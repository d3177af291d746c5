package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/archive"
	"github.com/lattent/lattent/internal/archive/export"
	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/fileio/output"
)

var rowFormats = []string{"text", "jsonl", "json", "csv"}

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
	addChoiceFlag(command, &q.format, "format", "what to write", rowFormats...)
	addOutputFlag(command, &q.output)
	flags.IntVar(&q.limit, "limit", archive.DefaultLimit, "give at most `N` results")
	flags.StringVar(&q.Type, "type", "", "only entities of this `TYPE`, such as PER")
	flags.StringVar(&q.Recording, "recording", "", "only in the recording with this `ID`")
	flags.StringVar(&q.Speaker, "speaker", "", "only what the speaker with this `NAME` said")
	flags.StringVar(&q.From, "from", "", "only in recordings from this `DATE` on: 2008, 2008-03 or 2008-03-21")
	flags.StringVar(&q.To, "to", "", "only in recordings up to the end of this `DATE`")
	flags.StringArrayVar(&q.where, "where", nil, "only in recordings whose metadata has this `FIELD=VALUE`; may be repeated")
	flags.Var(share{&q.Least}, "min-score", "only what has at least this probability")
	flags.BoolVar(&q.verify, "verify", false, "first read the whole archive for damage, as is always done up to 32 MB")
	return q
}

// run opens the archive and the output, and warns of a filter that names what the archive lacks.
func (q *queryFlags) run(command *cobra.Command, work func(*archive.Archive, *export.Rows) error) error {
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
	a, err := archive.Open(q.db)
	if err != nil {
		return err
	}
	defer a.Close()
	r := newReport("")
	if q.verify {
		warning, err := a.Verify(command.Context())
		if err != nil {
			return err
		} else if warning != "" {
			r.warn(warning)
		}
	}
	fields, warnings, err := a.Check(command.Context(), q.Filter)
	for _, warning := range warnings {
		r.warn(warning)
	}
	if err == nil {
		err = output.Write(q.output, func(w *bufio.Writer) error {
			rows := export.NewRows(w, q.format)
			rows.Fields = fields
			if err := work(a, rows); err != nil {
				return err
			}
			return rows.Finish()
		})
	}
	if fault, ok := errors.AsType[*archive.SyntaxError](err); ok {
		return fmt.Errorf("%w\n  %s\n  %*s", err, strings.Map(withoutControl, fault.Expression), fault.Column, "^")
	}
	if errors.Is(err, archive.ErrQuery) {
		return err
	}
	return failed(err)
}

// warnOfRecording says what an archive has, if it lacks the recording with an id.
func warnOfRecording(ctx context.Context, a *archive.Archive, id string) {
	_, warnings, _ := a.Check(ctx, archive.Filter{Recording: id}) // the command's own work reports any fault
	for _, warning := range warnings {
		newReport("").warn(warning)
	}
}

func withoutControl(r rune) rune {
	if unicode.IsControl(r) {
		return ' '
	}
	return r
}
