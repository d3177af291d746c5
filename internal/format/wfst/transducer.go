package wfst

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/fileio/charset"
	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/symtab"
)

// A Table finds the names of labels, for an FST that has none of its own.
type Table func() (table *symtab.Table, name string, err error)

// A Transducer is a user's own FST over words.
type Transducer struct {
	*fst.Transducer
	// Symbols has the words that its arcs use, after the empty word.
	Symbols *fst.Symbols
}

var textRow = regexp.MustCompile(`^\s*\d+([ \t]+\d+[ \t]+\S|([ \t]+\S+)?[ \t]*\r?\n)`)

// IsTransducer reports whether head, the first bytes of some model, opens as an FST does, in binary or in text.
func IsTransducer(head []byte) bool {
	return fst.IsOpenFst(head) || textRow.Match(head) && !bytes.Contains(head, []byte(`\data\`))
}

// ReadTransducer reads an FST in binary or in text. With no table for its inputs, it reads the acceptor of its outputs.
// Kaldi's disambiguation symbols and the sentence markers are epsilons, and <rho> is fst.Other.
func ReadTransducer(stream *input.Stream, inputs, outputs Table) (t Transducer, err error) {
	var listing *fst.Listing
	if fst.IsOpenFst(stream.Head()) {
		listing, err = fst.ReadOpenFst(stream)
	} else if listing, err = readText(stream, inputs == nil); err != nil {
		return t, err
	}
	if err == nil {
		t.Symbols, err = nameLabels(listing, inputs, outputs)
	}
	if err == nil {
		t.Transducer, err = listing.Compile()
	}
	if err != nil {
		return t, fmt.Errorf("%s: %w", stream.Name, err)
	}
	return t, nil
}

// nameLabels renumbers the labels as those of one table of symbols.
func nameLabels(l *fst.Listing, inputs, outputs Table) (_ *fst.Symbols, err error) {
	symbols := new(fst.Symbols)
	symbols.Add("")
	in := namer{symbols: symbols, own: l.Inputs, find: inputs, known: map[fst.Label]fst.Label{}}
	out := namer{symbols: symbols, own: l.Outputs, find: outputs, known: map[fst.Label]fst.Label{}}
	if l.Outputs == nil && isAcceptor(l) { // fstcompile --acceptor keeps one table
		out.own = l.Inputs
	}
	for i := range l.Transitions {
		t := &l.Transitions[i]
		if t.Out, err = out.label(t.Out); err != nil {
			return nil, err
		}
		if inputs == nil {
			t.In = t.Out
		} else if t.In, err = in.label(t.In); err != nil {
			return nil, err
		}
	}
	return symbols, nil
}

func isAcceptor(l *fst.Listing) bool {
	for _, t := range l.Transitions {
		if t.In != t.Out {
			return false
		}
	}
	return true
}

// A namer names the labels of one side of an FST.
type namer struct {
	symbols   *fst.Symbols
	known     map[fst.Label]fst.Label
	own       map[fst.Label]string // the file's, or nil
	find      Table
	table     *symtab.Table
	tableName string
}

func (n *namer) label(id fst.Label) (fst.Label, error) {
	label, known := n.known[id]
	if known || id == 0 {
		return label, nil
	}
	word, err := n.word(id)
	switch {
	case err != nil:
		return 0, err
	case word == "<rho>":
		label = fst.Other
	case word == "<s>" || word == "</s>" || IsEpsilon([]byte(word)) || isDisambiguation(word):
	default:
		label = n.symbols.Add(word)
	}
	n.known[id] = label
	return label, nil
}

func isDisambiguation(word string) bool {
	number, found := strings.CutPrefix(word, "#")
	return found && lines.IsIndex([]byte(number))
}

func (n *namer) word(id fst.Label) (word string, err error) {
	if n.own != nil {
		word, known := n.own[id]
		if !known {
			return "", fmt.Errorf("the label %d is not in the FST's own symbol table", id)
		}
		return charset.ComposeString(word), lines.CheckUTF8([]byte(word))
	}
	if n.table == nil {
		if n.table, n.tableName, err = n.find(); err != nil {
			return "", err
		}
	}
	if word, err = n.table.Word(int32(id)); err != nil {
		return "", fmt.Errorf("the label %d is not in %s; give the symbol table that the FST was compiled with", id, cmp.Or(n.tableName, "the symbol table"))
	}
	return word, nil
}

var errEmpty = errors.New("the FST has no arcs and no final states")

// NoPath is the error for a lattice that a model rejects whole. It names the first word of the best path that the
// model lacks.
func NoPath(model string, l *lattice.Lattice, knows func(word string) bool) error {
	best, _ := l.Best(l.Scores(l.Scales(lattice.Settings{}, lattice.Settings{}), nil))
	for _, word := range l.Spoken(best) {
		if !knows(word) {
			return fmt.Errorf("%s accepts no path of %s; the first word that it lacks is %s", model, lines.Quote(l.ID), lines.Quote(word))
		}
	}
	return fmt.Errorf("%s accepts no path of %s", model, lines.Quote(l.ID))
}
