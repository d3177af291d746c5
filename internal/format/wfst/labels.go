package wfst

import (
	"errors"
	"fmt"

	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/symtab"
)

// ErrNoWords is the fault of numbered words without their table.
var ErrNoWords = errors.New("the words are numbers; give their symbol table, such as the graph's words.txt, with --words")

// A Spelling tells from a sample of labels whether they are words or ids. One label cannot: "20" may be a word,
// and "2O" a damaged id.
type Spelling struct {
	labels, words int
	epsilon       bool
}

// Count adds a label to the sample.
func (s *Spelling) Count(label []byte) {
	s.labels++
	if !lines.IsIndex(label) {
		s.words++
		s.epsilon = s.epsilon || IsEpsilon(label)
	}
}

// Spelled reports whether the labels are words.
func (s *Spelling) Spelled() bool { return s.epsilon || 4*s.words > s.labels }

// IsEpsilon tells the usual names of label 0.
func IsEpsilon(label []byte) bool {
	return string(label) == "<eps>" || string(label) == "<epsilon>" || string(label) == "ε"
}

// SpelledWord returns the number in the draft of a label that is a word.
func (d *Draft) SpelledWord(label []byte) (int32, error) {
	if IsEpsilon(label) {
		return 0, nil
	}
	return d.WordBytes(label), lines.CheckUTF8(label)
}

// ParseID parses a label that is an id.
func ParseID(label []byte) (int32, error) {
	id, ok := lines.Index(label)
	if !ok {
		return 0, fmt.Errorf("the label %s is not a number, and most others are", lines.Quote(label))
	}
	return id, nil
}

// IDs returns the id in a table of each word of a lattice, or 0 for one that no link has. A table that may grow
// gains the words that it lacks. One that may not can do without fillers, which become empty.
// Sentence markers always do: Kaldi's programs would score and print them as words.
func IDs(l *lattice.Lattice, table *symtab.Table, grow bool) ([]int32, error) {
	ids, seen := make([]int32, len(l.Words)), make([]bool, len(l.Words))
	for _, link := range l.Links {
		word, kind := link.Word, l.Kinds[link.Word]
		if seen[word] || kind != lattice.Word && kind != lattice.Filler {
			continue
		}
		text := lines.OneField(l.Words[word])
		id, ok := table.ID(text)
		if !ok && grow {
			id = table.Add(text)
		} else if !ok && kind == lattice.Word {
			return nil, fmt.Errorf("%s: the word %s is not in the symbol table; add it, or leave out --words", l.Source, lines.Quote(text))
		}
		ids[word], seen[word] = id, true
	}
	return ids, nil
}
