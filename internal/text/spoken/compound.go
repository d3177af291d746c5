package spoken

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// part matches what is said as a unit within a compound. Its alternatives are tried in this order.
var part = regexp.MustCompile(`(?:\p{Lu}\.){2,}` + // "U.S." in "U.S.-led"
	`|[$€£¥₹]?\d+(?:[.,:]\d+)*(?:%|(?:st|nd|rd|th|s)\b)?` + // "1990s" in "mid-1990s"
	`|[\pL\pM]+(?:['’][\pL\pM]+)*`)

// tryCompound splits a word at its inner marks, and between letters and digits: "COVID-19", "AT&T", "and/or", "5G".
func (n *normaliser) tryCompound(word string) bool {
	parts := part.FindAllStringIndex(word, -1)
	if len(parts) == 1 && parts[0][1]-parts[0][0] == len(word) || !n.isSplittable(word) {
		return false
	}
	end := 0
	for i, at := range parts {
		text, marks := word[at[0]:at[1]], word[end:at[0]]
		if marks == "." && slices.Contains(domains, Fold(text)) {
			n.try("dot")
		} else {
			n.addMarks(marks)
		}
		// Short capitals are letters when a number or an ampersand touches them, even if they make a word.
		touched := i > 0 && (marks == "" || marks == "&") ||
			i+1 < len(parts) && (parts[i+1][0] == at[1] || word[at[1]] == '&')
		isLetters := isCapitals(text) && (len(text) == 1 || len(text) == 2 && touched)
		if !isLetters || !n.trySpelling(Fold(text)) {
			n.addPart(text)
		}
		end = at[1]
	}
	n.addMarks(word[end:])
	return true
}

var domains = []string{"com", "org", "net", "gov", "edu", "io"}

// isSplittable leaves digits with their letters for a model that cannot say them, and never loses a digit.
func (n *normaliser) isSplittable(word string) bool {
	if !utf8.ValidString(word) || strings.ContainsFunc(word, func(r rune) bool { return unicode.IsNumber(r) && !isDigit(r) }) {
		return false
	}
	at := strings.IndexFunc(word, isDigit)
	return at < 0 || strings.ContainsAny(word, "-/") || n.isEnglish() || n.known(small[word[at]-'0'])
}

var symbols = map[rune]string{
	'&': "and", '%': "percent", '+': "plus", '=': "equals", '@': "at", '#': "number", '°': "degrees", '×': "times",
	'$': "dollars", '€': "euros", '£': "pounds", '¥': "yen", '₹': "rupees",
}

// addMarks keeps the marks that the model knows as words, says those that are spoken, and drops the rest.
func (n *normaliser) addMarks(marks string) {
	if n.try(Fold(marks)) {
		return
	}
	for _, mark := range marks {
		if !n.try(Fold(string(mark))) {
			n.try(symbols[mark])
		}
	}
}
