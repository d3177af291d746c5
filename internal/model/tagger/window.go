package tagger

import (
	"strings"
	"unicode"

	"github.com/lattent/lattent/internal/text/spoken"
)

// reach is how many words either side of a word give it features.
const reach = 2

// spelling returns the input's own spelling of word i: the part of the written word that it came from.
func (t Text) spelling(i int) string {
	word := t.Words[i]
	if t.Written == nil || t.Written[i] == word {
		return word
	}
	written := t.Written[i]
	if folded := spoken.Fold(written); len(folded) == len(written) {
		if start := strings.Index(folded, word); start >= 0 {
			return written[start : start+len(word)]
		}
	}
	if _, core, _ := spoken.Trim(written); core != "" && !isPunctuation(word) {
		return core
	}
	return word
}

// isPunctuation is false for the marks that are spoken, such as % and &.
func isPunctuation(word string) bool {
	if word != "" && 'a' <= word[0] && word[0] <= 'z' {
		return false
	}
	_, core, _ := spoken.Trim(word)
	return core == ""
}

// A characterType is one of the kinds of spelling that Sudoh, Tsukada and Isozaki (2006) tell apart.
type characterType uint8

const (
	singleKanji characterType = iota
	allKanji
	hiragana
	katakana
	number
	singleCapital
	allCapital
	capitalised
	roman // any other word in an alphabet that has letter case
	otherCharacters
	characterTypes
)

// characterTypeOf passes over the marks that words and numbers hold, as in "O'Neill", "U.S." and "3,000".
func characterTypeOf(word string) characterType {
	var all, kanji, hiraganas, katakanas, digits, numerals, upper, lower int
	firstIsUpper := false
	for _, r := range word {
		switch {
		case 'a' <= r && r <= 'z' || unicode.IsLower(r):
			lower++
		case unicode.IsUpper(r):
			upper, firstIsUpper = upper+1, firstIsUpper || all == 0
		case unicode.IsDigit(r):
			digits++
		case strings.ContainsRune(".,'’-．，・", r) || unicode.Is(unicode.Mn, r):
			continue
		case strings.ContainsRune("〇一二三四五六七八九十百千万億兆", r):
			kanji, numerals = kanji+1, numerals+1
		case unicode.Is(unicode.Han, r):
			kanji++
		case unicode.Is(unicode.Hiragana, r), r == 'ー' && hiraganas > 0: // the mark of a long vowel serves both
			hiraganas++
		case unicode.Is(unicode.Katakana, r), r == 'ー', r == 'ｰ', r == 'ﾞ', r == 'ﾟ':
			katakanas++
		}
		all++
	}
	switch all {
	case 0:
	case digits + numerals:
		return number
	case kanji:
		return byLength(all, singleKanji, allKanji)
	case hiraganas:
		return hiragana
	case katakanas:
		return katakana
	case upper:
		return byLength(all, singleCapital, allCapital)
	case upper + lower:
		if firstIsUpper {
			return capitalised
		}
		return roman
	}
	return otherCharacters
}

func byLength(letters int, one, several characterType) characterType {
	if letters == 1 {
		return one
	}
	return several
}
