package spoken

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Trim splits off a word's outer punctuation; the three parts make up the word. The core keeps what is spoken
// or is part of the spelling: "$5", "-0.5%", "U.S.", "Inc.". Punctuation alone is all before an empty core.
func Trim(word string) (before, core, after string) {
	start := strings.IndexFunc(word, func(r rune) bool { return !isOuter(r) })
	if start < 0 {
		return word, "", ""
	}
	end := len(strings.TrimRightFunc(word, isOuter))
	if isDigit(rune(word[start])) {
		start = takeBack(word, start, '.')
	}
	if first, _ := utf8.DecodeRuneInString(word[start:]); isDigit(first) || first == '.' || unicode.Is(unicode.Sc, first) {
		start = takeBack(word, start, '-')
	}
	if strings.HasPrefix(word[end:], ".") && isAbbreviation(word[start:end]) {
		end++
	}
	return word[:start], word[start:end], word[end:]
}

func isOuter(r rune) bool {
	return unicode.IsPunct(r) && !strings.ContainsRune("%％‰&#@", r) || r == '`' || r == '´' || unicode.IsSpace(r)
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

// takeBack moves start over one mark, but not into a dash or an ellipsis made of several.
func takeBack(word string, start int, mark byte) int {
	if start > 0 && word[start-1] == mark && (start == 1 || word[start-2] != mark) {
		return start - 1
	}
	return start
}

// initials are letters with dots between them, and perhaps one after.
var initials = regexp.MustCompile(`^(?:Ph|ph|\p{Lu}|\p{Ll})(?:\.[\p{Lu}\p{Ll}])+\.?$`)

// isAbbreviation reports whether a dot after the word belongs to it.
func isAbbreviation(word string) bool {
	word = word[strings.LastIndexAny(word, "-/")+1:]
	if r, size := utf8.DecodeRuneInString(word); size == len(word) {
		return unicode.IsUpper(r) && r != 'I'
	}
	_, listed := abbreviations[Fold(word)]
	return listed || strings.Contains(word, ".") && initials.MatchString(word)
}

// abbreviations are said in full to a model that knows no shorter form. None is also a common word.
var abbreviations = map[string]string{
	"mr": "mister", "mrs": "missus", "ms": "miss", "dr": "doctor", "prof": "professor", "st": "saint", "mt": "mount",
	"jr": "junior", "sr": "senior", "gen": "general", "gov": "governor", "sen": "senator", "rev": "reverend",
	"lt": "lieutenant", "col": "colonel", "sgt": "sergeant", "capt": "captain",
	"inc": "incorporated", "corp": "corporation", "co": "company", "ltd": "limited", "bros": "brothers",
	"dept": "department", "ave": "avenue", "blvd": "boulevard", "vs": "versus", "etc": "et cetera",
	"feb": "february", "apr": "april", "aug": "august", "sept": "september", "oct": "october", "nov": "november",
	"dec": "december",
}

// IsAbbreviated reports whether a folded word, without its dot, is short for another.
func IsAbbreviated(word string) bool { return abbreviations[word] != "" }
