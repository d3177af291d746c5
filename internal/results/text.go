package results

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/lattent/lattent/decoder/pipeline"
	"github.com/lattent/lattent/internal/spoken"
)

// A marked word knows its place in an entity.
type marked struct {
	text, entityType string
	opens, closes    bool
	before, after    string // punctuation that is part of the word, but not of its entity
}

func mark(u *pipeline.Utterance) []marked {
	words := make([]marked, len(u.Words))
	for i, word := range u.Words {
		words[i].text = oneLine(word.Text)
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
func outerPunctuation(words []pipeline.Word, text string) (before, after string) {
	written := make([]string, len(words))
	for i, word := range words {
		written[i] = word.Text
	}
	before, after, found := strings.Cut(strings.Join(written, " "), text)
	if !found || len(before) >= len(written[0]) || len(after) >= len(written[len(written)-1]) {
		return "", ""
	}
	return oneLine(before), oneLine(after)
}

// core returns the word as it stands within its entity's marks.
func (w marked) core() string {
	w.text = w.text[len(w.before) : len(w.text)-len(w.after)]
	return w.capitalised()
}

// appendText writes the id and the words, with entities as in "[PER Kofi Annan]". Without entities that is Kaldi's text.
func appendText(out []byte, u *pipeline.Utterance) []byte {
	out = append(out, token(u.ID)...)
	for _, word := range mark(u) {
		if out = append(append(out, ' '), word.before...); word.opens {
			out = append(append(append(out, '['), word.entityType...), ' ')
		}
		if out = append(out, word.core()...); word.closes {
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
	first, size := utf8.DecodeRuneInString(w.text)
	if !unicode.IsLower(first) {
		return w.text
	}
	return string(unicode.ToTitle(first)) + w.text[size:]
}

// appendTRN writes sclite's transcript format.
func appendTRN(out []byte, u *pipeline.Utterance) []byte {
	for _, word := range u.Words {
		out = append(append(out, oneLine(word.Text)...), ' ')
	}
	return append(append(append(out, '('), token(u.ID)...), ")\n"...)
}

// appendCoNLL writes a word and its BIO label on each line, as `train` and `score` read them.
func appendCoNLL(out []byte, u *pipeline.Utterance) []byte {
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
