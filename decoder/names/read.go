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
	"unicode/utf8"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/fileio/sheet"
	"github.com/lattent/lattent/internal/text/spoken"
)

// Limits of a list.
const (
	maxListBytes = 1 << 30
	maxNameBytes = 1000
	maxFaults    = 10_000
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
	Source string
	// Entries are expected in the speech. A list with a column of fame has none: its names are only known.
	Entries []Entry
	// Subjects are the rows of a list with a column of aliases, ids or fame.
	Subjects []Subject
}

// Read reads a file with one name a line, then optionally a type and a weight. Columns are split by tabs, or by
// commas or semicolons as a spreadsheet saves them, and a header row may name them: name, type, weight, aliases, id
// and fame. A name of weight 0 is left out.
//
// A type must be one of types, in any letter case, or another word for one, as person is for PER.
// If there are no types, any is taken.
//
// If only some rows are at fault, the list has the others, and the error joins one for each.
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
	whole, err := readWhole(stream)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", stream.Name, err)
	}
	r := reader{types: types, columns: columns{0, 1, 2, -1, -1, -1}, table: newTable(whole, types)}
	r.rows = strings.Count(whole, "\n") + 1
	r.expected = min(r.rows, len(whole)/8+1)
	r.isUTF8 = utf8.ValidString(whole)
	r.skipTitle()
	var faults []error
	for first := true; r.table.Next(); first = false {
		if first && r.readHeader() {
			continue
		}
		if err := r.addRow(); err != nil {
			faults = append(faults, fmt.Errorf("%s:%d: %w", stream.Name, r.table.Line, err))
		}
		if len(faults) > maxFaults {
			return nil, fmt.Errorf("%w, and more than %d other rows are at fault", faults[0], maxFaults-1)
		}
	}
	if faults != nil && r.entries == nil && r.subjects == nil {
		return nil, errors.Join(faults...)
	}
	return &List{Source: stream.Name, Entries: r.entries, Subjects: r.subjects}, errors.Join(faults...)
}

// readWhole gives a large list its room at once. Growing would copy it several times, and unused pages cost nothing.
func readWhole(source io.Reader) (string, error) {
	const small, room = 1 << 18, 1 << 25
	var whole strings.Builder
	if _, err := io.Copy(&whole, io.LimitReader(source, small)); err != nil || whole.Len() < small {
		return whole.String(), err
	}
	whole.Grow(room)
	_, err := io.Copy(&whole, io.LimitReader(source, maxListBytes+1-small))
	if whole.Len() > maxListBytes {
		return "", fmt.Errorf("the list is past the limit of %d MB", maxListBytes>>20)
	}
	return whole.String(), err
}

type reader struct {
	table          *table
	types          []string
	columns        columns
	rows, expected int // at most, and likely
	isUTF8         bool
	entries        []Entry
	seen           map[[2]string]int // folded text and type
	subjects       []Subject
	ids            idSet
}

// columns are the places of the cells in a row, or -1.
type columns struct{ name, kind, weight, aliases, id, fame int }

var (
	nameTitles = []string{
		"name", "names", "full name", "phrase", "phrases", "entity", "entities", "entity name", "term", "terms",
		"text", "word", "words", "keyword", "keywords", "hotword", "hotwords", "nom", "nombre",
	}
	typeTitles   = []string{"type", "types", "entity type", "class", "category", "label", "tag", "kind", "typ", "tipo"}
	weightTitles = []string{"weight", "weights", "boost", "count", "frequency", "score", "gewicht", "poids", "peso"}
	aliasTitles  = []string{"aliases", "alias"}
	idTitles     = []string{"id", "wikidata", "wikidata id", "qid"}
)

// skipTitle passes over the few rows that a spreadsheet may have above a header that is beyond doubt.
func (r *reader) skipTitle() {
	const deepest = 5
	ahead := r.table.Rows
	ahead.Cells = nil
	for row, before := 0, ahead; row < deepest && ahead.Next() && !isOneOf(ahead.Cell(1), r.types); row, before = row+1, ahead {
		has := func(titles ...[]string) bool {
			return slices.ContainsFunc(ahead.Cells, func(cell string) bool { return isOneOf(cell, slices.Concat(titles...)) })
		}
		if has(nameTitles) && has(typeTitles, weightTitles, aliasTitles) {
			r.table.Rows = before
			return
		}
	}
}

// readHeader reports whether the row is a header, and takes the order of the columns from it.
func (r *reader) readHeader() bool {
	cells := r.table.Cells
	find := func(titles []string) int {
		return slices.IndexFunc(cells, func(cell string) bool { return isOneOf(strings.ReplaceAll(cell, "_", " "), titles) })
	}
	found := columns{find(nameTitles), find(typeTitles), find(weightTitles), find(aliasTitles), find(idTitles), find([]string{"fame"})}
	if isOneOf(r.table.Cell(1), r.types) || found.name < 0 && (len(cells) == 1 || found.kind < 0 && found.weight < 0) {
		return false
	}
	// A column with a title that we do not know is what its place says.
	isFree := func(place int) bool {
		return !slices.Contains([]int{found.name, found.kind, found.weight, found.aliases, found.id, found.fame}, place)
	}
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
	for i := 0; i < len(r.table.Cells) && !r.isUTF8; i++ {
		if err := lines.CheckUTF8([]byte(r.table.Cells[i])); err != nil {
			return err
		}
	}
	entry := Entry{Text: singleSpaced(sheet.Plain(r.table.Cell(r.columns.name))), Weight: 1, Line: r.table.Line}
	if entry.Text == "" {
		return errors.New("the row has no name")
	}
	if len(entry.Text) > maxNameBytes {
		return fmt.Errorf("the name is past the limit of %d bytes; a list has one name a line", maxNameBytes)
	}
	kind, weight := r.table.Cell(r.columns.kind), r.table.Cell(r.columns.weight)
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
	if c := r.columns; max(c.aliases, c.id, c.fame) >= 0 && entry.Weight > 0 {
		return r.addSubject(entry)
	}
	r.addEntry(entry)
	return nil
}

func (r *reader) addEntry(entry Entry) {
	if r.seen == nil {
		r.seen = make(map[[2]string]int, r.expected)
	}
	key := [2]string{spoken.Fold(entry.Text), entry.Type}
	if at, ok := r.seen[key]; ok {
		r.entries[at].Weight = max(r.entries[at].Weight, entry.Weight)
	} else if entry.Weight > 0 {
		r.seen[key] = len(r.entries)
		r.entries = append(slices.Grow(r.entries, max(r.expected-len(r.entries), 0)), entry)
	}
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
	for i := range len(text) {
		if c := text[i]; c < ' ' || c == 0xC2 || 0xE1 <= c && c <= 0xE3 || c == ' ' && i > 0 && text[i-1] == ' ' { // the first bytes of all other spaces
			return strings.Join(strings.Fields(text), " ")
		}
	}
	return text
}
