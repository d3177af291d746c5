// Package grammar opens the models of words that other toolkits build, for the search: KenLM's binaries, Kaldi's
// G.carpa, and FSTs such as Kaldi's G.fst.
package grammar

import (
	"errors"
	"fmt"
	"math"
	"sync"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/format/wfst"
	"github.com/lattent/lattent/internal/ngram"
	"github.com/lattent/lattent/internal/ngram/carpa"
	"github.com/lattent/lattent/internal/ngram/kenlm"
	"github.com/lattent/lattent/internal/text/lettercase"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

// A File is a model that has been opened.
type File struct {
	lm.Grammar
	Name string
	// Strict says that it may accept no path of a lattice, or only a poor one, so that a beam cannot be trusted.
	Strict bool
	// OfPieces is as in lm.Model.
	OfPieces bool
	Close    func() error
}

// Explain names the model, which may be nil, in the error of a search in which it accepted no path.
func (f *File) Explain(err error, l *lattice.Lattice) error {
	if f == nil || !errors.Is(err, lattice.ErrNoPath) {
		return err
	}
	return wfst.NoPath(f.Name, l, f.knows)
}

// CheckMade returns an error if a lattice has a word that an FST, which may be nil, cannot have put there.
func (f *File) CheckMade(l *lattice.Lattice) error {
	if f == nil || !f.Strict {
		return nil
	}
	checked := make([]bool, len(l.Words))
	for _, link := range l.Links {
		if word := l.Words[link.Word]; !checked[link.Word] && l.Kinds[link.Word] == lattice.Word && !f.knows(word) {
			return fmt.Errorf("%s has no arc for the word %s, so it did not make %s, or has another symbol table", f.Name, lines.Quote(word), lines.Quote(l.ID))
		}
		checked[link.Word] = true
	}
	return nil
}

func (f *File) knows(word string) bool {
	_, match := f.Lookup(word)
	return match != lm.Unknown
}

// Detect reports whether head, the first bytes of some model, opens as one of this package's does.
func Detect(head []byte) bool {
	return kenlm.IsFile(head) || carpa.IsFile(head) || wfst.IsTransducer(head)
}

// Read reads a model that Detect has accepted. The table is for one whose words are numbers.
func Read(stream *input.Stream, words wfst.Table) (*File, error) {
	switch {
	case carpa.IsFile(stream.Head()):
		return readConstARPA(stream, words)
	case !kenlm.IsFile(stream.Head()):
		return readFST(stream, words)
	}
	m, err := ngram.Read(stream, stream.Name)
	if err != nil {
		return nil, err
	}
	return &File{Grammar: ngram.Grammar(m), Name: stream.Name, OfPieces: hasPieces(m.Lookup), Close: m.Close}, nil
}

// hasPieces asks for a few of SentencePiece's commonest pieces, since a KenLM binary need not list its words.
func hasPieces(lookup func(string) (lm.Reading, lm.Match)) bool {
	for _, piece := range []string{"▁", "▁a", "▁the", "▁s"} {
		if _, match := lookup(piece); match != lm.Unknown {
			return true
		}
	}
	return false
}

// A vocabulary finds words as an lm.Model does: as they are, or else in the model's one letter case.
type vocabulary struct {
	find       func(word string) (fst.Label, bool)
	letterCase func() string
	unknown    fst.Label // reads all other words
}

func newVocabulary(find func(string) (fst.Label, bool), words func() []string, unknown fst.Label) vocabulary {
	return vocabulary{find, sync.OnceValue(func() string { return lettercase.Of(words()) }), unknown}
}

func (v *vocabulary) Lookup(word string) (lm.Reading, lm.Match) {
	if label, ok := v.find(word); ok {
		return lm.Reading{Label: label}, lm.Exact
	}
	if label, ok := v.find(lettercase.To(v.letterCase(), word)); ok {
		return lm.Reading{Label: label}, lm.Recased
	}
	return lm.Reading{Label: v.unknown}, lm.Unknown
}

// refusedScore stands in for the unigram score of a word that a model does not accept, since estimates must be finite.
const refusedScore = -25

func finite(score float32) float32 {
	if math.IsInf(float64(score), -1) {
		return refusedScore
	}
	return score
}
