package export

import (
	"bufio"
	"cmp"
	"encoding/csv"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/lattent/lattent/internal/archive"
	"github.com/lattent/lattent/internal/fileio/sheet"
)

// Rows writes an archive's answers as "text", "jsonl", "json" or "csv".
type Rows struct {
	Fields []string // of the archive's metadata, which are columns of hits
	Err    error    // the first

	w      *bufio.Writer
	format string
	count  int
}

// NewRows returns rows that must be ended with Finish.
func NewRows(w *bufio.Writer, format string) *Rows { return &Rows{w: w, format: format} }

// Header names the columns, where the format has any.
func (r *Rows) Header(names ...string) {
	if r.format == "csv" {
		cells := make([]any, len(names))
		for i, name := range names {
			cells[i] = name
		}
		r.Row(nil, "", cells...)
	}
}

// Row takes a result in each of its three forms.
func (r *Rows) Row(object any, line string, cells ...any) {
	var err error
	switch r.format {
	case "json":
		r.w.WriteByte("[,"[min(r.count, 1)])
		fallthrough
	case "jsonl":
		err = encode(r.w, object)
	case "csv":
		texts := make([]string, len(cells))
		for i, value := range cells {
			texts[i] = csvCell(value)
		}
		err = csv.NewWriter(r.w).WriteAll([][]string{texts})
	default:
		_, err = fmt.Fprintln(r.w, oneLine(line))
	}
	r.Err, r.count = cmp.Or(r.Err, err), r.count+1
}

// Finish closes a list in JSON, and returns the first error.
func (r *Rows) Finish() error {
	if r.format == "json" {
		r.w.WriteString("[]\n"[min(r.count, 1):])
	}
	return r.Err
}

func csvCell(value any) string {
	switch value := value.(type) {
	case string:
		return sheet.Inert(value)
	case archive.Seconds:
		if value.IsZero() {
			return ""
		}
		return strconv.FormatFloat(float64(value), 'f', -1, 64)
	}
	return fmt.Sprint(value)
}

// HitHeader names the columns of hits.
func (r *Rows) HitHeader() {
	r.Header(append([]string{"query", "id", "recording", "start", "end", "score", "text", "heard", "type", "found"}, r.Fields...)...)
}

// Hit writes one. As text it may begin with its query.
func (r *Rows) Hit(h archive.Hit, withQuery bool) {
	cells := []any{h.Query, h.ID, h.Recording, h.Start, h.End, h.Score, h.Text, h.Heard, h.Type, h.Found}
	for _, field := range r.Fields {
		cells = append(cells, h.Metadata[field])
	}
	before, after := h.Gaps()
	line := fmt.Sprintf("%-5v  %s  %s  %s", h.Score, h.Recording, shortClock(h.Start), strings.TrimSpace(h.Before+before+"["+h.Heard+"]"+after+h.After))
	line += map[string]string{"lattice": "  (in the lattice)", "sound": "  (by sound)"}[h.Found]
	if h.Alias {
		line += "  (another form of the name)"
	}
	for _, field := range slices.Sorted(maps.Keys(h.Metadata)) {
		line += "  | " + field + ": " + h.Metadata[field]
	}
	if withQuery {
		line = h.Query + ":  " + line
	}
	r.Row(h, line, cells...)
}

func shortClock(at archive.Seconds) string {
	if at.IsZero() {
		return "-"
	}
	tenths := int64(max(at, 0) * 10)
	return fmt.Sprintf("%d:%02d:%02d.%d", tenths/36000, tenths/600%60, tenths/10%60, tenths%10)
}

// Corrections writes a list of them, with its header.
func (r *Rows) Corrections(all []archive.Correction) {
	r.Header("id", "made", "kind", "recording", "at", "utterance", "heard", "spelling", "to", "type", "remove", "places")
	for _, k := range all {
		state := fmt.Sprint("places: ", k.Places)
		if k.Places == 0 {
			state = "not applied: it is no longer there"
		}
		r.Row(k, fmt.Sprintf("%4d  %.10s  %s  (%s)", k.ID, k.Made, k, state),
			k.ID, k.Made, string(k.Kind), k.Recording, k.At, k.Utterance, k.Heard, k.Spelling, k.To, k.Type, k.Remove, k.Places)
	}
}
