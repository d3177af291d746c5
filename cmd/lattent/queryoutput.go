package main

import (
	"bufio"
	"cmp"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"github.com/lattent/lattent/internal/archive"
)

// A resultWriter writes what an archive answers as text, JSON lines or CSV, and keeps its first error.
type resultWriter struct {
	w      *bufio.Writer
	format string
	fields []string // of the archive's metadata
	err    error
}

func (r *resultWriter) header(names ...string) {
	if r.format == "csv" {
		cells := make([]any, len(names))
		for i, name := range names {
			cells[i] = name
		}
		r.row(nil, "", cells...)
	}
}

// row takes a result in each of its three forms.
func (r *resultWriter) row(object any, line string, cells ...any) {
	var err error
	switch r.format {
	case "jsonl":
		encoder := json.NewEncoder(r.w)
		encoder.SetEscapeHTML(false)
		err = encoder.Encode(object)
	case "csv":
		texts := make([]string, len(cells))
		for i, value := range cells {
			texts[i] = csvCell(value)
		}
		err = csv.NewWriter(r.w).WriteAll([][]string{texts})
	default:
		_, err = fmt.Fprintln(r.w, strings.Map(withoutControl, line))
	}
	r.err = cmp.Or(r.err, err)
}

// withoutControl keeps a result on its line, and keeps it from steering the terminal.
func withoutControl(r rune) rune {
	if unicode.IsControl(r) {
		return ' '
	}
	return r
}

func csvCell(value any) string {
	switch value := value.(type) {
	case string:
		return inert(value)
	case archive.Seconds:
		if value.IsZero() {
			return ""
		}
		return strconv.FormatFloat(float64(value), 'f', -1, 64)
	}
	return fmt.Sprint(value)
}
