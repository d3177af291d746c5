package tagger

import (
	"slices"
	"strings"
	"unicode"

	"github.com/lattent/lattent/internal/text/spoken"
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

// isCased reports whether capitals mean something in a text.
func (t Text) isCased() bool {
	words := t.Written
	if words == nil {
		words = t.Words
	}
	return slices.ContainsFunc(words, spoken.HasCapital) &&
		slices.ContainsFunc(words, func(word string) bool { return strings.ContainsFunc(word, unicode.IsLower) })
}

// speak returns the words that a recogniser would give for some of the corpus's.
func (w writing) speak(words []string, known func(string) bool) (said []string, sources []int) {
	add := func(word string, source int) {
		if w == (writing{}) || !isPunctuation(word) {
			said, sources = append(said, word), append(sources, source)
		}
	}
	if w.English {
		for _, token := range spoken.Normalise(words, known) {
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

// isSaidInFull is for a recogniser that writes "mister".
func isSaidInFull(word string) bool { return isSaid(word) && !spoken.IsAbbreviated(word) }

// speakSentence keeps the parts of speech, and the entities that still have a word.
func (w writing) speakSentence(s Sentence, known func(string) bool) (said Sentence) {
	var sources []int
	said.Words, sources = w.speak(s.Words, known)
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

// Spoken returns a corpus as a recogniser would give it.
func Spoken(sentences []Sentence) []Sentence {
	w, said := writingOf(sentences), make([]Sentence, len(sentences))
	for i, s := range sentences {
		said[i] = w.speakSentence(s, isSaid)
	}
	return said
}
