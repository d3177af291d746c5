package wikipedia

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// spaced undoes the ways in which a title may be spelt in a link.
func spaced(title string) string {
	isSpace := func(r rune) bool { return r == '_' || unicode.IsSpace(r) || unicode.IsControl(r) }
	return norm.NFC.String(strings.Join(strings.FieldsFunc(title, isSpace), " "))
}

// ruleName is the form in which rules and features see the name of a template, category or page.
func ruleName(name string) string { return strings.ToLower(spaced(name)) }

// pageKey names a page among all editions. The case of a title's first letter does not matter.
func pageKey(edition, title string) string {
	return edition + ":" + withFirst(unicode.ToUpper, spaced(title))
}

func withFirst(change func(rune) rune, text string) string {
	if first, size := utf8.DecodeRuneInString(text); size > 0 {
		return string(change(first)) + text[size:]
	}
	return text
}

// cutQualifier splits "Mercury (planet)".
func cutQualifier(title string) (name, qualifier string) {
	if open := strings.LastIndex(title, " ("); open > 0 && strings.HasSuffix(title, ")") {
		return title[:open], title[open+2 : len(title)-1]
	}
	return title, ""
}

// words returns the words of a text in lower case. A script without spaces gives each pair of characters.
func words(text string) []string {
	var all []string
	for word := range strings.FieldsFuncSeq(strings.ToLower(text), isNotInWord) {
		if !strings.ContainsFunc(word, isUnspaced) {
			all = append(all, word)
			continue
		}
		letters := []rune(word)
		for i := range max(len(letters)-1, 1) {
			all = append(all, string(letters[i:min(i+2, len(letters))]))
		}
	}
	return all
}

func isNotInWord(r rune) bool {
	return !unicode.IsLetter(r) && !unicode.IsDigit(r) && (r < utf8.RuneSelf || !unicode.IsMark(r))
}

func isUnspaced(r rune) bool {
	const firstOfThem = 0xe00
	return r >= firstOfThem && unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Thai, unicode.Lao, unicode.Khmer, unicode.Myanmar)
}

// capitalsOf turns "Bank of England" into "BE".
func capitalsOf(title string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsUpper(r) {
			return r
		}
		return -1
	}, title)
}
