// Package lettercase finds the one letter case that a vocabulary has, and puts words in it.
package lettercase

import "strings"

// Of returns "lower" or "upper" if under 2% of the words with letters break the rule, or else "".
// Markers such as <unk> and [noise] do not count.
func Of(words []string) string {
	withUpper, withLower := 0, 0
	for _, word := range words {
		if word == "" || word[0] == '<' || word[0] == '[' {
			continue
		}
		if word != strings.ToLower(word) {
			withUpper++
		}
		if word != strings.ToUpper(word) {
			withLower++
		}
	}
	switch {
	case 50*withUpper < withLower:
		return "lower"
	case 50*withLower < withUpper:
		return "upper"
	}
	return ""
}

// To puts a word in a case that Of returned.
func To(letterCase, word string) string {
	switch letterCase {
	case "lower":
		return strings.ToLower(word)
	case "upper":
		return strings.ToUpper(word)
	}
	return word
}
