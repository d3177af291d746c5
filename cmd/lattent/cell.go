package main

import (
	"strings"
	"unicode"
)

// cell keeps users' text within one cell of a table.
func cell(text string) string {
	if text = strings.Join(strings.Fields(text), " "); strings.HasPrefix(text, `"`) { // it would open a quotation
		return "'" + text
	}
	return inert(text)
}

// inert puts an apostrophe before text that a spreadsheet would take for a formula.
func inert(text string) string {
	if strings.IndexAny(strings.TrimLeftFunc(text, unicode.IsSpace), "=+-@＝＋－＠") == 0 || strings.IndexAny(text, "\t\r\n") == 0 {
		return "'" + text
	}
	return text
}
