// Package sheet splits text into rows of cells, as spreadsheets and people write them. Package csv would refuse or
// misread a quotation mark that is part of a name or a title.
package sheet

import (
	"strings"
	"unicode"
)

// Rows are read one at a time. A copy reads on by itself.
type Rows struct {
	Rest      string // the text that is yet to be read
	Separator byte
	Cells     []string // of the current row, without outer spaces; the next row reuses the slice
	Line      int      // where the current row begins
	linesRead int
}

// Stated returns the rows of a text whose first line names the separator, as Excel's sep=; does.
func Stated(text string) (Rows, bool) {
	first, rest, _ := strings.Cut(text, "\n")
	stated, ok := strings.CutPrefix(strings.TrimSuffix(first, "\r"), "sep=")
	if !ok || len(stated) != 1 {
		return Rows{}, false
	}
	return Rows{Rest: rest, Separator: stated[0], linesRead: 1}, true
}

// Cell returns a cell of the current row, or "" if it has no such column.
func (t *Rows) Cell(column int) string {
	if column < 0 || column >= len(t.Cells) {
		return ""
	}
	return t.Cells[column]
}

// Next moves to the next row that is neither blank nor a comment.
func (t *Rows) Next() bool {
	for t.Rest != "" {
		t.Line, t.Cells = t.linesRead+1, t.Cells[:0]
		t.linesRead++
		if strings.HasPrefix(t.Rest, "# ") {
			_, t.Rest, _ = strings.Cut(t.Rest, "\n")
			continue
		}
		blank := true
		for more := true; more; {
			var cell string
			cell, more = t.readCell()
			if cell != "" && (mayBePadding(cell[0]) || mayBePadding(cell[len(cell)-1])) {
				cell = strings.TrimFunc(cell, isPadding)
			}
			t.Cells, blank = append(t.Cells, cell), blank && cell == ""
		}
		if !blank {
			return true
		}
	}
	return false
}

func mayBePadding(c byte) bool { return c <= ' ' || c >= 0x80 }

// isPadding includes the byte-order mark, which joining files leaves within them, and the space of no width.
func isPadding(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' }

// readCell also reports whether the row goes on.
func (t *Rows) readCell() (cell string, more bool) {
	cell, end := t.quotedCell()
	if end == 0 {
		for rest, separator := t.Rest, t.Separator; end < len(rest) && rest[end] != separator && rest[end] != '\n'; {
			end++
		}
		cell = t.Rest[:end]
	}
	more = end < len(t.Rest) && t.Rest[end] == t.Separator
	t.Rest = t.Rest[min(end+1, len(t.Rest)):]
	return cell, more
}

var unquoter = strings.NewReplacer(`""`, `"`, "\r\n", "\n")

// quotedCell returns a cell that is in quotation marks from end to end, and where it ends, or else 0.
func (t *Rows) quotedCell() (cell string, end int) {
	text := strings.TrimLeft(t.Rest, " ")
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
			if after != "" && after[0] != t.Separator && after[0] != '\n' {
				return "", 0
			}
			t.linesRead += strings.Count(text[:at], "\n")
			return unquoter.Replace(text[1:at]), len(t.Rest) - len(after)
		}
	}
	return "", 0
}
