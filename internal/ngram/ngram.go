// Package ngram puts any n-gram model behind one call, (state, word) → (score, state): an ARPA or compiled model of
// package lm, or a KenLM binary. Scores are natural logs.
package ngram

import (
	"io"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/ngram/kenlm"
	"github.com/lattent/lattent/lm"
)

// Every vocabulary opens with </s>, <s> and <unk>.
const (
	End fst.Label = iota
	Start
	Unknown
	FirstWord
)

// NoHistory is the state in which each word scores as its unigram.
const NoHistory fst.State = 0

// A Model is safe for concurrent use. Its methods are those of [lm.Model], and NewScorer.
type Model interface {
	Order() int
	// Words returns the words by label, or nil for a KenLM binary that was built with their hashes alone.
	Words() []string
	Lookup(word string) (lm.Reading, lm.Match)
	Unigram(lm.Reading) float32
	NewScorer() Scorer
	Close() error
}

// A Scorer is for one goroutine, and its states mean nothing to another. It may grow with the histories that it meets,
// so each utterance should have a new one.
type Scorer interface {
	// Start returns the state after <s>.
	Start() fst.State
	// Step returns the score of a word, or with End that of the sentence's end, and the next state.
	Step(fst.State, fst.Label) (float32, fst.State)
}

type compiled struct{ *lm.Model }

func (c compiled) NewScorer() Scorer { return c.Automaton() }

// Of returns a model of package lm as a Model. Its Scorer is its [fst.Automaton].
func Of(m *lm.Model) Model { return compiled{m} }

// Compiled undoes Of, for work that needs to list a model's n-grams.
func Compiled(m Model) (*lm.Model, bool) {
	c, ok := m.(compiled)
	return c.Model, ok
}

// Open reads a model in any format, which may be compressed. A plain binary file is mapped into memory.
func Open(path string) (Model, error) {
	stream, err := input.Open(path)
	if err != nil {
		return nil, err
	}
	return Read(stream, stream.Name)
}

// Read is Open for a model that is not in a file. The name is for errors.
func Read(source io.Reader, name string) (Model, error) {
	stream, err := input.NewStream(source, name)
	if err != nil {
		return nil, err
	}
	if kenlm.IsFile(stream.Head()) {
		defer stream.Close()
		return readBinary(stream)
	}
	m, err := lm.Read(stream, name)
	if err != nil {
		return nil, err
	}
	return Of(m), nil
}
