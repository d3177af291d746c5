package tagger

import (
	"cmp"
	"slices"

	"github.com/lattent/lattent/internal/ml/crf"
	"github.com/lattent/lattent/lm"
)

// spans returns every entity that is at least so likely, in the order of their starts.
func (s scheme) spans(t *crf.Trellis, words int, least float64) (found []Entity) {
	for start := range words {
		if 1-t.Marginal(start, other) < least-1e-5 {
			continue
		}
		for entityType, name := range s {
			keep := func(stop int, probability float64) {
				if probability >= least {
					found = append(found, Entity{lm.Entity{Type: name, Start: start, End: stop}, min(probability, 1)})
				}
			}
			keep(start+1, t.Marginal(start, labelOf(entityType, single)))
			label, inside := labelOf(entityType, begin), labelOf(entityType, middle)
			// Open is the probability that an entity begins at start and goes on past word i.
			for i, open := start, t.Marginal(start, label); open >= least && i+1 < words; i++ {
				keep(i+2, open*t.Next(i, label, labelOf(entityType, end)))
				open, label = open*t.Next(i, label, inside), inside
			}
		}
	}
	return found
}

// apart keeps the spans that overlap no likelier one that is kept, and returns them in order.
func apart(spans []Entity) []Entity {
	words := 0
	for _, span := range spans {
		words = max(words, span.End)
	}
	slices.SortStableFunc(spans, func(a, b Entity) int { return cmp.Compare(b.Confidence, a.Confidence) })
	taken, kept := make([]bool, words), spans[:0]
	for _, span := range spans {
		if covered := taken[span.Start:span.End]; !slices.Contains(covered, true) {
			for i := range covered {
				covered[i] = true
			}
			kept = append(kept, span)
		}
	}
	slices.SortFunc(kept, func(a, b Entity) int { return a.Start - b.Start })
	return kept
}
