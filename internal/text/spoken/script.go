package spoken

import (
	"unicode"
	"unicode/utf8"
)

// IsUnspaced reports whether a character is of a script that has no spaces between its words, or is its punctuation.
func IsUnspaced(r rune) bool {
	return r >= 0xE00 && (r >= 0x3001 && r <= 0x30FF || r >= 0xFF01 && r <= 0xFF0F || r >= 0xFF1A && r <= 0xFF20 ||
		unicode.In(r, unicode.Han, unicode.Katakana, unicode.Thai, unicode.Lao, unicode.Khmer, unicode.Myanmar))
}

// RunTogether reports whether two words are written with no space between them, by their scripts.
func RunTogether(before, after string) bool {
	last, _ := utf8.DecodeLastRuneInString(before)
	first, _ := utf8.DecodeRuneInString(after)
	return IsUnspaced(last) && IsUnspaced(first)
}
