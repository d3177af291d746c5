package spoken

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

var (
	// amountTypes begin the types that common corpora use for what is not a name.
	amountTypes = strings.Fields("AMOUNT CARDINAL DATE DURATION MONEY NUM ORDINAL PERC QUANT TIM WHEN")
	linkWords   = strings.Fields("a al an and at bin da de del der du el for in la le of on the to van von")
	months      = strings.Fields("january february march april may june july august september october november december")
	calendar    = slices.Concat(months, strings.Fields("monday tuesday wednesday thursday friday saturday sunday"))
)

// IsNameType reports whether entities of a type are names, which take capitals, and not dates or amounts.
func IsNameType(entityType string) bool {
	entityType = strings.ToUpper(entityType)
	return !slices.ContainsFunc(amountTypes, func(prefix string) bool { return strings.HasPrefix(entityType, prefix) })
}

// IsLinkWord reports whether a word in lower case stays so within a name.
func IsLinkWord(word string) bool { return slices.Contains(linkWords, word) }

// IsCalendarWord reports whether a word in lower case is a month or a day, which take capitals though they are no names.
func IsCalendarWord(word string) bool {
	return slices.Contains(calendar, strings.TrimSuffix(word, "'s"))
}

// Capitalised gives a word a capital for its first letter.
func Capitalised(word string) string {
	first, size := utf8.DecodeRuneInString(word)
	if !unicode.IsLower(first) {
		return word
	}
	return string(unicode.ToTitle(first)) + word[size:]
}

// HasCapital passes over "I", which some recognisers write so and nothing else.
func HasCapital(word string) bool {
	return word != "I" && !strings.HasPrefix(word, "I'") && strings.ContainsFunc(word, unicode.IsUpper)
}
