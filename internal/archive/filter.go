package archive

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/archive/catalogue"
	"github.com/lattent/lattent/internal/fileio/lines"
)

// A Filter narrows what is found. The zero value lets everything through.
type Filter struct {
	Type      string // of entity, in any letter case
	Recording string
	Speaker   string // in any case of the letters A to Z
	// From and To are the first and last dates: years, months or days, as in 2008, 2008-03 or 2008-03-21.
	From, To string
	// Period is a year, a month or a day. A recording whose date is less precise does not lie within it.
	Period string
	// Metadata has the values that fields must have, in any case of the letters A to Z.
	Metadata map[string]string
	Least    float64 // the least probability
}

// Check refuses a filter with a bad date. It returns the names of the archive's fields, and a warning for each thing
// that the filter names and the archive lacks.
func (a *Archive) Check(ctx context.Context, f Filter) (fields, warnings []string, err error) {
	err = a.read(ctx, func(s *session) {
		f.recordings(s)
		for field := ""; s.get(`SELECT field FROM metadata WHERE field > ? ORDER BY field LIMIT 1`, with(field), &field); {
			fields = append(fields, field)
		}
		lacks := func(what, given, query string, args ...any) {
			warnings = append(warnings, fmt.Sprintf("the archive has no %s %s; it has %s", what, lines.Quote(given), s.listSome(query, args...)))
		}
		if f.Type != "" && !s.get(`SELECT 1 FROM names WHERE type = ? COLLATE NOCASE LIMIT 1`, with(f.Type), new(int)) {
			lacks("entity of the type", f.Type, `SELECT DISTINCT type FROM names ORDER BY 1`)
		}
		if f.Recording != "" && !s.get(`SELECT 1 FROM recordings WHERE name = ?`, with(s.storedName("recording", f.Recording)), new(int)) {
			lacks("recording", f.Recording, `SELECT name FROM recordings ORDER BY instr(lower(name), lower(?1)) + instr(lower(?1), lower(name)) = 0, name`, f.Recording)
		}
		if f.Speaker != "" && !s.get(`SELECT 1 FROM utterances WHERE speaker = ? COLLATE NOCASE AND speaker <> '' LIMIT 1`, with(f.Speaker), new(int)) {
			lacks("speaker", f.Speaker, speakers)
		}
		for _, written := range slices.Sorted(maps.Keys(f.Metadata)) {
			field, value := catalogue.FieldName(written), f.Metadata[written]
			if !slices.Contains(fields, field) {
				lacks("field", written, `SELECT DISTINCT field FROM metadata ORDER BY 1`)
			} else if !s.get(`SELECT 1 FROM metadata WHERE field = ? AND value = ? COLLATE NOCASE`, with(field, value), new(int)) {
				lacks("recording whose "+field+" is", value, `SELECT DISTINCT value FROM metadata WHERE field = ? ORDER BY 1`, field)
			}
		}
		warnings = append(warnings, s.checkDates(f)...)
	})
	return fields, warnings, err
}

func (s *session) checkDates(f Filter) (warnings []string) {
	condition, args := Filter{From: f.From, To: f.To, Period: f.Period}.recordings(s)
	if condition == "" || s.get(`SELECT 1 FROM recordings WHERE `+condition, args, new(int)) {
		return nil
	}
	var first, last string
	if !s.get(`SELECT min(date), max(date) FROM recordings HAVING min(date) IS NOT NULL`, nil, &first, &last) {
		return []string{"no recording has a date; index --metadata gives them"}
	}
	return []string{fmt.Sprintf("the archive has no recording of those dates; its own run from %s to %s", first, last)}
}

// listSome shows the first texts that a query gives.
func (s *session) listSome(query string, args ...any) string {
	const most = 20
	var texts []string
	var text string
	for range s.rows(query, args, &text) {
		if len(texts) == most {
			return strings.Join(texts, ", ") + " and more"
		}
		texts = append(texts, lines.Quote(text))
	}
	return cmp.Or(strings.Join(texts, ", "), "none")
}

// recordings returns the condition on the table recordings, and its arguments. It is empty if all pass.
func (f Filter) recordings(s *session) (condition string, args []any) {
	var all []string
	add := func(condition string, values ...any) { all, args = append(all, condition), append(args, values...) }
	if f.Recording != "" {
		add(`name = ?`, s.storedName("recording", f.Recording))
	}
	if f.Speaker != "" {
		add(`id IN (SELECT recording FROM utterances WHERE speaker = ? COLLATE NOCASE AND speaker <> '')`, f.Speaker)
	}
	for i, text := range []string{f.From, f.To, f.Period} {
		date, err := catalogue.ParseDate(text, "")
		switch {
		case text == "":
		case err != nil:
			s.ok(fmt.Errorf("%w: %w", ErrQuery, err))
		case i == 0:
			// A recording that has only its year is in any span that meets that year.
			add(`date >= substr(?, 1, length(date))`, date)
		case i == 1:
			add(`date < ?`, date+"~")
		default:
			add(`date BETWEEN ? AND ?`, date, date+"~")
		}
	}
	for _, field := range slices.Sorted(maps.Keys(f.Metadata)) {
		add(`id IN (SELECT recording FROM metadata WHERE field = ? AND value = ? COLLATE NOCASE)`, catalogue.FieldName(field), f.Metadata[field])
	}
	return strings.Join(all, " AND "), args
}

// undated returns the filter without its conditions on dates.
func (f Filter) undated() Filter {
	f.From, f.To, f.Period, f.Metadata = "", "", "", maps.Clone(f.Metadata)
	maps.DeleteFunc(f.Metadata, func(field, _ string) bool { return catalogue.FieldName(field) == "date" })
	return f
}

const speakers = `SELECT DISTINCT speaker COLLATE NOCASE FROM utterances WHERE speaker <> '' ORDER BY 1`

// within returns " AND column IN (the recordings that pass)", or nothing if all do.
func (f Filter) within(s *session, column string) (string, []any) {
	condition, args := f.recordings(s)
	if condition == "" {
		return "", nil
	}
	return " AND " + column + " IN (SELECT id FROM recordings WHERE " + condition + ")", args
}
