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
	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/format/htk"
	"github.com/lattent/lattent/internal/text/lettercase"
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
	stored     []byte // the automaton's bytes, if it is a view of them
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

// Words returns the vocabulary, indexed by label. It opens with </s>, <s> and <unk>.
func (m *Model) Words() []string { return m.vocabulary.Names() }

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
	if label, ok := m.find(lettercase.To(m.facts.Case, word)); ok {
		return Reading{Label: label}, Recased
	}
	return Reading{unknownLabel, m.facts.UnknownShare}, Unknown
}

// Expect makes the look-up of several words quicker, by waiting for the memory of them all at once.
func (m *Model) Expect(words []string) { m.vocabulary.Expect(words) }

func (m *Model) find(word string) (fst.Label, bool) {
	if word == "<UNK>" || word == "<unk>" || word == "!!UNK" {
		return unknownLabel, !m.facts.Closed
	}
	label, ok := m.vocabulary.Find(word)
	for _, form := range []norm.Form{norm.NFC, norm.NFD} {
		if !ok && !form.IsNormalString(word) {
			label, ok = m.vocabulary.Find(form.String(word))
		}
	}
	// Another toolkit's word may look like one of HTK's escapes by chance, and was then stored without them.
	if !ok && strings.Contains(word, `\`) && htk.IsEscaped([]byte(word)) {
		plain, _ := (&htk.Parser{Literal: true}).Text([]byte(word))
		label, ok = m.vocabulary.Find(string(plain))
	}
	return label, ok
}

// OfPieces reports whether the model's words are SentencePiece's pieces, of which the first in a word opens with ▁.
func (m *Model) OfPieces() bool {
	const samples = 1000
	for label := 0; label < m.vocabulary.Len(); label += m.vocabulary.Len()/samples + 1 {
		if strings.HasPrefix(m.vocabulary.Name(fst.Label(label)), "▁") {
			return true
		}
	}
	return false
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
	return Read(stream, stream.Name)
}

// Read is Open for a model that is not in a file. The name is for errors.
func Read(source io.Reader, name string) (*Model, error) {
	stream, err := input.NewStream(source, name)
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	if !fst.IsFile(stream.Head()) {
		return readARPA(stream, sortMemory)
	}
	return input.Compiled(stream, view)
}

func view(file *fst.File) (*Model, error) {
	if file.Sections["lm/facts"] == nil {
		return nil, errors.New("this is an entity model, not a language model; give it to --model")
	}
	m := &Model{file: file, stored: file.Sections["lm/automaton"]}
	var errs [3]error
	errs[0] = json.Unmarshal(file.Sections["lm/facts"], &m.facts)
	m.vocabulary, errs[1] = fst.ViewSymbols(file.Sections["lm/vocabulary"])
	m.automaton, errs[2] = fst.ViewAutomaton(m.stored)
	return m, errors.Join(errs[:]...)
}

// WriteTo writes the model in its compiled form.
func (m *Model) WriteTo(w io.Writer) (int64, error) {
	facts, err := json.Marshal(m.facts)
	if err != nil {
		return 0, err
	}
	automaton := m.stored
	if automaton == nil {
		automaton = m.automaton.Bytes()
	}
	return fst.Sections{"lm/facts": facts, "lm/vocabulary": m.vocabulary.Bytes(), "lm/automaton": automaton}.WriteTo(w)
}

// Quantise returns a model of under half the size, whose queries are slower. Scores of n-grams longer than one word,
// and back-off weights, are each rounded to 8 bits.
func (m *Model) Quantise() (*Model, error) {
	stored, err := m.automaton.Quantise()
	if err != nil {
		return nil, err
	}
	automaton, err := fst.ViewAutomaton(stored)
	return &Model{vocabulary: m.copyVocabulary(), automaton: automaton, stored: stored, facts: m.facts}, err
}

// copyVocabulary is for a model that is made from this one, and may outlive its file.
func (m *Model) copyVocabulary() *fst.Symbols {
	vocabulary := new(fst.Symbols)
	for _, word := range m.Words() {
		vocabulary.Add(word)
	}
	return vocabulary
}

// Close releases the model's file. The model must not be used afterwards.
func (m *Model) Close() error { return m.file.Close() }
