package mesh

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/lattice"
)

// Write writes a lattice that is a confusion network already: every link leads to the next node, and has a posterior.
func Write(w io.Writer, l *lattice.Lattice) error {
	if slices.ContainsFunc(l.Links, func(link lattice.Link) bool { return link.To != link.From+1 }) ||
		!l.HasPosteriors && len(l.Links) > 0 {
		return fmt.Errorf("%s: the lattice is not a confusion network with posteriors", l.Source)
	}
	spell := func(link lattice.Link) string {
		if l.Kinds[link.Word] == lattice.Null {
			return emptyWord
		}
		return lines.OneField(l.Words[link.Word])
	}
	text := fmt.Appendf(nil, "name %s\nnumaligns %d\nposterior 1\n", cmp.Or(lines.OneField(l.ID), "_"), l.End())
	for node := range l.End() {
		links := slices.Clone(l.Leaving(node))
		slices.SortStableFunc(links, func(a, b lattice.Link) int { return cmp.Compare(b.Posterior, a.Posterior) })
		text = fmt.Appendf(text, "align %d", node)
		for _, link := range links {
			text = lines.AppendScore(fmt.Appendf(text, " %s ", spell(link)), link.Posterior)
		}
		text = append(text, '\n')
		if l.Times == nil || !(l.Times[node+1] >= l.Times[node]) {
			continue
		}
		start, duration := l.Times[node], lines.RoundTime(l.Times[node+1]-l.Times[node])
		for _, link := range links {
			if link.Word != 0 || len(links) == 1 { // scores and phones are unknown
				text = fmt.Appendf(text, "info %d %s %g %g 0 0 : :\n", node, spell(link), start, duration)
			}
		}
	}
	_, err := w.Write(text)
	return err
}
