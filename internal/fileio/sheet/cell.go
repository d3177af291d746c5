package sheet

import (
	"strings"
	"unicode"
)

// Cell keeps users' text within one cell of a table that is split by tabs.
func Cell(text string) string {
	text = strings.Join(strings.Fields(text), " ")
	if strings.HasPrefix(text, `"`) { // it would open a quotation
		return "'" + text
	}
	return Inert(text)
}

const formulaMarks = "=+-@＝＋－＠"

// Inert puts an apostrophe before text that a spreadsheet would take for a formula.
func Inert(text string) string {
	if strings.IndexAny(strings.TrimLeftFunc(text, unicode.IsSpace), formulaMarks) == 0 || strings.IndexAny(text, "\t\r\n") == 0 {
		return "'" + text
	}
	return text
}

// Plain takes off the apostrophe that Cell adds.
func Plain(cell string) string {
	if rest, ok := strings.CutPrefix(cell, "'"); ok && strings.IndexAny(rest, formulaMarks+`"`) == 0 {
		return rest
	}
	return cell
}
