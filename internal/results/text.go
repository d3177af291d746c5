package results

import (
	"strings"
	"unicode"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/text/spoken"
	"github.com/lattent/lattent/lattice"
)

// A marked word knows its place in an entity.
type marked struct {
	text, entityType string
	opens, closes    bool
	cased            string // the word with its true capitals, if the model gave them
	joined           bool   // to the word before
	before, after    string // punctuation that is part of the word, but not of its entity
}

func mark(u *engine.Utterance) []marked {
	words := make([]marked, len(u.Words))
	for i, word := range u.Words {
		words[i].text, words[i].joined = oneLine(word.Text), i > 0 && word.Marks&lattice.Joined != 0
		words[i].cased = oneLine(word.Cased)
	}
	for _, entity := range u.Entities {
		for i := entity.First; i <= entity.Last; i++ {
			words[i].entityType, words[i].opens, words[i].closes = token(entity.Type), i == entity.First, i == entity.Last
		}
		words[entity.First].before, words[entity.Last].after = outerPunctuation(u.Words[entity.First:entity.Last+1], entity.Text)
	}
	return words
}

// outerPunctuation returns what an entity's text leaves out of its first and last words.
func outerPunctuation(words []engine.Word, text string) (before, after string) {
	before, after, found := strings.Cut(engine.Join(words), text)
	if !found || len(before) >= len(words[0].Text) || len(after) >= len(words[len(words)-1].Text) {
		return "", ""
	}
	return oneLine(before), oneLine(after)
}

// core returns the word as it stands within its entity's marks.
func (w marked) core() string {
	if len(w.cased) == len(w.text) {
		return w.cased[len(w.before) : len(w.text)-len(w.after)]
	}
	w.text = w.text[len(w.before) : len(w.text)-len(w.after)]
	return w.capitalised()
}

// appendText writes the id and the words, with entities as in "[PER Kofi Annan]". Without entities that is Kaldi's text.
func appendText(out []byte, u *engine.Utterance) []byte {
	out = append(out, token(u.ID)...)
	for _, word := range mark(u) {
		if !word.joined {
			out = append(out, ' ')
		}
		out = append(out, word.before...)
		if word.opens {
			out = append(append(append(out, '['), word.entityType...), ' ')
		}
		out = append(out, word.core()...)
		if word.closes {
			out = append(append(out, ']'), word.after...)
		}
	}
	return append(out, '\n')
}

// capitalised gives the words of a name their capitals, unless the input has its own.
func (w marked) capitalised() string {
	if w.entityType == "" || strings.ContainsFunc(w.text, unicode.IsUpper) {
		return w.text
	}
	if !spoken.IsNameType(w.entityType) && !spoken.IsCalendarWord(w.text) || !w.opens && spoken.IsLinkWord(w.text) {
		return w.text
	}
	return spoken.Capitalised(w.text)
}

// appendTRN writes sclite's transcript format.
func appendTRN(out []byte, u *engine.Utterance) []byte {
	for _, word := range u.Words {
		out = append(append(out, oneLine(word.Text)...), ' ')
	}
	return append(append(append(out, '('), token(u.ID)...), ")\n"...)
}

// appendCoNLL writes a word and its BIO label on each line, as `train` and `score` read them.
func appendCoNLL(out []byte, u *engine.Utterance) []byte {
	out = append(append(append(out, "# id = "...), oneLine(u.ID)...), '\n')
	for _, word := range mark(u) {
		out = append(append(append(append(out, word.text...), '\t'), word.label()...), '\n')
	}
	return append(out, '\n')
}

func (w marked) label() string {
	switch {
	case w.opens:
		return "B-" + w.entityType
	case w.entityType != "":
		return "I-" + w.entityType
	}
	return "O"
}
