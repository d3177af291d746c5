package archive

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/lattent/lattent/internal/lines"
)

// A Filter narrows what is found. The zero value lets everything through.
type Filter struct {
	Type      string // of entity, in any letter case
	Recording string
	// From and To are the first and last dates: years, months or days, as in 2008, 2008-03 or 2008-03-21.
	From, To string
	// Metadata has the values that fields must have, in any case of the letters A to Z.
	Metadata map[string]string
	Least    float64 // the least probability
}

// Check refuses a filter that is most likely a slip: one with a bad date, or a field that the archive lacks.
// It returns the names of the fields.
func (a *Archive) Check(ctx context.Context, f Filter) (fields []string, err error) {
	err = a.read(ctx, func(s *session) {
		for field := ""; s.get(`SELECT field FROM metadata WHERE field > ? ORDER BY field LIMIT 1`, with(field), &field); {
			fields = append(fields, field)
		}
		for _, field := range slices.Sorted(maps.Keys(f.Metadata)) {
			if !slices.Contains(fields, fieldName(field)) {
				s.ok(fmt.Errorf("%w: the metadata has no field %s; it has %q", ErrQuery, lines.Quote(field), fields))
			}
		}
		f.recordings(s)
	})
	return fields, err
}

// recordings returns the condition on the table recordings, and its arguments. It is empty if all pass.
func (f Filter) recordings(s *session) (condition string, args []any) {
	var all []string
	add := func(condition string, values ...any) { all, args = append(all, condition), append(args, values...) }
	if f.Recording != "" {
		add(`name = ?`, f.Recording)
	}
	for i, text := range []string{f.From, f.To} {
		date, err := parseDate(text)
		switch {
		case text == "":
		case err != nil:
			s.ok(fmt.Errorf("%w: %w", ErrQuery, err))
		case i == 0:
			// A recording that has only its year is in any span that meets that year.
			add(`date >= substr(?, 1, length(date))`, date)
		default:
			add(`date < ?`, date+"~")
		}
	}
	for _, field := range slices.Sorted(maps.Keys(f.Metadata)) {
		add(`id IN (SELECT recording FROM metadata WHERE field = ? AND value = ? COLLATE NOCASE)`, fieldName(field), f.Metadata[field])
	}
	return strings.Join(all, " AND "), args
}

// within returns " AND column IN (the recordings that pass)", or nothing if all do.
func (f Filter) within(s *session, column string) (string, []any) {
	condition, args := f.recordings(s)
	if condition == "" {
		return "", nil
	}
	return " AND " + column + " IN (SELECT id FROM recordings WHERE " + condition + ")", args
}

// parseDate gives a date as 2008-03-21, 2008-03 or 2008. It refuses 03/04/2008, which has two meanings.
func parseDate(text string) (string, error) {
	const day, month = "2006-01-02", "2006-01"
	if len(text) > len(day) && text[4] == '-' && strings.ContainsRune("T ", rune(text[len(day)])) {
		text = text[:len(day)]
	}
	for _, layout := range [][2]string{
		{"2006-1-2", day}, {"2006-1", month}, {"2006", "2006"}, {"2006/1/2", day}, {"20060102", day}, {"2.1.2006", day},
		{"2 January 2006", day}, {"2 Jan 2006", day}, {"January 2, 2006", day}, {"Jan 2, 2006", day}, {"January 2006", month},
	} {
		if date, err := time.Parse(layout[0], text); err == nil {
			return date.Format(layout[1]), nil
		}
	}
	return "", fmt.Errorf("%s is not a date such as 2008-03-21, 2008-03 or 2008", lines.Quote(text))
}

// fieldName gives the fields that are understood one spelling, and leaves the rest as they are.
func fieldName(written string) string {
	written = strings.TrimSpace(written)
	if lower := strings.ToLower(written); lower == "title" || lower == "date" || lower == "programme" {
		return lower
	}
	return written
}
