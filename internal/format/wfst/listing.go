package wfst

import (
	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/symtab"
)

// AddListing adds the arcs of an FST, with its outputs for words. The table is for one that does not name them.
func (d *Draft) AddListing(l *fst.Listing, words *symtab.Table) error {
	names := namer{own: l.Outputs, table: words, find: func() (*symtab.Table, string, error) { return nil, "", ErrNoWords }}
	if l.Outputs == nil && isAcceptor(l) {
		names.own = l.Inputs
	}
	d.Start = int32(l.Start)
	for i, t := range l.Transitions {
		link := lattice.Link{From: int32(l.From[i]), To: int32(t.To), Acoustic: t.Weight}
		if t.Out != fst.Epsilon {
			word, err := names.word(t.Out)
			if err != nil {
				return err
			}
			link.Word = d.Word(word)
		}
		d.AddLink(link)
	}
	return nil
}
