package tagger

import (
	"slices"
	"strings"
	"unicode"

	"github.com/lattent/lattent/internal/spoken"
	"github.com/lattent/lattent/lm"
)

// A writing says how a corpus differs from a recogniser's output. The zero value is that it does not.
type writing struct {
	Cased      bool `json:"cased"`
	Punctuated bool `json:"punctuated"`
	English    bool `json:"english"` // so that numbers and initials can be spelt out
}

func writingOf(sentences []Sentence) writing {
	var cased, punctuated, english int
	for _, s := range sentences {
		if s.isCased() {
			cased++
		}
		if slices.ContainsFunc(s.Words, isPunctuation) {
			punctuated++
		}
		if slices.ContainsFunc(s.Words, func(word string) bool { return strings.EqualFold(word, "the") || word == "and" }) {
			english++
		}
	}
	isUsual := func(count int) bool { return 5*count > len(sentences) }
	if !isUsual(cased) && !isUsual(punctuated) {
		return writing{}
	}
	return writing{Cased: isUsual(cased), Punctuated: isUsual(punctuated), English: isUsual(english)}
}

// holdsFor reports whether a text is written as the corpus was.
func (w writing) holdsFor(text Text) bool {
	if w.Cased {
		return text.isCased()
	}
	return w.Punctuated && slices.ContainsFunc(text.Words, isPunctuation)
}

// isCased reports whether capitals mean something in a text. Some recognisers give "I" a capital, and nothing else.
func (t Text) isCased() bool {
	words := t.Written
	if words == nil {
		words = t.Words
	}
	hasCapital := func(word string) bool {
		return word != "I" && !strings.HasPrefix(word, "I'") && strings.ContainsFunc(word, unicode.IsUpper)
	}
	return slices.ContainsFunc(words, hasCapital) &&
		slices.ContainsFunc(words, func(word string) bool { return strings.ContainsFunc(word, unicode.IsLower) })
}

// speak returns the words that a recogniser would give for some of the corpus's.
func (w writing) speak(words []string) (said []string, sources []int) {
	add := func(word string, source int) {
		if w == (writing{}) || !isPunctuation(word) {
			said, sources = append(said, word), append(sources, source)
		}
	}
	if w.English {
		for _, token := range spoken.Normalise(words, isSaid) {
			add(token.Text, token.Source)
		}
	} else {
		for i, word := range words {
			add(spoken.Fold(word), i)
		}
	}
	return said, sources
}

// isSaid reports whether a folded word has the form of one in an English recogniser's vocabulary.
func isSaid(word string) bool {
	if len(word) == 2 && word[1] == '.' {
		word = word[:1]
	}
	return strings.ContainsFunc(word, unicode.IsLetter) &&
		!strings.ContainsFunc(word, func(r rune) bool { return !unicode.IsLetter(r) && r != '\'' })
}

// speakSentence keeps the parts of speech, and the entities that still have a word.
func (w writing) speakSentence(s Sentence) (said Sentence) {
	var sources []int
	said.Words, sources = w.speak(s.Words)
	for i := 0; i < len(sources) && len(s.Tags) == len(s.Words); i++ {
		said.Tags = append(said.Tags, s.Tags[sources[i]])
	}
	for _, entity := range s.Entities {
		start, _ := slices.BinarySearch(sources, entity.Start)
		if stop, _ := slices.BinarySearch(sources, entity.End); start < stop {
			said.Entities = append(said.Entities, lm.Entity{Type: entity.Type, Start: start, End: stop})
		}
	}
	return said
}
