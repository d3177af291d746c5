package names

import (
	"slices"
	"strings"
	"unicode"
)

// A table splits text into rows of cells. Package csv would misread a plain list, where a quotation mark can be
// part of a name.
type table struct {
	rest      string
	separator byte
	cells     []string // of the current row, without outer spaces
	line      int      // where the current row begins
	linesRead int
}

// sampleRows is how many rows decide the layout.
const sampleRows = 1000

func newTable(text string, types []string) *table {
	t := &table{rest: text, separator: '\t'}
	first, rest, _ := strings.Cut(text, "\n")
	if stated, ok := strings.CutPrefix(strings.TrimSuffix(first, "\r"), "sep="); ok && len(stated) == 1 { // Excel's
		t.rest, t.separator, t.linesRead = rest, stated[0], 1
		return t
	}
	if tabbed := *t; tabbed.hasSecondColumn() {
		return t
	}
	for _, separator := range []byte{';', ','} {
		if trial := (table{rest: text, separator: separator}); trial.holdsType(1, slices.Concat(types, typeTitles, weightTitles)) || trial.isRegular() {
			t.separator = separator
			break
		}
	}
	return t
}

func (t *table) hasSecondColumn() bool {
	for found := strings.IndexByte(t.rest, t.separator) >= 0; found && t.next(); {
		if t.cell(1) != "" || t.cell(2) != "" {
			return true
		}
	}
	return false
}

// holdsType reports whether one of the rows to come has one of the types in a column.
func (t *table) holdsType(column int, types []string) bool {
	ahead := table{rest: t.rest, separator: t.separator}
	for row := 0; row < sampleRows && ahead.next(); row++ {
		if isOneOf(ahead.cell(column), types) {
			return true
		}
	}
	return false
}

// isRegular reports whether most rows have the separator as a spreadsheet writes it, and not as "Apple, Inc." and
// "10,000 Maniacs" have it.
func (t *table) isRegular() bool {
	rows, split := 0, 0
	for before := t.rest; rows < sampleRows && t.next(); before, rows = t.rest, rows+1 {
		if len(t.cells) == 1 {
			continue
		}
		row := before[:len(before)-len(t.rest)]
		after := row[strings.LastIndexByte(row, t.separator)+1:]
		digits := len(after) - len(strings.TrimLeft(after, "0123456789"))
		if !strings.HasPrefix(after, " ") && (digits != 3 || isNumber(strings.TrimSpace(after))) {
			split++
		}
	}
	return 2*split > rows
}

func (t *table) cell(column int) string {
	if column < 0 || column >= len(t.cells) {
		return ""
	}
	return t.cells[column]
}

// next moves to the next row that is neither blank nor a comment.
func (t *table) next() bool {
	for t.rest != "" {
		t.line, t.cells = t.linesRead+1, t.cells[:0]
		t.linesRead++
		if strings.HasPrefix(t.rest, "# ") {
			_, t.rest, _ = strings.Cut(t.rest, "\n")
			continue
		}
		blank := true
		for more := true; more; {
			var cell string
			cell, more = t.readCell()
			cell = strings.TrimFunc(cell, isPadding)
			t.cells, blank = append(t.cells, cell), blank && cell == ""
		}
		if !blank {
			return true
		}
	}
	return false
}

// isPadding includes the byte-order mark, which joining files leaves within them, and the space of no width.
func isPadding(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' }

// readCell also reports whether the row goes on.
func (t *table) readCell() (cell string, more bool) {
	cell, end := t.quotedCell()
	if end == 0 {
		for end < len(t.rest) && t.rest[end] != t.separator && t.rest[end] != '\n' {
			end++
		}
		cell = t.rest[:end]
	}
	more = end < len(t.rest) && t.rest[end] == t.separator
	t.rest = t.rest[min(end+1, len(t.rest)):]
	return cell, more
}

// quotedCell returns a cell that is in quotation marks from end to end, and where it ends, or else 0.
func (t *table) quotedCell() (cell string, end int) {
	text := strings.TrimLeft(t.rest, " ")
	if !strings.HasPrefix(text, `"`) {
		return "", 0
	}
	for at := 1; at < len(text); at++ {
		switch {
		case text[at] != '"':
		case strings.HasPrefix(text[at:], `""`):
			at++
		default:
			after := strings.TrimLeft(text[at+1:], " \r")
			if after != "" && after[0] != t.separator && after[0] != '\n' {
				return "", 0
			}
			t.linesRead += strings.Count(text[:at], "\n")
			return strings.ReplaceAll(text[1:at], `""`, `"`), len(t.rest) - len(after)
		}
	}
	return "", 0
}
