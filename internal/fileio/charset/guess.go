package charset

import (
	"bytes"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// guess returns the code page in which the sample's words are words of some language, and one of them. It returns
// nil if there is none, or if several differ and Windows-1252, by far the commonest, is not among them.
//
// The libraries that guess by n-grams need pages of text. A list of names may have one accent in all.
func guess(sample []byte) (best *codePage, example string) {
	if isPartlyUTF8(sample) {
		return nil, ""
	}
	var bestText []byte
	fewest, ambiguous := 0, false
	for _, page := range codePages {
		text := page.decode(sample)
		words := foreignWords(text)
		odd := 0
		for _, word := range words {
			if page.isOdd([]rune(word)) {
				odd++
			}
		}
		const mostOdd = 50 // one word in so many
		switch {
		case len(words) == 0 || odd*mostOdd > len(words) || !page.hasCommonLetters(words):
		case best == nil || odd < fewest:
			best, bestText, example, fewest, ambiguous = page, text, words[0], odd, false
		case odd == fewest && best != western && !bytes.Equal(text, bestText):
			ambiguous = true
		}
	}
	if ambiguous {
		return nil, ""
	}
	return best, string([]rune(example)[:min(20, utf8.RuneCountInString(example))])
}

// isPartlyUTF8 tells a damaged or mixed file. Few words of a legacy code page are UTF-8 by chance.
func isPartlyUTF8(sample []byte) bool {
	valid, all := 0, 0
	for word := range bytes.FieldsFuncSeq(sample, func(r rune) bool { return r < '0' }) {
		if !IsASCII(word) {
			all++
			if utf8.Valid(word) {
				valid++
			}
		}
	}
	return 4*valid > all
}

// foreignWords returns the words that are not ASCII.
func foreignWords(text []byte) (words []string) {
	for word := range bytes.FieldsFuncSeq(text, func(r rune) bool { return r < utf8.RuneSelf && !unicode.IsLetter(r) }) {
		if !IsASCII(word) {
			words = append(words, string(word))
		}
	}
	return words
}

// isOdd reports whether a decoded word is unlike any of the page's languages.
func (p *codePage) isOdd(word []rune) bool {
	if p.japanese {
		return isOddJapanese(word)
	}
	var foreign []rune
	ascii, hasSmall := 0, slices.ContainsFunc(word, unicode.IsLower)
	for i, r := range word {
		before, after := i > 0 && unicode.IsLetter(word[i-1]), i+1 < len(word) && unicode.IsLetter(word[i+1])
		switch {
		case r < utf8.RuneSelf:
			ascii++
		case !unicode.IsLetter(r):
			if isOddSymbol(r, before, after) {
				return true
			}
		case before && unicode.IsUpper(r) && hasSmall, r == 'ς' && after:
			return true
		default:
			foreign = append(foreign, unicode.ToLower(r))
		}
	}
	if p.isLatin() && ascii == 0 && (len(foreign) > 1 || len(word) > 2) || !p.isLatin() && ascii > 0 && len(foreign) > 0 {
		return true
	}
	return !slices.ContainsFunc(p.alphabets, func(alphabet string) bool { return strings.Trim(string(foreign), alphabet) == "" })
}

// isOddSymbol is told whether letters stand before and after the symbol.
func isOddSymbol(r rune, before, after bool) bool {
	switch {
	case r == utf8.RuneError || unicode.IsControl(r):
		return true
	case strings.ContainsRune("’‘´–—…·\u00a0\u00ad", r):
		return false
	case strings.ContainsRune("“”„«»•°©®™€²№", r):
		return before && after
	case r == '¡' || r == '¿':
		return before
	}
	return before || after
}

// isOddJapanese finds what other code pages turn into: half-width kana, and lone kanji within Latin words.
func isOddJapanese(word []rune) bool {
	run, longest, kana := 0, 0, false
	for _, r := range word {
		if r == utf8.RuneError || 0xff61 <= r && r <= 0xff9f || unicode.In(r, unicode.Co, unicode.Cc) {
			return true
		}
		run++
		if r < utf8.RuneSelf {
			run = 0
		}
		longest, kana = max(longest, run), kana || isKana(r)
	}
	return longest == 1 && len(word) > 1 && !kana
}

func isKana(r rune) bool { return unicode.In(r, unicode.Hiragana, unicode.Katakana) }

// hasCommonLetters tells apart the pages in which nearly any bytes are letters.
func (p *codePage) hasCommonLetters(words []string) bool {
	if p.isCommon == nil {
		return true
	}
	common, all := 0, 0
	for _, r := range strings.Join(words, "") {
		if r >= utf8.RuneSelf && unicode.IsLetter(r) {
			all++
			if p.isCommon(unicode.ToLower(r)) {
				common++
			}
		}
	}
	const fewest = 4
	return all >= fewest && float64(common) >= p.commonShare*float64(all)
}
