package spoken

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// A Token is a spoken word, and the index of the written word that gave it.
type Token struct {
	Text   string
	Source int
}

// Normalise returns the spoken form of an utterance, for a model whose vocabulary is known.
// A written word gives no token, one or several, and Source never decreases.
//
// A word that the model knows is only folded, and English words are put in only if it knows them, so text in
// another language keeps its digits and punctuation. The exception is a few initials that look like words:
// "US" among lower-case words is "u. s.".
func Normalise(words []string, known func(string) bool) []Token {
	n := normaliser{words: words, known: known, tokens: make([]Token, 0, len(words)), cased: isCased(words)}
	for n.at = range words {
		owed := n.unit
		n.unit = ""
		n.addWord(words[n.at], owed)
	}
	return n.tokens
}

type normaliser struct {
	words  []string
	known  func(string) bool
	cased  bool // capitals mean something
	at     int
	tokens []Token
	unit   string // a currency that is said after the next word, as in "$5 million"
}

// isCased is false for a transcript in capitals. A word or two in capitals are more likely a name.
func isCased(words []string) bool {
	return len(words) <= 2 || slices.ContainsFunc(words, func(word string) bool { return strings.ContainsFunc(word, unicode.IsLower) })
}

func (n *normaliser) add(words ...string) {
	for _, word := range words {
		n.tokens = append(n.tokens, Token{word, n.at})
	}
}

// try adds words if there are some and the model knows them all.
func (n *normaliser) try(words ...string) bool {
	if len(words) == 0 || slices.ContainsFunc(words, func(word string) bool { return word == "" || !n.known(word) }) {
		return false
	}
	n.add(words...)
	return true
}

// isEnglish guards the rules whose words, single letters, are in the vocabulary of any language.
func (n *normaliser) isEnglish() bool { return n.known("hundred") }

// neighbour returns the folded core of a nearby word, or "".
func (n *normaliser) neighbour(offset int) string {
	if at := n.at + offset; at >= 0 && at < len(n.words) {
		_, core, _ := Trim(n.words[at])
		return Fold(core)
	}
	return ""
}

// longestWord is in bytes. Anything longer is not speech, and is only folded.
const longestWord = 256

func (n *normaliser) addWord(word, owedUnit string) {
	folded := Fold(word)
	switch {
	case owedUnit == "" && n.tryKnown(word, folded):
		return
	case len(word) > longestWord || isMarker(folded) || folded == "'s":
		n.add(folded)
		return
	}
	before, core, after := Trim(word)
	n.addMarks(before)
	if strings.HasPrefix(Fold(after), "'") && n.try(Fold(core)+"'") { // "workers'"
		_, size := utf8.DecodeRuneInString(after)
		after = after[size:]
	} else if core != "" {
		n.addCore(core, owedUnit)
	}
	n.addMarks(after)
}

func isMarker(word string) bool { return len(word) > 2 && word[0] == '<' && word[len(word)-1] == '>' }

// addCore settles a unit that the word before owes: this is "million" after "$5", or "5" after a lone "$".
func (n *normaliser) addCore(core, owedUnit string) {
	switch {
	case currencies[owedUnit] != [2]string{}:
		if !n.tryNumber(owedUnit + Fold(core)) {
			n.addPart(core)
		}
	case currencies[core] != [2]string{} && strings.IndexFunc(n.neighbour(1), isDigit) == 0:
		n.unit = core
	default:
		n.addPart(core)
		n.try(owedUnit)
	}
}

// wordLikeInitials are nearly always initials when written in capitals.
var wordLikeInitials = []string{"US", "UN", "IT", "WHO", "LA", "AM"}

func (n *normaliser) tryKnown(word, folded string) bool {
	if n.cased && len(word) <= 3 && slices.Contains(wordLikeInitials, word) && n.try(letters(folded, ".")...) {
		return true
	}
	if folded == "" || !n.known(folded) {
		return false
	}
	n.add(folded)
	return true
}

// addPart adds a word without outer punctuation, or a part of one.
func (n *normaliser) addPart(word string) {
	folded := Fold(word)
	bare := strings.TrimSuffix(folded, ".")
	switch {
	case n.tryKnown(word, folded), n.try(unaccented(folded)), n.tryNumber(folded):
	case abbreviations[bare] != "" && (n.try(bare) || n.try(strings.Fields(abbreviations[bare])...)):
	case initials.MatchString(word) && (n.trySpelling(folded) || n.try(strings.ReplaceAll(folded, ".", ""))):
	case len(folded) > 2 && strings.HasSuffix(folded, "'s"):
		_, size := utf8.DecodeLastRuneInString(word[:len(word)-1])
		n.addPossessive(word[:len(word)-1-size])
	case n.cased && isSpelled(word) && n.trySpelling(folded):
	case !n.tryCompound(word):
		n.add(folded)
	}
}

func (n *normaliser) addPossessive(owner string) {
	count := len(n.tokens)
	// A model of treebank text has "'s" as a word of its own, and so lacks even "it's".
	n.addPart(owner)
	if len(n.tokens) == count || n.known("'s") && !n.known("it's") {
		n.add("'s")
	} else {
		n.tokens[len(n.tokens)-1].Text += "'s"
	}
}

// trySpelling adds the letters of a word, in the form "f." or else "f".
func (n *normaliser) trySpelling(folded string) bool {
	return n.try(letters(folded, ".")...) || n.isEnglish() && n.try(letters(folded, "")...)
}

func letters(folded, ending string) []string {
	var letters []string
	for _, r := range folded {
		if r != '.' {
			letters = append(letters, string(r)+ending)
		}
	}
	return letters
}

// isSpelled guesses whether a word that the model lacks is said letter by letter: "IMF" and "HSBC", not "COVID".
func isSpelled(word string) bool {
	if len(word) < 2 || len(word) > 6 || !isCapitals(word) {
		return false
	}
	shape := strings.Map(func(r rune) rune {
		if strings.ContainsRune("AEIOU", r) {
			return 'v'
		}
		return 'c'
	}, word)
	return len(word) <= 3 || !strings.Contains(shape, "v") || strings.Contains(shape, "vvv") ||
		len(word) == 4 && strings.Contains(shape, "ccc")
}

func isCapitals(word string) bool {
	return !strings.ContainsFunc(word, func(r rune) bool { return r < 'A' || r > 'Z' })
}

var plainLetters = strings.NewReplacer("ß", "ss", "æ", "ae", "œ", "oe", "ø", "o", "ł", "l", "đ", "d", "ð", "d", "þ", "th", "ı", "i")

// PlainLetters respells the small Latin letters that Unicode does not split into a letter and an accent.
// An archive's search keys are made with it, so a new letter means a new archive format.
func PlainLetters(folded string) string { return plainLetters.Replace(folded) }

// Unaccented returns a folded Latin word in ASCII letters, and any other as it is.
func Unaccented(folded string) string { return cmp.Or(unaccented(folded), folded) }

// unaccented returns a Latin word in ASCII letters, or "" if it was so already or cannot be.
func unaccented(folded string) string {
	isWide := func(r rune) bool { return r >= utf8.RuneSelf }
	if !strings.ContainsFunc(folded, isWide) {
		return ""
	}
	plain := PlainLetters(strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return r
	}, norm.NFD.String(folded)))
	if strings.ContainsFunc(plain, isWide) {
		return ""
	}
	return plain
}
