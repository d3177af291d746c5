// Package metrics measures hypotheses against a reference: word errors as NIST's sclite counts them, entity
// precision and recall by the rule of the SLUE benchmark, slot errors, and the quality of confidence.
// Every rate is a percentage.
package metrics

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/text/align"
	"github.com/lattent/lattent/internal/text/corpus"
	"github.com/lattent/lattent/internal/text/spoken"
)

// An Entity has a Type, and is the words from Start to End-1.
type Entity = corpus.Entity

// An Utterance is a reference or a hypothesis. Its entities must lie within its words.
type Utterance struct {
	ID       string
	Words    []string
	Entities []Entity
}

// Compare scores one utterance. Words are compared as spoken.Fold leaves them, so case is ignored.
func Compare(reference, hypothesis Utterance) Counts {
	said, heard := spoken.FoldAll(reference.Words), spoken.FoldAll(hypothesis.Words)
	edits := align.Words(said, heard)
	return Count(edits, SlotsOf(said, reference.Entities), SlotsOf(heard, hypothesis.Entities))
}

// A Slot is an entity with its text. Its span is empty if the text could not be found among the words.
type Slot struct {
	Mention
	Start, End int
	Confidence *float64
}

// A Mention is what two entities must share to match.
type Mention struct{ Type, Text string }

// SlotsOf returns the slots of entities among folded words.
func SlotsOf(words []string, entities []Entity) []Slot {
	slots := make([]Slot, len(entities))
	for i, e := range entities {
		slots[i] = Slot{Mention{e.Type, strings.Join(words[e.Start:e.End], " ")}, e.Start, e.End, nil}
	}
	return slots
}

// Count scores one utterance, given the alignment of its words.
func Count(edits []align.Edit, reference, hypothesis []Slot) Counts {
	counts := Counts{Utterances: 1, Words: align.Count(edits)}
	if len(reference) == 0 && len(hypothesis) == 0 {
		return counts
	}
	unmatched := map[Mention]int{}
	for _, s := range reference {
		unmatched[s.Mention]++
		counts.addMatches(s.Type, Matches{Reference: 1})
	}
	for _, s := range hypothesis {
		correct := min(unmatched[s.Mention], 1)
		unmatched[s.Mention] -= correct
		counts.addMatches(s.Type, Matches{Hypothesis: 1, Correct: correct})
	}
	counts.Slots = pairSlots(inColumns(reference, edits, align.Insertion), inColumns(hypothesis, edits, align.Deletion))
	return counts
}

// inColumns returns one side's slots in order, with spans that count columns of the alignment in place of words.
// A run of errors is one column, because where its gaps fall is only a matter of ties.
func inColumns(slots []Slot, edits []align.Edit, otherSideOnly align.Edit) []Slot {
	columns := make([]int, 0, len(edits))
	column := 0
	for i, edit := range edits {
		if i > 0 && (edit == align.Correct || edits[i-1] == align.Correct) {
			column++
		}
		if edit != otherSideOnly {
			columns = append(columns, column)
		}
	}
	slots = slices.Clone(slots)
	for i, s := range slots {
		if s.Start < s.End {
			slots[i].Start, slots[i].End = columns[s.Start], columns[s.End-1]+1
		}
	}
	slices.SortStableFunc(slots, func(a, b Slot) int { return cmp.Compare(a.Start, b.Start) })
	return slots
}

// pairSlots pairs slots that share a column, one to one. Equal slots go first, and other pairs are substitutions.
func pairSlots(reference, hypothesis []Slot) align.Tally {
	var tally align.Tally
	reference, hypothesis, tally.Correct = removePairs(reference, hypothesis, true)
	reference, hypothesis, tally.Substitutions = removePairs(reference, hypothesis, false)
	tally.Deletions, tally.Insertions = len(reference), len(hypothesis)
	return tally
}

// removePairs sweeps both sides at once, and returns the slots left over in their own memory.
func removePairs(reference, hypothesis []Slot, equalOnly bool) (said, heard []Slot, pairs int) {
	said, heard = reference[:0], hypothesis[:0]
	for len(reference) > 0 && len(hypothesis) > 0 {
		switch r, h := reference[0], hypothesis[0]; {
		case max(r.Start, h.Start) < min(r.End, h.End) && (!equalOnly || r.Mention == h.Mention):
			reference, hypothesis, pairs = reference[1:], hypothesis[1:], pairs+1
		case r.End < h.End:
			said, reference = append(said, r), reference[1:]
		default:
			heard, hypothesis = append(heard, h), hypothesis[1:]
		}
	}
	return append(said, reference...), append(heard, hypothesis...), pairs
}
