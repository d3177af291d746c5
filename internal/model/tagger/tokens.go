package tagger

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/lattent/lattent/internal/text/spoken"
)

// A token is what the network labels: a word or a part between hyphens, without its punctuation and its possessive.
// Letters that are said one by one are one token, so "F.B.I.", "FBI" and "f b i" have the same key.
type token struct {
	key        string
	hash       uint64
	Place      // among the words
	entry      entry
	letters    letterCase
	gap        gap // the punctuation after it
	isInitials bool
	possessive bool
}

// A Place runs from the byte From of the word First to the byte To of the word Last.
type Place struct{ First, Last, From, To int }

type letterCase uint8

const (
	unknownCase letterCase = iota
	lowerCase
	titleCase
	upperCase
	mixedCase
	noLetters
	letterCases
)

// A gap is a set of kinds of punctuation.
type gap uint8

const (
	comma gap = 1 << iota
	fullStop
	colon
	hyphen
	dash
	quote
	bracket
	unknownGap
)

func gapOf(marks string) (g gap) {
	if strings.Contains(marks, "--") || strings.Contains(marks, "..") {
		return dash
	}
	for _, r := range marks {
		switch {
		case strings.ContainsRune(",，、", r):
			g |= comma
		case strings.ContainsRune(".!?。！？", r):
			g |= fullStop
		case r == ':' || r == ';':
			g |= colon
		case r == '-' || r == '/' || r == '–' || r == '_':
			g |= hyphen
		case r == '—' || r == '…':
			g |= dash
		case unicode.In(r, unicode.Ps, unicode.Pe):
			g |= bracket
		default:
			g |= quote
		}
	}
	return g
}

// appendTokens cuts words into tokens. Lookup gives what is known of a key's hash.
func appendTokens(tokens []token, words []string, lookup func(uint64) entry) []token {
	mark := func(marks string) {
		if len(tokens) > 0 && marks != "" {
			tokens[len(tokens)-1].gap |= gapOf(marks)
		}
	}
	for i, word := range words {
		switch {
		case word == "-":
			mark("--")
			continue
		case len(tokens) > 0 && possessiveLength(word) == len(word) && word != "":
			tokens[len(tokens)-1].possessive = true
			continue
		}
		for from := 0; from < len(word); {
			end, next := partEnd(word, from)
			before, core, after := spoken.Trim(word[from:end])
			mark(before)
			if core != "" {
				tokens = append(tokens, newToken(core, Place{i, i, from + len(before), end - len(after)}))
			}
			mark(after)
			mark(word[end:next])
			from = next
		}
	}
	tokens = joinLetters(tokens, lookup)
	for i := range tokens {
		tokens[i].entry = lookup(tokens[i].hash)
	}
	return tokens
}

// partEnd returns where the next run of hyphens, dashes or slashes begins and ends, or a sentence that lacks its space.
func partEnd(word string, from int) (end, next int) {
	isJoiner := func(r rune) bool { return r == '-' || r == '/' || r == '_' || r == '–' || r == '—' }
	isSmall := func(at int) bool { return 'a' <= word[at] && word[at] <= 'z' }
	for i, r := range word[from:] {
		at := from + i
		if isJoiner(r) {
			return at, len(word) - len(strings.TrimLeftFunc(word[at:], isJoiner))
		}
		if (r == '.' || r == '?' || r == '!' || r == ',') && i > 1 && at+1 < len(word) && isSmall(at-1) && 'A' <= word[at+1] && word[at+1] <= 'Z' {
			return at, at + 1
		}
	}
	return len(word), len(word)
}

func possessiveLength(word string) int {
	for _, ending := range [...]string{"'s", "’s", "'S", "’S"} {
		if strings.HasSuffix(word, ending) {
			return len(ending)
		}
	}
	return 0
}

func newToken(core string, place Place) token {
	t := token{Place: place, letters: noLetters}
	if length := possessiveLength(core); length > 0 && length < len(core) {
		core, t.possessive = core[:len(core)-length], true
	}
	upper, lower, isPlain := 0, 0, true
	for _, r := range core {
		switch {
		case unicode.IsLower(r):
			lower++
		case unicode.IsUpper(r):
			upper++
		}
		isPlain = isPlain && 'a' <= r && r <= 'z'
	}
	first, _ := utf8.DecodeRuneInString(core)
	switch {
	case upper == 0 && lower > 0:
		t.letters = lowerCase
	case upper == 1 && unicode.IsUpper(first):
		t.letters = titleCase
	case upper > 0 && lower == 0:
		t.letters = upperCase
	case upper > 0:
		t.letters = mixedCase
	}
	t.key, t.isInitials = core, upper+lower > 1 && strings.Count(core, ".") > 1
	if !isPlain {
		t.key = strings.Map(keyRune, spoken.Unaccented(spoken.Fold(core)))
	}
	t.hash = hashText(t.key)
	return t
}

func keyRune(r rune) rune {
	switch {
	case r == '.':
		return -1
	case unicode.IsDigit(r):
		return '0'
	}
	return r
}

func (t *token) isLetter() bool { return len(t.key) == 1 && 'a' <= t.key[0] && t.key[0] <= 'z' }

// joinLetters makes one token of each run of single letters. An "a" or "i" at either end stays a word, unless it has a
// dot or the whole is a known abbreviation.
func joinLetters(tokens []token, lookup func(uint64) entry) []token {
	kept := tokens[:0]
	for i := 0; i < len(tokens); i++ {
		end, key := i+1, tokens[i].key
		for ; tokens[i].isLetter() && end < min(len(tokens), i+8) && tokens[end].isLetter(); end++ {
			if before := &tokens[end-1]; before.possessive || before.gap&^(fullStop|hyphen) != 0 {
				break
			}
			key += tokens[end].key
		}
		isWord := func(t *token) bool { return (t.key == "a" || t.key == "i") && t.gap == 0 && t.To-t.From == 1 }
		if end > i+1 && (strings.Trim(key, "ai") == "" || !lookup(hashText(key)).isCapitalised()) {
			if isWord(&tokens[i]) {
				end = i + 1
			} else if isWord(&tokens[end-1]) {
				end, key = end-1, key[:len(key)-1]
			}
		}
		t := tokens[i]
		if last := tokens[end-1]; end > i+1 {
			t.key, t.hash, t.isInitials = key, hashText(key), true
			t.Last, t.To, t.gap, t.possessive = last.Last, last.To, last.gap, last.possessive
			if t.letters == titleCase {
				t.letters = upperCase
			}
		}
		kept, i = append(kept, t), end-1
	}
	return kept
}
