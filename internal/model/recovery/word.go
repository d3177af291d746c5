package recovery

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/lattent/lattent/internal/phonetic"
	"github.com/lattent/lattent/internal/text/spoken"
)

// A pronouncedWord is a written word with what is needed to match it.
type pronouncedWord struct {
	key       string // its letters and digits, in lower case and without accents
	spoken    []string
	spokenKey string            // the key of each spoken word, and a space
	phones    []phonetic.Phones // the likeliest first
	unlisted  bool              // the dictionary lacks some of it
}

// Pronounce returns the pronunciations by which a written word is matched, as phones split by spaces.
func Pronounce(written string, dictionary *phonetic.Dictionary) (ways []string) {
	for _, phones := range soundOut(written, dictionary).phones {
		ways = append(ways, dictionary.Spell(phones))
	}
	return ways
}

func soundOut(written string, dictionary *phonetic.Dictionary) *pronouncedWord {
	word := &pronouncedWord{key: keyOf(written)}
	var others []phonetic.Phones
	for i, form := range spoken.NameForms(written, dictionary.Has) {
		if i == 0 {
			word.spoken, word.unlisted = form, slices.ContainsFunc(form, func(part string) bool { return !dictionary.Has(part) })
			for _, part := range form {
				word.spokenKey += keyOf(part) + " "
			}
		}
		var whole phonetic.Phones
		for _, part := range form {
			if ways := dictionary.Pronounce(part, wordVariants); len(ways) > 0 {
				whole += ways[0]
				if len(form) == 1 {
					others = append(others, ways[1:]...)
				}
			}
		}
		word.addPhones(whole)
	}
	for _, phones := range others {
		word.addPhones(phones)
	}
	return word
}

func (w *pronouncedWord) addPhones(phones phonetic.Phones) {
	if phones != "" && len(w.phones) < wordVariants && !slices.Contains(w.phones, phones) {
		w.phones = append(w.phones, phones)
	}
}

func (w *pronouncedWord) likeliest() phonetic.Phones {
	if len(w.phones) == 0 {
		return ""
	}
	return w.phones[0]
}

func keyOf(written string) string {
	folded := spoken.Fold(written)
	if folded == "&" {
		return "and"
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return -1
	}, norm.NFD.String(folded))
}
