package lines

import (
	"encoding/csv"
	"math"
	"strconv"
	"strings"
)

// IsBlank reports whether c separates fields. Other white space can be part of a word, or of a UTF-8 sequence.
func IsBlank(c byte) bool { return c == ' ' || c == '\t' }

// SkipBlanks returns text without its leading blanks.
func SkipBlanks(text []byte) []byte {
	for len(text) > 0 && IsBlank(text[0]) {
		text = text[1:]
	}
	return text
}

// Field returns the first field of text, which is empty if there is none, and what follows it.
func Field(text []byte) (field, rest []byte) {
	text = SkipBlanks(text)
	for i, c := range text {
		if IsBlank(c) {
			return text[:i], text[i:]
		}
	}
	return text, nil
}

// Fields splits text at blanks, into the memory of reuse.
func Fields(reuse [][]byte, text []byte) [][]byte {
	fields := reuse[:0]
	for field, rest := Field(text); len(field) > 0; field, rest = Field(rest) {
		fields = append(fields, field)
	}
	return fields
}

// Index parses a field that is a whole number from 0 to 2^31-1.
func Index(field []byte) (int32, bool) {
	value, size := LeadingIndex(field)
	return value, size > 0 && size == len(field)
}

// IsIndex reports whether Index takes a field.
func IsIndex(field []byte) bool {
	_, ok := Index(field)
	return ok
}

// IsNumber reports whether Float takes a field.
func IsNumber(field []byte) bool {
	_, ok := Float(field)
	return ok
}

// RoundTime rounds seconds to a microsecond, so that 57 frames do not end at 0.5700000000000001.
func RoundTime(seconds float64) float64 { return math.Round(1e6*seconds) / 1e6 }

// LeadingIndex parses the digits that text begins with. The size is 0 if there are none, or too many.
func LeadingIndex(text []byte) (value int32, size int) {
	var sum uint64
	for size < len(text) && text[size]-'0' <= 9 {
		sum = 10*sum + uint64(text[size]-'0')
		if sum > math.MaxInt32 {
			return 0, 0
		}
		size++
	}
	return int32(sum), size
}

// Float parses a field that is a number or an infinity. It refuses NaN.
func Float(field []byte) (float64, bool) {
	if value, size := LeadingDecimal(field); size > 0 && size == len(field) {
		return value, true
	}
	value, err := strconv.ParseFloat(string(field), 64)
	return value, err == nil && !math.IsNaN(value)
}

var powersOfTen = [...]float64{
	1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
	1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
}

// LeadingDecimal parses the number that text begins with, if it has at most 15 digits and a small exponent.
// Both the digits and the power of ten are then exact, so one division rounds as strconv does (Clinger, 1990).
// The size is 0 for anything else.
func LeadingDecimal(text []byte) (value float64, size int) {
	negative := len(text) > 0 && text[0] == '-'
	if negative {
		size++
	}
	var mantissa int64
	first, decimals := size, 0
	for ; size < len(text) && text[size]-'0' <= 9; size++ {
		mantissa = 10*mantissa + int64(text[size]-'0')
	}
	digits := size - first
	if size < len(text) && text[size] == '.' {
		point := size
		for size++; size < len(text) && text[size]-'0' <= 9; size++ {
			mantissa = 10*mantissa + int64(text[size]-'0')
		}
		decimals = size - point - 1
		digits += decimals
	}
	if size+2 < len(text) && text[size] == 'e' && text[size+1] == '-' {
		exponent, length := LeadingIndex(text[size+2:])
		if length == 0 || length > 2 {
			return 0, 0
		}
		decimals, size = decimals+int(exponent), size+2+length
	}
	if digits == 0 || digits > 15 || decimals >= len(powersOfTen) {
		return 0, 0
	}
	value = float64(mantissa) / powersOfTen[decimals]
	if negative {
		value = -value
	}
	return value, size
}

// Cells splits one row as a spreadsheet saves it, with quotes around any cell that holds the separator.
func Cells(row string, separator rune) []string {
	table := csv.NewReader(strings.NewReader(row))
	table.Comma, table.LazyQuotes, table.TrimLeadingSpace = separator, true, true
	cells, _ := table.Read() // with lazy quotes it fails only on a blank row
	return cells
}
