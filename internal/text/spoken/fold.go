// Package spoken turns written text into the words that a speech recogniser would give for it.
package spoken

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// Fold returns a word in lower case and Unicode NFC, with plain apostrophes. It allocates only to change the word.
func Fold(word string) string {
	for i := range len(word) {
		if word[i] >= utf8.RuneSelf {
			return foldUnicode(word)
		}
	}
	return strings.ToLower(word)
}

func foldUnicode(word string) string {
	if !utf8.ValidString(word) {
		return word // mapping would make all bad bytes equal
	}
	word = strings.Map(foldRune, word)
	if norm.NFC.QuickSpanString(word) == len(word) {
		return word
	}
	return norm.NFC.String(word)
}

func foldRune(r rune) rune {
	switch r {
	case '’', '‘', 'ʼ', '＇':
		return '\''
	}
	return unicode.ToLower(r)
}

// FoldAll folds each word.
func FoldAll(words []string) []string {
	folded := make([]string, len(words))
	for i, word := range words {
		folded[i] = Fold(word)
	}
	return folded
}
