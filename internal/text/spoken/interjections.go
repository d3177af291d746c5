package spoken

import (
	"slices"
	"strings"
)

// interjections are common in English speech, and so rare in labelled text that models take them for names.
var interjections = strings.Fields("uh um uhm er erm ah eh hm hmm mm mhm mm-hmm uh-huh huh okay ok yeah yep yes hello hi hey thanks bye <unk> [unk]")

// WithoutInterjections drops hesitations, greetings and the mark of an unknown word from English tokens, unless a
// capital within a sentence shows that one is a name. A model that does not know "the" is of another language.
func WithoutInterjections(written []string, tokens []Token, known func(string) bool) []Token {
	if !known("the") || !known("and") {
		return tokens
	}
	return slices.DeleteFunc(tokens, func(token Token) bool {
		word := written[token.Source]
		_, core, _ := Trim(word)
		if folded := Fold(core); !slices.Contains(interjections, folded) && !slices.Contains(interjections, Fold(word)) {
			return false
		} else if folded == core || !isCased(written) || token.Source == 0 {
			return true
		}
		_, _, after := Trim(written[token.Source-1])
		return strings.ContainsAny(after, ".?!")
	})
}
