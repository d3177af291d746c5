package lm

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/text/spoken"
)

// A Name is a phrase from a list, in spoken form.
type Name struct {
	Words []string
	Type  string // or "" if it is not known
	// Weight is how likely the name is beside the others. Zero means 1.
	Weight float64
}

// A listedRun is a name as a class reads it, and how often it is taken to have been seen.
type listedRun struct {
	run
	count float64
}

// listShare bounds the counts that a list adds to a class, as a share of the class's own. A long list would
// otherwise drown the names that the corpus shows to be common. It was chosen on held-out data.
const listShare = 0.2

// leastListedCount keeps a tiny weight from rounding to no count at all.
const leastListedCount = 1e-9

// listRuns adds the words of the names that have a type to the model's tables, and returns those names' runs.
// Sizes has the count that each class has of its own.
func (m *EntityModel) listRuns(names []Name, sizes []float64) ([]listedRun, error) {
	var runs []listedRun
	totals := make([]float64, m.Classes())
	for _, name := range names {
		if name.Type == "" {
			continue
		}
		r := listedRun{run{class: slices.Index(m.facts.Types, name.Type)}, name.Weight}
		if r.class < 0 {
			return nil, fmt.Errorf("the model has no type %q; its types are %s", name.Type, strings.Join(m.Types(), ", "))
		}
		if !(r.count >= 0) || math.IsInf(r.count, 1) {
			return nil, fmt.Errorf("the name %q has the weight %g", strings.Join(name.Words, " "), r.count)
		}
		r.count = min(r.count, math.MaxFloat32)
		if r.count == 0 {
			r.count = 1
		}
		for _, word := range name.Words {
			if label := m.vocabulary.Add(spoken.Fold(word)); label >= m.Tag(m.Classes()) {
				r.labels = append(r.labels, label)
			}
		}
		if len(r.labels) > 0 {
			runs, totals[r.class] = append(runs, r), totals[r.class]+r.count
		}
	}
	m.rarity = grown(m.rarity, m.vocabulary.Len(), m.rarity[unknownLabel])
	m.spelling.levels = grown(m.spelling.levels, m.vocabulary.Len()*m.Classes(), 0)
	for i, r := range runs {
		runs[i].count = max(r.count*min(1, (1+listShare*sizes[r.class])/totals[r.class]), leastListedCount)
		for _, word := range r.labels {
			level := &m.spelling.levels[m.pair(word, r.class)]
			*level = max(*level, 1)
		}
	}
	return runs, nil
}

// grown returns a longer copy of a table, which may lie in a read-only file.
func grown(table []byte, size int, filler byte) []byte {
	return slices.Concat(table, slices.Repeat([]byte{filler}, size-len(table)))
}

// addListed counts a run a fractional number of times. Only Witten-Bell smoothing can use such counts.
func (c *counts) addListed(labels []fst.Label, count float64) {
	c.visit(labels, func(node uint32) {
		c.listed = append(c.listed, make([]float64, len(c.grams)-len(c.listed))...)
		c.listed[node] += count
	})
}
