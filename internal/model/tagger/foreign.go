package tagger

import (
	"slices"
	"strings"
	"unicode/utf8"
)

// foreignWords are common in other languages, and met in English only within names and borrowed phrases.
var foreignWords = slices.Sorted(strings.FieldsSeq(`der das und ist nicht ein eine auf fur mit den dem von zu im sich auch le les des du et une est que qui dans pour
	pas sur au avec ce il el los las y en por con una del se es su lo para che di e della sono nao um uma os em com het een ik dat niet och att det som
	og er ikke ja nie sie na ve bir yang dan ini`))

func isForeignWord(key string) bool {
	_, found := slices.BinarySearch(foreignWords, key)
	return found
}

// IsForeign reports whether an English tagger has been given another language, by its code or else by its words.
// Names tell nothing, so a word with a capital counts only in text that has no lower case.
func (n *Network) IsForeign(words []string, language string) bool {
	const (
		large  = 20_000 // rows; a smaller vocabulary lacks many words of its own language too
		common = 500    // rows, which go by frequency
		fewest = 3      // distinct strange words
	)
	if !n.english || n.rows < large || language != "" {
		return n.english && language != "" && language != "en"
	}
	tokens := appendTokens(nil, words, n.lookup)
	distrustCapitals(tokens)
	usual, strange := 0, map[uint64]bool{}
	for _, t := range tokens {
		switch row := t.entry.row(); {
		case t.letters > lowerCase && (t.letters != noLetters || t.key[0] < utf8.RuneSelf):
		case row == 0 || row >= common && isForeignWord(t.key):
			strange[t.hash] = true
		case row < common:
			usual++
		}
	}
	return len(strange) >= fewest && len(strange) > usual+1
}
