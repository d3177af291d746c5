package engine

import (
	"cmp"
	"slices"

	"github.com/lattent/lattent/lattice"
)

const (
	mostAlternatives = 5
	leastAlternative = 0.005
)

// rivals returns, for each word, all those that span its middle. They have their arcs' probabilities, or else their
// posteriors.
func (h *Hypothesis) rivals() []map[string]float64 {
	l, arcs, positions := h.Search.Lattice, h.Search.Arcs, h.Search.Lattice.Positions()
	middles := ofEach(h.Words, func(word *Word) float64 {
		return (positions[l.Links[word.Link].From] + positions[l.Links[word.Link].To]) / 2
	})
	rivals := ofEach(h.Words, func(*Word) map[string]float64 { return map[string]float64{} })
	visit := func(link lattice.Link, update func(before float64) float64) {
		if l.Kinds[link.Word] != lattice.Word {
			return
		}
		i, _ := slices.BinarySearch(middles, positions[link.From])
		for text := l.Words[link.Word]; i < len(middles) && middles[i] < positions[link.To]; i++ {
			rivals[i][text] = update(rivals[i][text])
		}
	}
	if arcs.HasProbabilities() {
		for link, origin := range arcs.Origins {
			visit(l.Links[origin], func(before float64) float64 { return max(before, arcs.Probability(int32(link))) })
		}
		return rivals
	}
	for i, link := range l.Links {
		visit(link, func(before float64) float64 { return before + h.Search.Posteriors[i] })
	}
	return rivals
}

// alternatives lists a word with its own confidence, and its rivals cut down to fit in what is left.
func alternatives(heard Word, rivals map[string]float64) []Alternative {
	var listed []Alternative
	for text, probability := range rivals {
		if text != heard.Text && probability >= leastAlternative {
			listed = append(listed, Alternative{text, probability})
		}
	}
	likeliestFirst := func(a, b Alternative) int {
		return cmp.Or(cmp.Compare(b.Probability, a.Probability), cmp.Compare(a.Text, b.Text))
	}
	slices.SortFunc(listed, likeliestFirst)
	listed = listed[:min(len(listed), mostAlternatives-1)]
	total := 0.0
	for _, alternative := range listed {
		total += alternative.Probability
	}
	for i := range listed {
		listed[i].Probability *= min(1, (1-heard.Confidence)/total)
	}
	listed = append(listed, Alternative{heard.Text, heard.Confidence})
	slices.SortFunc(listed, likeliestFirst)
	return listed
}
