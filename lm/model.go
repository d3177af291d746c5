// Package lm holds back-off n-gram models, over words alone and over words and entities together.
//
// [Open] reads a word model, in ARPA text or compiled; a [Counter] trains one. [TrainEntities] trains an
// [EntityModel]. All are automata of package fst, in which a state is the shortest history that matters.
// Scores are natural logs, whatever the file holds.
package lm

import (
	"encoding/json"
	"errors"
	"io"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/input"
)

// Every vocabulary opens with these labels. The end of a sentence is an automaton's final weight.
const (
	endLabel     = fst.Final
	startLabel   = 1
	unknownLabel = 2
	firstWord    = 3
)

// root is the state of the empty history.
const root fst.State = 0

func newVocabulary() *fst.Symbols {
	vocabulary := new(fst.Symbols)
	for _, name := range []string{"</s>", "<s>", "<unk>"} {
		vocabulary.Add(name)
	}
	return vocabulary
}

// A Model is an n-gram model over words. It is safe for concurrent use.
type Model struct {
	vocabulary *fst.Symbols
	automaton  *fst.Automaton
	facts      modelFacts
	file       *fst.File
}

type modelFacts struct {
	// Counts has the number of n-grams of each order.
	Counts []int `json:"counts"`
	// Closed says that the source had no <unk>, so that one was added.
	Closed bool `json:"closed"`
	// UnknownShare takes <unk>, which stands for all unknown words, down to the score of one.
	UnknownShare float32 `json:"unknown_share"`
	// Case is "lower" or "upper" if nearly all the words are.
	Case string `json:"case"`
}

// Order returns the length of the longest n-grams.
func (m *Model) Order() int { return len(m.facts.Counts) }

// Counts returns the number of n-grams of each order, from 1.
func (m *Model) Counts() []int { return append([]int(nil), m.facts.Counts...) }

// Automaton returns the model as an automaton. It starts after <s>, accepts every label that Lookup gives,
// and its final weight is the score of </s>.
func (m *Model) Automaton() *fst.Automaton { return m.automaton }

// A Match says how a word was found in a model.
type Match uint8

// The kinds of match.
const (
	Exact   Match = iota
	Recased       // in the one letter case that the model's words have
	Unknown
)

// A Reading is how an automaton reads a word: it steps on Label, and adds Score.
// Score is zero, except for a word that shares its label with other unknown words.
type Reading struct {
	Label fst.Label
	Score float32
}

// Lookup returns the model's reading of a word. An unknown word scores no better than the rarest known one.
func (m *Model) Lookup(word string) (Reading, Match) {
	if label, ok := m.find(word); ok {
		return Reading{Label: label}, Exact
	}
	recased := word
	switch m.facts.Case {
	case "lower":
		recased = strings.ToLower(word)
	case "upper":
		recased = strings.ToUpper(word)
	}
	if label, ok := m.find(recased); ok {
		return Reading{Label: label}, Recased
	}
	return Reading{unknownLabel, m.facts.UnknownShare}, Unknown
}

func (m *Model) find(word string) (fst.Label, bool) {
	if word == "<UNK>" || word == "<unk>" {
		return unknownLabel, !m.facts.Closed
	}
	label, ok := m.vocabulary.Find(word)
	for _, form := range []norm.Form{norm.NFC, norm.NFD} {
		if !ok && !form.IsNormalString(word) {
			label, ok = m.vocabulary.Find(form.String(word))
		}
	}
	return label, ok
}

// Unigram returns the score of a reading with no history.
func (m *Model) Unigram(reading Reading) float32 {
	score, _ := m.automaton.Step(root, reading.Label)
	return score + reading.Score
}

// Open reads a model from a file: a compiled one, which is mapped into memory, or ARPA text. Either may be compressed.
func Open(path string) (*Model, error) {
	stream, err := input.Open(path)
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	if !fst.IsFile(stream.Head()) {
		return readARPA(stream)
	}
	return input.Compiled(stream, view)
}

func view(file *fst.File) (*Model, error) {
	if file.Sections["lm/facts"] == nil {
		return nil, errors.New("this is an entity model, not a language model; give it to --model")
	}
	m := &Model{file: file}
	var errs [3]error
	errs[0] = json.Unmarshal(file.Sections["lm/facts"], &m.facts)
	m.vocabulary, errs[1] = fst.ViewSymbols(file.Sections["lm/vocabulary"])
	m.automaton, errs[2] = fst.ViewAutomaton(file.Sections["lm/automaton"])
	return m, errors.Join(errs[:]...)
}

// WriteTo writes the model in its compiled form.
func (m *Model) WriteTo(w io.Writer) (int64, error) {
	facts, err := json.Marshal(m.facts)
	if err != nil {
		return 0, err
	}
	return fst.Sections{
		"lm/facts": facts, "lm/vocabulary": m.vocabulary.Bytes(), "lm/automaton": m.automaton.Bytes(),
	}.WriteTo(w)
}

// Close releases the model's file. The model must not be used afterwards.
func (m *Model) Close() error { return m.file.Close() }
