package spoken

import (
	"slices"
	"strings"
	"unicode"
)

// maxForms bounds the forms of a name with several words that can each be said in several ways.
const maxForms = 8

// NameForms returns the words that a recogniser may give for a written name, in lower case and the plainest first:
// "U.N." may be "u. n.", "u n" or "un". A name of punctuation alone has none.
func NameForms(text string, known func(word string) bool) [][]string {
	if isPlain(text) {
		return [][]string{strings.Fields(strings.ToLower(text))}
	}
	written := strings.Fields(text)
	tokens := Normalise(written, known)
	forms := [][]string{nil}
	for i, word := range written {
		var usual []string
		for ; len(tokens) > 0 && tokens[0].Source == i; tokens = tokens[1:] {
			usual = append(usual, tokens[0].Text)
		}
		ways := append([][]string{usual}, otherWays(word, usual, known)...)
		var longer [][]string
		for _, way := range ways {
			for _, form := range forms[:min(len(forms), maxForms-len(longer))] {
				longer = append(longer, slices.Concat(form, way))
			}
		}
		forms = longer
	}
	return slices.DeleteFunc(forms, func(form []string) bool { return len(form) == 0 })
}

// isPlain reports whether text is words of ASCII letters with no capitals side by side, as most names are.
func isPlain(text string) bool {
	capital := false
	for i := range len(text) {
		c, before := text[i], capital
		capital = 'A' <= c && c <= 'Z'
		if capital && before || !capital && c != ' ' && (c < 'a' || c > 'z') {
			return false
		}
	}
	return len(text) > 3 && !strings.Contains(text, "St ") && !hasLoneLetter(text)
}

func hasLoneLetter(text string) bool {
	for word := range strings.FieldsSeq(text) {
		if len(word) == 1 {
			return true
		}
	}
	return false
}

// longestInitials is the most capitals that may be said one by one.
const longestInitials = 5

// inFull has the abbreviations of names that vocabularies hold both ways.
var inFull = map[string]string{
	"st": "saint", "mt": "mount", "ft": "fort", "dr": "doctor", "mr": "mister", "jr": "junior", "sr": "senior",
	"co": "company", "corp": "corporation", "inc": "incorporated", "ltd": "limited", "bros": "brothers", "&": "and",
}

// otherWays returns the ways to say a word, beside the usual one, that lie within the vocabulary.
func otherWays(word string, usual []string, known func(string) bool) [][]string {
	var ways [][]string
	add := func(way ...string) {
		if len(way) > 0 && !slices.Equal(way, usual) && !slices.ContainsFunc(way, func(w string) bool { return w == "" || !known(w) }) &&
			!slices.ContainsFunc(ways, func(other []string) bool { return slices.Equal(way, other) }) {
			ways = append(ways, way)
		}
	}
	_, core, _ := Trim(word)
	folded := Fold(core)
	bare := strings.ReplaceAll(folded, ".", "")
	add(folded)
	add(bare)
	add(inFull[bare])
	if parts := strings.FieldsFunc(folded, func(r rune) bool { return r == '-' || r == '/' }); len(parts) > 1 {
		add(parts...)
		add(strings.Join(parts, ""))
	}
	if isInitials(core, bare, known) {
		add(spelt(bare, ".")...)
		add(spelt(bare, "")...)
	}
	return ways
}

func isInitials(core, bare string, known func(string) bool) bool {
	if len(bare) > longestInitials || strings.ContainsFunc(bare, func(r rune) bool { return r != '&' && !unicode.IsLetter(r) }) {
		return false
	}
	if len(bare) == 1 || strings.Contains(strings.TrimSuffix(core, "."), ".") || strings.Contains(bare, "&") {
		return true
	}
	// A longer word that is known is a word in a list of capitals.
	return !strings.ContainsFunc(core, unicode.IsLower) && (len(bare) <= 3 || !known(bare))
}

func spelt(word, ending string) []string {
	var letters []string
	for _, r := range word {
		if r == '&' {
			letters = append(letters, "and")
		} else {
			letters = append(letters, string(r)+ending)
		}
	}
	return letters
}
