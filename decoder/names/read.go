// Package names reads lists of names, and the dictionaries by which they are found by sound.
//
// Start with [Read], and give the [List] to pipeline.NewNames.
package names

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/lattent/lattent/internal/input"
	"github.com/lattent/lattent/internal/lines"
	"github.com/lattent/lattent/internal/spoken"
)

// Limits of a list.
const (
	maxListBytes = 1 << 30
	maxNameBytes = 1000
)

// An Entry is one name of a list.
type Entry struct {
	Text   string  // as the list spells it, with single spaces
	Type   string  // as the model spells it; empty if the list gives none
	Weight float64 // how likely the name is beside the others: above 0, and 1 if the list gives none
	Line   int
}

// A List is names in the order of their file. No two have the same type and, but for case, the same text.
type List struct {
	Source  string
	Entries []Entry
}

// Read reads a file with one name a line, then optionally a type and a weight. Columns are split by tabs, or by
// commas or semicolons as a spreadsheet saves them, and a header row may name them. A name of weight 0 is left out.
//
// A type must be one of types, in any letter case, or another word for one, as person is for PER.
// If there are no types, any is taken.
func Read(path string, types []string) (*List, error) {
	stream, err := input.Open(path)
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	return read(stream, types)
}

// Parse is Read for a list that is not in a file. The source is for messages.
func Parse(r io.Reader, source string, types []string) (*List, error) {
	stream, err := input.NewStream(r, source)
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	return read(stream, types)
}

func read(stream *input.Stream, types []string) (*List, error) {
	if input.IsBinary(stream.Head()) {
		return nil, fmt.Errorf("%s: not a text file; save the names as CSV or text", stream.Name)
	}
	var whole strings.Builder
	if size, err := io.Copy(&whole, io.LimitReader(stream, maxListBytes+1)); err != nil {
		return nil, fmt.Errorf("%s: %w", stream.Name, err)
	} else if size > maxListBytes {
		return nil, fmt.Errorf("%s: the list is past the limit of %d MB", stream.Name, maxListBytes>>20)
	}
	r := reader{types: types, columns: columns{0, 1, 2}, table: newTable(whole.String(), types)}
	expected := min(strings.Count(whole.String(), "\n"), whole.Len()/8) + 1
	r.entries, r.seen = make([]Entry, 0, expected), make(map[[2]string]int, expected)
	for first := true; r.table.next(); first = false {
		if first && r.readHeader() {
			continue
		}
		if err := r.addRow(); err != nil {
			return nil, fmt.Errorf("%s:%d: %w", stream.Name, r.table.line, err)
		}
	}
	return &List{Source: stream.Name, Entries: r.entries}, nil
}

type reader struct {
	table   *table
	types   []string
	columns columns
	entries []Entry
	seen    map[[2]string]int // folded text and type
}

// columns are the places of the cells in a row, or -1.
type columns struct{ name, kind, weight int }

var (
	nameTitles = []string{
		"name", "names", "full name", "phrase", "phrases", "entity", "entities", "entity name", "term", "terms",
		"text", "word", "words", "keyword", "keywords", "hotword", "hotwords", "nom", "nombre",
	}
	typeTitles   = []string{"type", "types", "entity type", "class", "category", "label", "tag", "kind", "typ", "tipo"}
	weightTitles = []string{"weight", "weights", "boost", "count", "frequency", "score", "gewicht", "poids", "peso"}
)

// readHeader reports whether the row is a header, and takes the order of the columns from it.
func (r *reader) readHeader() bool {
	cells := r.table.cells
	find := func(titles []string) int {
		return slices.IndexFunc(cells, func(cell string) bool { return isOneOf(strings.ReplaceAll(cell, "_", " "), titles) })
	}
	found := columns{find(nameTitles), find(typeTitles), find(weightTitles)}
	if isOneOf(r.table.cell(1), r.types) || found.name < 0 && (len(cells) == 1 || found.kind < 0 && found.weight < 0) {
		return false
	}
	// A column with a title that we do not know is what its place says.
	isFree := func(place int) bool { return place != found.name && place != found.kind && place != found.weight }
	for place := 0; found.name < 0; place++ {
		if isFree(place) {
			found.name = place
		}
	}
	if found.kind < 0 && isFree(1) && (len(cells) == 1 || r.table.holdsType(1, r.types)) {
		found.kind = 1
	}
	if len(cells) == 1 {
		found.weight = 2
	}
	r.columns = found
	return true
}

func isOneOf(cell string, choices []string) bool {
	return slices.ContainsFunc(choices, func(choice string) bool { return strings.EqualFold(choice, cell) })
}

func (r *reader) addRow() error {
	for _, cell := range r.table.cells {
		if err := lines.CheckUTF8([]byte(cell)); err != nil {
			return err
		}
	}
	entry := Entry{Text: singleSpaced(r.table.cell(r.columns.name)), Weight: 1, Line: r.table.line}
	if entry.Text == "" {
		return errors.New("the row has no name")
	}
	if len(entry.Text) > maxNameBytes {
		return fmt.Errorf("the name is past the limit of %d bytes; a list has one name a line", maxNameBytes)
	}
	kind, weight := r.table.cell(r.columns.kind), r.table.cell(r.columns.weight)
	if weight == "" && isNumber(kind) && !slices.Contains(r.types, kind) {
		kind, weight = "", kind
	}
	var err error
	if entry.Type, err = r.modelType(kind); err != nil {
		return err
	}
	if weight != "" {
		if entry.Weight, err = parseNumber(weight); err != nil || !(entry.Weight >= 0) || math.IsInf(entry.Weight, 0) {
			return fmt.Errorf("the weight %s is not a number of 0 or more", lines.Quote(weight))
		}
	}
	key := [2]string{spoken.Fold(entry.Text), entry.Type}
	if at, ok := r.seen[key]; ok {
		r.entries[at].Weight = max(r.entries[at].Weight, entry.Weight)
	} else if entry.Weight > 0 {
		r.seen[key] = len(r.entries)
		r.entries = append(r.entries, entry)
	}
	return nil
}

// typeSynonyms are what spreadsheets and corpora call the usual types.
var typeSynonyms = [][]string{
	{"per", "person", "people"},
	{"loc", "location", "place"},
	{"org", "organisation", "organization", "company"},
}

func (r *reader) modelType(kind string) (string, error) {
	if kind == "" || len(r.types) == 0 || slices.Contains(r.types, kind) {
		return kind, nil
	}
	spellings := []string{kind}
	for _, synonyms := range typeSynonyms {
		if isOneOf(kind, synonyms) {
			spellings = append(spellings, synonyms...)
		}
	}
	for _, spelling := range spellings {
		for _, known := range r.types {
			if strings.EqualFold(known, spelling) {
				return known, nil
			}
		}
	}
	return "", fmt.Errorf("the model has no type %s; its types are %s", lines.Quote(kind), strings.Join(r.types, ", "))
}

// parseNumber takes a decimal comma too, which comes with semicolons between the columns.
func parseNumber(cell string) (float64, error) {
	return strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
}

func isNumber(cell string) bool {
	if cell == "" || cell[0] > '9' {
		return false
	}
	_, err := parseNumber(cell)
	return err == nil
}

func singleSpaced(text string) string {
	if !strings.Contains(text, "  ") && !strings.ContainsFunc(text, func(r rune) bool { return r != ' ' && unicode.IsSpace(r) }) {
		return text
	}
	return strings.Join(strings.Fields(text), " ")
}
