package names

import (
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/fileio/sheet"
)

// A table is the rows of a list, with a separator that may be no more than a guess.
type table struct{ sheet.Rows }

// sampleRows is how many rows decide the layout.
const sampleRows = 1000

func newTable(text string, types []string) *table {
	if stated, ok := sheet.Stated(text); ok {
		return &table{stated}
	}
	t := &table{sheet.Rows{Rest: text, Separator: '\t'}}
	if tabbed := *t; tabbed.hasSecondColumn() {
		return t
	}
	for _, separator := range []byte{';', ','} {
		if trial := (table{sheet.Rows{Rest: text, Separator: separator}}); trial.holdsType(1, slices.Concat(types, typeTitles, weightTitles)) || trial.isRegular() {
			t.Separator = separator
			break
		}
	}
	return t
}

func (t *table) hasSecondColumn() bool {
	for found := strings.IndexByte(t.Rest, t.Separator) >= 0; found && t.Next(); {
		if t.Cell(1) != "" || t.Cell(2) != "" {
			return true
		}
	}
	return false
}

// holdsType reports whether one of the rows to come has one of the types in a column.
func (t *table) holdsType(column int, types []string) bool {
	ahead := sheet.Rows{Rest: t.Rest, Separator: t.Separator}
	for row := 0; row < sampleRows && ahead.Next(); row++ {
		if isOneOf(ahead.Cell(column), types) {
			return true
		}
	}
	return false
}

// isRegular reports whether most rows have the separator as a spreadsheet writes it, and not as "Apple, Inc." and
// "10,000 Maniacs" have it.
func (t *table) isRegular() bool {
	rows, split := 0, 0
	for before := t.Rest; rows < sampleRows && t.Next(); before, rows = t.Rest, rows+1 {
		if len(t.Cells) == 1 {
			continue
		}
		row := before[:len(before)-len(t.Rest)]
		after := row[strings.LastIndexByte(row, t.Separator)+1:]
		digits := len(after) - len(strings.TrimLeft(after, "0123456789"))
		if !strings.HasPrefix(after, " ") && (digits != 3 || isNumber(strings.TrimSpace(after))) {
			split++
		}
	}
	return 2*split > rows
}
