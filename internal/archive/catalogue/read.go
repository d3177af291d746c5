// Package catalogue reads an archive's list of recordings as people save it from a spreadsheet, or as JSON lines or
// PBCore, and matches its rows to recordings.
package catalogue

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/fileio/markup"
	"github.com/lattent/lattent/internal/fileio/sheet"
)

const maxBytes = 256 << 20

// Options settle what a catalogue may leave in doubt. The zero value leaves it to the content.
type Options struct {
	// These are the columns that name and date the recordings, by title or by number from 1.
	IDColumn, DateColumn string
	DateOrder            DateOrder
}

// A Catalogue is a header and rows. Dates are in the form of ParseDate.
type Catalogue struct {
	Name   string
	header Row
	rows   []Row
	id     int // the column that Options chose, or -1
	// Faults are about single cells, which are left out. Warnings are about guesses.
	Faults   []error
	Warnings []string
}

// A Row has a cell for each column.
type Row struct {
	Line  int
	cells []string
}

// Read reads a table with a header, which may have a title above it; or JSON lines; or PBCore. Of a folder or a tar
// archive, it takes the PBCore.
func Read(name string, streams iter.Seq2[*input.Stream, error], options Options) (*Catalogue, error) {
	c := &Catalogue{Name: name, id: -1}
	var records []record
	for stream, err := range streams {
		var data []byte
		if err == nil {
			data, err = contentOf(stream)
		}
		switch {
		case err != nil:
			return nil, err
		case markup.Root(data) != "":
			records = append(records, c.readPBCore(data, stream.Name)...)
		case stream.Below != "":
		case input.IsBinary(data[:min(len(data), 64<<10)]):
			return nil, fmt.Errorf("%s: not a text file; save the catalogue as CSV", stream.Name)
		case isJSON(data):
			records = c.readJSON(string(data))
		default:
			c.Name = stream.Name
			return c, c.readTable(string(data), options)
		}
	}
	if err := c.setRecords(records); err != nil {
		return nil, err
	}
	if err := c.nameColumns(options); err != nil {
		return nil, c.at(c.header, err)
	}
	return c, c.readDates(options.DateOrder)
}

func contentOf(stream *input.Stream) ([]byte, error) {
	if stream.Below != "" && markup.Root(stream.Head()) == "" {
		return nil, nil
	}
	data, err := io.ReadAll(io.LimitReader(stream, maxBytes+1))
	if err != nil {
		return nil, input.Named(stream.Name, err)
	}
	if len(data) > maxBytes {
		return nil, fmt.Errorf("%s: the catalogue is past the limit of %d MB", stream.Name, maxBytes>>20)
	}
	return data, nil
}

func (c *Catalogue) readTable(text string, options Options) (err error) {
	for table := split(text); table.Next(); {
		row := Row{table.Line, slices.Clone(table.Cells)}
		if err := row.check(); err != nil {
			return c.at(row, err)
		}
		c.rows = append(c.rows, row)
	}
	if len(c.rows) == 0 {
		return fmt.Errorf("%s: the file is empty; its first line should name the columns", c.Name)
	}
	at := findHeader(c.rows)
	c.header, c.rows = c.rows[at], c.rows[at+1:]
	if err := c.nameColumns(options); err != nil {
		return c.at(c.header, err)
	}
	for i, row := range c.rows {
		if c.rows[i].cells, err = c.fit(row.cells); err != nil {
			return c.at(row, err)
		}
	}
	return c.readDates(options.DateOrder)
}

func (c *Catalogue) at(row Row, err error) error {
	return fmt.Errorf("%s:%d: %w", c.Name, row.Line, err)
}

func (r Row) check() error {
	for _, cell := range r.cells {
		if strings.HasPrefix(cell, `"`) && strings.Count(cell, `"`) == 1 {
			return fmt.Errorf("the quotation mark of %s is never closed", lines.Quote(cell))
		}
		if err := lines.CheckUTF8([]byte(cell)); err != nil {
			return err
		}
	}
	return nil
}

// sampleRows is how many rows decide the layout.
const sampleRows = 50

