package linking

import (
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/lattent/lattent/internal/text/spoken"
)

// appendKey adds the letters and digits of a name, folded, without a leading "the": "U.S." and "the u s" are alike.
func appendKey(key []byte, name string) []byte {
	if len(name) > 4 && strings.EqualFold(name[:4], "the ") {
		name = name[4:]
	}
	for _, r := range name {
		switch {
		case 'a' <= r|0x20 && r|0x20 <= 'z', '0' <= r && r <= '9':
			key = append(key, byte(r|0x20))
		case r == '&':
			key = append(key, "and"...)
		case r >= utf8.RuneSelf && r < latinEnd:
			key = append(key, latinKeys()[r]...)
		case r >= latinEnd && unicode.In(r, unicode.L, unicode.N, unicode.M):
			key = append(key, spoken.Unaccented(spoken.Fold(string(r)))...)
		}
	}
	return key
}

const latinEnd = 0x250

var latinKeys = sync.OnceValue(func() (keys *[latinEnd]string) {
	keys = new([latinEnd]string)
	for r := range rune(latinEnd) {
		if unicode.IsLetter(r) {
			keys[r] = spoken.Unaccented(spoken.Fold(string(r)))
		}
	}
	return keys
})

func keyOf(name string) string { return string(appendKey(nil, name)) }

// withoutPossessive gives "Dole" for "Dole's".
func withoutPossessive(text string) string {
	for _, ending := range [...]string{"'s", "’s", "'S", "’S", "'", "’"} {
		if rest, ok := strings.CutSuffix(text, ending); ok && rest != "" {
			return strings.TrimSpace(rest)
		}
	}
	return text
}

// wordsOf returns the key of each word of a name.
func wordsOf(name string) []string {
	words := strings.Fields(name)
	for i, word := range words {
		words[i] = keyOf(word)
	}
	return slices.DeleteFunc(words, func(word string) bool { return word == "" })
}

func isPerson(entityType string) bool {
	return len(entityType) >= 3 && strings.EqualFold(entityType[:3], "PER") && spoken.IsNameType(entityType)
}

// isGroup is for nationalities and the like, which have a spelling but no identity.
func isGroup(entityType string) bool { return entityType == "NORP" }

func setOf(words string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		set[word] = true
	}
	return set
}

var (
	titles = setOf(`mr mister mrs missus ms miss madam dr doctor professor prof sir dame lord lady president presidentelect pres vice senator sen
		governor gov congressman congresswoman representative rep secretary minister prime chancellor mayor judge justice ambassador chairman
		general gen colonel col captain capt admiral lieutenant lt sergeant sgt father sister reverend rev bishop archbishop cardinal monsignor rabbi`)
	menTitles    = map[string]string{"mr": "Mr.", "mister": "Mr.", "lord": "Lord"}
	womenTitles  = map[string]string{"mrs": "Mrs.", "missus": "Mrs.", "lady": "Lady"}
	generations  = setOf("jr junior sr senior ii iii")
	companyWords = setOf("corporation corp incorporated inc company co limited ltd plc llc")
	// nicknames has those that do not begin as the full name does.
	nicknames = map[string]string{
		"bob": "robert", "bobby": "robert", "bill": "william", "billy": "william", "dick": "richard", "rick": "richard",
		"jim": "james", "jimmy": "james", "jack": "john", "joe": "joseph", "ted": "edward", "eddie": "edward", "tony": "anthony", "mike": "michael",
		"tom": "thomas", "tommy": "thomas", "dave": "david", "steve": "stephen", "chuck": "charles", "charlie": "charles", "jerry": "gerald",
		"larry": "lawrence", "hank": "henry", "andy": "andrew", "nick": "nicholas", "bernie": "bernard", "liz": "elizabeth", "betty": "elizabeth",
		"beth": "elizabeth", "betsy": "elizabeth", "peggy": "margaret", "maggie": "margaret", "kate": "katherine", "kathy": "katherine",
		"sue": "susan", "debbie": "deborah", "judy": "judith", "becky": "rebecca", "jenny": "jennifer",
	}
)

func surnameOf(words []string) string {
	for i, word := range slices.Backward(words) {
		if !generations[word] || i == 0 {
			return word
		}
	}
	return ""
}

// areOneFirstName allows an initial, a short form and a nickname.
func areOneFirstName(a, b string) bool {
	if len(a) > len(b) {
		a, b = b, a
	}
	const longerForm = 2 // letters; one more makes Daniel into Daniela
	return a == b || strings.HasPrefix(b, a) && len(b) >= len(a)+longerForm || nicknames[a] == b || nicknames[b] == a ||
		nicknames[a] != "" && nicknames[a] == nicknames[b]
}

// initialsOf returns the abbreviations of a name: with its link words, and without.
func initialsOf(words []string) [2]string {
	var all, chief []byte
	for _, word := range words {
		if word != "the" {
			all = append(all, word[0])
		}
		if !spoken.IsLinkWord(word) {
			chief = append(chief, word[0])
		}
	}
	return [2]string{string(all), string(chief)}
}

// plainKey is alike for "Exxon Corporation" and "Exxon", and for "Department of Justice" and "Justice Department".
func plainKey(words []string) string {
	for len(words) > 1 && companyWords[words[len(words)-1]] {
		words = words[:len(words)-1]
	}
	if len(words) > 2 && words[1] == "of" && (words[0] == "department" || words[0] == "ministry") {
		words = append(slices.Clone(slices.DeleteFunc(slices.Clone(words[2:]), func(word string) bool { return word == "the" })), words[0])
	}
	return strings.Join(words, "")
}
