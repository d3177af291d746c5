package ctc

import (
	"errors"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/lattent/lattent/internal/ngram"
	"github.com/lattent/lattent/lm"
)

// An LM is an n-gram model of words, of characters or of a recogniser's tokens. It is safe for concurrent use.
type LM struct {
	model ngram.Model
	words []string
}

// NewLM returns an LM that searches a model.
func NewLM(model *lm.Model) *LM { return &LM{ngram.Of(model), model.Words()} }

// ReadLM reads ARPA text, a compiled model, or a KenLM binary, which is queried in place. The name is for errors.
func ReadLM(source io.Reader, name string) (*LM, error) {
	model, err := ngram.Read(source, name)
	if err != nil {
		return nil, err
	}
	words := model.Words()
	if words == nil {
		return nil, errors.Join(errors.New(name+": the file does not list its words; build it again without -v"), model.Close())
	}
	return &LM{model, words}, nil
}

// Close releases the model's file. Nothing that searches it may be used afterwards.
func (l *LM) Close() error { return l.model.Close() }

// tokenReadings returns how the LM reads each column if it is a model of tokens, and otherwise nil.
func (l *LM) tokenReadings(columns []string, a *alphabet) []lm.Reading {
	words := l.words[ngram.FirstWord:]
	if len(words) == 0 || len(words) > 2*len(columns) {
		return nil
	}
	// NeMo writes each token as one character, numbered from 100. Past the ASCII letters come control characters.
	const nemoOffset = 100
	numbered := !slices.ContainsFunc(words, func(word string) bool {
		r, size := utf8.DecodeRuneInString(word)
		return size != len(word) || r < nemoOffset || int(r) >= nemoOffset+len(columns)
	})
	letters := !slices.ContainsFunc(words, func(word string) bool { return utf8.RuneCountInString(word) > 1 && word[0] != '<' })
	space := slices.IndexFunc(words, func(word string) bool {
		return strings.HasPrefix(word, "▁") || letters && (word == "|" || word == "_" || word == "<space>")
	})
	if !numbered && (space < 0 || !a.spaced) {
		return nil
	}
	readings := make([]lm.Reading, len(columns))
	for column, text := range columns {
		switch {
		case numbered:
			text = string(rune(nemoOffset + column))
		case strings.HasPrefix(words[space], "▁"):
			text = strings.ReplaceAll(text, " ", "▁")
		default:
			text = strings.ReplaceAll(text, " ", words[space])
		}
		readings[column], _ = l.model.Lookup(text)
	}
	return readings
}
