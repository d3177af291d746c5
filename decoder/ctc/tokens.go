package ctc

import (
	"math"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/lattent/lattent/internal/text/spoken"
)

// A token is what one column of the scores spells.
type token struct {
	text    string // without spaces
	letters string // as the trees have them
	opens   bool   // a word ends before it
	closes  bool   // a word ends after it
	mayOpen bool   // it is of a script without spaces, so a word may end before it
	// The hash of a word with this token appended is hash × shift + the token's own, however the word was cut up.
	shift, hash uint64
	// follows has the bits of node.mask that let this token follow a node. Any will do for one without letters.
	follows uint32
	history uint64 // the last eight bytes of letters
}

func (t *token) isBlank() bool { return t.text == "" && !t.opens }

const hashBase = 0x9E3779B97F4A7C15

// An alphabet is all that a recogniser's tokens can spell.
type alphabet struct {
	tokens   []token
	ascii    [utf8.RuneSelf]bool
	others   map[rune]bool
	hasBytes bool // some tokens are parts of a character, so any can be spelt
	written  bool // it has both letter cases, or punctuation
	closes   bool // some token ends a word
	spaced   bool // some token parts words
}

func newAlphabet(columns []string) *alphabet {
	a := &alphabet{tokens: make([]token, len(columns)), others: map[rune]bool{}}
	var upper, lower bool
	for column, text := range columns {
		t := token{text: strings.ReplaceAll(text, " ", ""), opens: strings.HasPrefix(text, " "), shift: 1}
		t.closes = t.text != "" && strings.HasSuffix(text, " ")
		t.letters = t.text
		if utf8.ValidString(t.text) {
			t.letters = strings.Map(withoutMark, spoken.Fold(t.text))
			upper, lower = upper || strings.ContainsFunc(t.text, unicode.IsUpper), lower || strings.ContainsFunc(t.text, unicode.IsLower)
			a.written = a.written || t.text != "" && t.letters == ""
		} else {
			a.hasBytes = true
		}
		for i := range len(t.text) {
			t.shift, t.hash = t.shift*hashBase, t.hash*hashBase+uint64(t.text[i])+1
		}
		for i := range len(t.letters) {
			t.history = t.history<<8 | uint64(t.letters[i])
		}
		for _, r := range t.letters {
			if r < utf8.RuneSelf {
				a.ascii[r] = true
			} else {
				a.others[r] = true
			}
		}
		a.tokens[column], a.spaced, a.closes = t, a.spaced || t.opens || t.closes, a.closes || t.closes
	}
	a.written = a.written || upper && lower
	for column := range a.tokens {
		t := &a.tokens[column]
		first, _ := utf8.DecodeRuneInString(t.letters)
		t.mayOpen = !t.opens && t.letters != "" && (!a.spaced || unicode.In(first, unicode.Han, unicode.Hiragana, unicode.Katakana))
		switch {
		case t.opens:
			t.follows = endsWord
		case t.letters == "" || t.mayOpen || a.closes:
			t.follows = math.MaxUint32
		default:
			t.follows = 1 << min(rank(t.letters[0]), plainLetters)
		}
	}
	return a
}

// withoutMark drops the punctuation of sentences, which no language model or list of names is matched on.
func withoutMark(r rune) rune {
	if strings.ContainsRune(`.,?!;:"¿¡…“”«»。，、？！؟،।`, r) {
		return -1
	}
	return r
}

// standIns are for the letters that Unicode does not take apart.
var standIns = map[rune]string{'ß': "ss", 'æ': "ae", 'œ': "oe", 'ø': "o", 'ł': "l", 'đ': "d", 'ð': "d", 'þ': "th", 'ı': "i", '\'': "", 'ʻ': "", 'ʿ': ""}

func (a *alphabet) has(r rune) bool {
	if r < utf8.RuneSelf {
		return a.ascii[r]
	}
	return a.hasBytes || a.others[r]
}

// appendLetters appends a word as the tokens would spell it: é is e if they lack it. It reports false if they cannot.
func (a *alphabet) appendLetters(letters []byte, word string) ([]byte, bool) {
	plain := true
	for i := 0; i < len(word) && plain; i++ {
		plain = word[i] < utf8.RuneSelf && a.ascii[word[i]]
	}
	if plain {
		return append(letters, word...), true
	}
	for _, r := range spoken.Fold(word) {
		if a.has(r) {
			letters = utf8.AppendRune(letters, r)
			continue
		}
		parts, isSpecial := standIns[r]
		if !isSpecial {
			parts = norm.NFD.String(string(r))
		}
		for _, part := range parts {
			if a.has(part) {
				letters = utf8.AppendRune(letters, part)
			} else if !unicode.Is(unicode.Mn, part) && withoutMark(part) >= 0 {
				return letters, false
			}
		}
	}
	return letters, true
}