// split takes the separator that gives most rows one width.
func split(text string) sheet.Rows {
	if stated, ok := sheet.Stated(text); ok {
		return stated
	}
	best, most := byte(','), 0
	for _, separator := range []byte("\t;,|") {
		table, widths := sheet.Rows{Rest: text, Separator: separator}, map[int]int{}
		for row := 0; row < sampleRows && table.Next(); row++ {
			width := len(table.Cells)
			widths[width]++
			if width > 1 && widths[width] > most {
				best, most = separator, widths[width]
			}
		}
	}
	return sheet.Rows{Rest: text, Separator: best}
}

var usualTitles = strings.Fields("id identifier recording file filename title date programme")

func isUsualTitle(cell string) bool { return slices.Contains(usualTitles, strings.ToLower(cell)) }

// findHeader passes over a title and notes. The header is the first row that has two cells and a usual title, or else
// the first that is nearly as full as the fullest.
func findHeader(rows []Row) int {
	const deepest = 10
	rows = rows[:min(len(rows), sampleRows)]
	filled := func(row Row) (n int) {
		for i, cell := range row.cells {
			if cell != "" || i == 0 && len(row.cells) > 1 { // the ids may have no title
				n++
			}
		}
		return n
	}
	widest := 0
	for _, row := range rows {
		widest = max(widest, filled(row))
	}
	top := rows[:min(len(rows), deepest)]
	if at := slices.IndexFunc(top, func(row Row) bool { return filled(row) > 1 && slices.ContainsFunc(row.cells, isUsualTitle) }); at >= 0 {
		return at
	}
	return max(0, slices.IndexFunc(top, func(row Row) bool { return filled(row) > 1 && 3*filled(row) > 2*widest }))
}

var errNoHeader = errors.New("the catalogue has no header: this row describes a recording. Add a first line that names the columns, such as id,title,date")

func (c *Catalogue) nameColumns(options Options) (err error) {
	titles := c.header.cells
	if len(titles) < 2 {
		return errors.New("there is no column beside the recording's id")
	}
	if slices.ContainsFunc(titles, isFullDate) && !slices.ContainsFunc(titles, isUsualTitle) {
		return errNoHeader
	}
	for i, title := range titles {
		titles[i] = FieldName(title)
		if title != "" && slices.Contains(titles[:i], titles[i]) {
			return fmt.Errorf("there are two columns named %s", lines.Quote(titles[i]))
		}
	}
	if options.IDColumn != "" {
		if c.id, err = c.findColumn(options.IDColumn); err != nil {
			return err
		}
	}
	if options.DateColumn != "" {
		return c.chooseDates(options.DateColumn)
	}
	return nil
}

// findColumn takes a title, or a number from 1.
func (c *Catalogue) findColumn(wanted string) (int, error) {
	titles := c.header.cells
	column := slices.IndexFunc(titles, func(title string) bool { return strings.EqualFold(title, wanted) })
	if number, ok := lines.Index([]byte(wanted)); column < 0 && ok && int(number) <= len(titles) {
		column = int(number) - 1
	}
	if column < 0 {
		return 0, fmt.Errorf("there is no column %s; there are %q", lines.Quote(wanted), titles)
	}
	return column, nil
}

// fit makes a row as wide as the header. Some programs leave out empty cells at the end, and some add them.
func (c *Catalogue) fit(cells []string) ([]string, error) {
	titles := c.header.cells
	for i, cell := range cells {
		switch {
		case cell == "":
		case i >= len(titles):
			return nil, fmt.Errorf("the row has %d columns, and the header %d; put quotation marks around a cell that holds the separator", len(cells), len(titles))
		case i > 0 && titles[i] == "":
			return nil, fmt.Errorf("column %d has a value but no name", i+1)
		}
	}
	return append(cells, make([]string, max(0, len(titles)-len(cells)))...)[:len(titles)], nil
}

// FieldName gives the fields that are understood one spelling, and leaves the rest as they are.
func FieldName(written string) string {
	written = strings.TrimSpace(written)
	if lower := strings.ToLower(written); lower == "title" || lower == "date" || lower == "programme" {
		return lower
	}
	return written
}
