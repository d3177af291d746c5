package archive

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/lattent/lattent/internal/text/spoken"
)

// longestKey is in bytes. The rest of a longer word is not searched.
const longestKey = 100

// keys returns what some written text is searched as. Each character of a script without spaces is a key, so that
// any part of a text is a phrase, and so is an elided article: l'Élysée is "l" and "elysee".
func keys(text string) []string {
	words := wholeKeys(text)
	if !slices.ContainsFunc(words, func(word string) bool { return elision(word) > 0 || strings.ContainsFunc(word, spoken.IsUnspaced) }) {
		return words
	}
	var all []string
	for _, word := range words {
		if at := elision(word); at > 0 {
			all, word = append(all, word[:at-1]), word[at:]
		}
		for word != "" {
			end := strings.IndexFunc(word+"。", spoken.IsUnspaced)
			if end == 0 {
				_, end = utf8.DecodeRuneInString(word)
			}
			if key := strings.Trim(word[:end], "'."); key != "" {
				all = append(all, key)
			}
			word = word[end:]
		}
	}
	return all
}

// elided are the words of French, Italian and Catalan that lose their vowel before another.
var elided = strings.Fields("l d j m n s t c qu jusqu lorsqu puisqu quoiqu un dell all dall nell sull coll quest quell sant")

// elision returns the length of such a word with its apostrophe, at the start of one in lower case, or 0.
func elision(word string) int {
	before, after, found := strings.Cut(word, "'")
	if !found || after == "" || !slices.Contains(elided, before) || !strings.ContainsRune("aeiouyhœæ", []rune(norm.NFD.String(after))[0]) {
		return 0
	}
	return len(before) + 1
}

// wholeKeys returns words in lower case, without accents or punctuation, and split at hyphens. A key holds letters,
// digits, inner apostrophes and decimal points, so it is one FTS5 token.
func wholeKeys(text string) []string {
	if text != "" && len(text) <= longestKey && !strings.ContainsFunc(text, func(r rune) bool { return r < 'a' || r > 'z' }) {
		return []string{text}
	}
	var all []string
	var key []rune
	finish := func() {
		if word := strings.Trim(norm.NFC.String(string(key)), "'"); word != "" {
			all = append(all, strings.ToValidUTF8(word[:min(len(word), longestKey)], ""))
		}
		key = key[:0]
	}
	runes := []rune(strings.ReplaceAll(spoken.PlainLetters(norm.NFKD.String(spoken.Fold(text))), "ς", "σ"))
	for i, r := range runes {
		inNumber := i > 0 && i+1 < len(runes) && unicode.IsDigit(runes[i-1]) && unicode.IsDigit(runes[i+1])
		switch {
		case r >= 0x300 && r <= 0x36F, r == '.' && !inNumber, r == ',' && inNumber, unicode.Is(unicode.Cf, r):
		case unicode.In(r, unicode.L, unicode.N, unicode.M), r == '\'', r == '.':
			key = append(key, unicode.ToLower(r))
		default:
			finish()
		}
	}
	finish()
	return all
}

func nameKey(text string) string { return strings.Join(wholeKeys(text), " ") }

// spokenForms returns the phrases that a query may have been stored as: as it is written, and as it is said.
// The first is the likeliest to be said.
func spokenForms(query string, known func(key string) bool) (phrases [][]string) {
	add := func(phrase []string) {
		if len(phrase) > 0 && !slices.ContainsFunc(phrases, func(other []string) bool { return slices.Equal(phrase, other) }) {
			phrases = append(phrases, phrase)
		}
	}
	inArchive := func(word string) bool {
		parts := keys(word)
		return len(parts) == 1 && isSpoken(word) && known(parts[0])
	}
	for _, knows := range []func(string) bool{isSpoken, inArchive} {
		var said []string
		for _, token := range spoken.Normalise(strings.Fields(query), knows) {
			said = append(said, keys(token.Text)...)
		}
		add(said)
		add(withAnd(said))
		add(joinInitials(said))
	}
	add(keys(query))
	add(spellCapitals(query))
	add(wholeKeys(query)) // as version 1 stored it
	return phrases
}

// isSpoken is the vocabulary of any English recogniser: words and single letters.
func isSpoken(word string) bool {
	if len(word) == 2 && word[1] == '.' {
		word = word[:1]
	}
	return strings.Trim(word, "'") == word && !strings.ContainsFunc(word, func(r rune) bool { return !unicode.In(r, unicode.L, unicode.M) && r != '\'' })
}

var belowHundred = strings.Fields(`one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen
	sixteen seventeen eighteen nineteen twenty thirty forty fifty sixty seventy eighty ninety`)

// withAnd gives "two thousand and eight" for "two thousand eight".
func withAnd(said []string) (longer []string) {
	for i, word := range said {
		if i > 0 && (said[i-1] == "hundred" || said[i-1] == "thousand") && slices.Contains(belowHundred, word) && !slices.Contains(said[i:], "hundred") {
			longer = append(longer, "and")
		}
		longer = append(longer, word)
	}
	return longer
}

// joinInitials gives "un" for "u n", as a written transcript has it.
func joinInitials(said []string) (joined []string) {
	for i, word := range said {
		if i > 0 && isInitial(word) && isInitial(said[i-1]) {
			joined[len(joined)-1] += word
		} else {
			joined = append(joined, word)
		}
	}
	return joined
}

func isInitial(key string) bool { return len(key) == 1 && key >= "a" }

// spellCapitals gives "b b c news" for "BBC News".
func spellCapitals(query string) (spelt []string) {
	const longestInitials = 5
	for word := range strings.FieldsSeq(query) {
		parts := keys(word)
		if len(parts) == 1 && len(parts[0]) <= longestInitials && word == strings.ToUpper(word) && strings.Trim(parts[0], "abcdefghijklmnopqrstuvwxyz") == "" {
			parts = strings.Split(parts[0], "")
		}
		spelt = append(spelt, parts...)
	}
	return spelt
}
