package openfst

import (
	"cmp"
	"io"

	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/format/wfst"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/symtab"
)

// A Writer writes lattices as transducers with each word on both sides, which is what fstcompile expects.
type Writer struct {
	words   *symtab.Table
	spelled bool
}

// NewWriter writes the ids that a table gives. With nil it writes the words themselves, and numbers them as it
// meets them for fstcompile's --isymbols and --osymbols.
func NewWriter(words *symtab.Table) *Writer {
	return &Writer{words: cmp.Or(words, new(symtab.Table)), spelled: words == nil}
}

// Words returns the table of the labels that have been written.
func (w *Writer) Words() *symtab.Table { return w.words }

// Write writes a lattice as a whole file. A cost is the link's score under the scales, negated.
func (w *Writer) Write(out io.Writer, l *lattice.Lattice, scales lattice.Scales) error {
	return w.write(out, l, scales, "", "")
}

// WriteKeyed writes a lattice as one of a stream, between a line with its id and a blank line.
func (w *Writer) WriteKeyed(out io.Writer, l *lattice.Lattice, scales lattice.Scales) error {
	return w.write(out, l, scales, cmp.Or(lines.OneField(l.ID), "_")+" \n", "\n")
}

func (w *Writer) write(out io.Writer, l *lattice.Lattice, scales lattice.Scales, before, after string) error {
	ids, err := wfst.IDs(l, w.words, w.spelled)
	if err != nil {
		return err
	}
	labels := make([][]byte, len(ids))
	for word, id := range ids {
		labels[word] = w.label(id)
	}
	text, scores := []byte(before), l.Scores(scales, nil)
	appendArc := func(from, to int32, label []byte, score float64) {
		text = append(lines.AppendIndex(text, from), '\t')
		text = append(lines.AppendIndex(text, to), '\t')
		text = append(append(text, label...), '\t')
		text = append(append(text, label...), '\t')
		text = append(lines.AppendScore(text, float32(-score)), '\n')
	}
	var spelling wfst.Spelling
	for i, link := range l.Links {
		appendArc(link.From, link.To, labels[link.Word], scores[i])
		spelling.Count(labels[link.Word])
	}
	final := l.End()
	if final == 0 || w.spelled && !spelling.Spelled() { // without an <eps>, numerals would pass for ids
		appendArc(final, final+1, w.label(0), 0)
		final++
	}
	_, err = out.Write(append(append(lines.AppendIndex(text, final), '\n'), after...))
	return err
}

func (w *Writer) label(id int32) []byte {
	if !w.spelled {
		return lines.AppendIndex(nil, id)
	}
	word, _ := w.words.Word(id)
	return []byte(cmp.Or(word, "<eps>"))
}
