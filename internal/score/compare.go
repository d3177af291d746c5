package score

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/align"
	"github.com/lattent/lattent/internal/corpus"
	"github.com/lattent/lattent/internal/spoken"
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
	return count(edits, slotsOf(said, reference.Entities), slotsOf(heard, hypothesis.Entities))
}

// A slot is an entity with its text. Its span is empty if the text could not be found among the words.
type slot struct {
	mention
	start, end int
	belief     belief
}

type mention struct{ entityType, text string }

func slotsOf(words []string, entities []Entity) []slot {
	slots := make([]slot, len(entities))
	for i, e := range entities {
		slots[i] = slot{mention{e.Type, strings.Join(words[e.Start:e.End], " ")}, e.Start, e.End, belief{}}
	}
	return slots
}

func count(edits []align.Edit, reference, hypothesis []slot) Counts {
	counts := Counts{Utterances: 1, Words: align.Count(edits)}
	if len(reference) == 0 && len(hypothesis) == 0 {
		return counts
	}
	unmatched := map[mention]int{}
	for _, s := range reference {
		unmatched[s.mention]++
		counts.addMatches(s.entityType, Matches{Reference: 1})
	}
	for _, s := range hypothesis {
		correct := min(unmatched[s.mention], 1)
		unmatched[s.mention] -= correct
		counts.addMatches(s.entityType, Matches{Hypothesis: 1, Correct: correct})
	}
	counts.Slots = pairSlots(inColumns(reference, edits, align.Insertion), inColumns(hypothesis, edits, align.Deletion))
	return counts
}

// inColumns returns one side's slots in order, with spans that count columns of the alignment in place of words.
// A run of errors is one column, because where its gaps fall is only a matter of ties.
func inColumns(slots []slot, edits []align.Edit, otherSideOnly align.Edit) []slot {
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
		if s.start < s.end {
			slots[i].start, slots[i].end = columns[s.start], columns[s.end-1]+1
		}
	}
	slices.SortStableFunc(slots, func(a, b slot) int { return cmp.Compare(a.start, b.start) })
	return slots
}

// pairSlots pairs slots that share a column, one to one. Equal slots go first, and other pairs are substitutions.
func pairSlots(reference, hypothesis []slot) align.Tally {
	var tally align.Tally
	reference, hypothesis, tally.Correct = removePairs(reference, hypothesis, true)
	reference, hypothesis, tally.Substitutions = removePairs(reference, hypothesis, false)
	tally.Deletions, tally.Insertions = len(reference), len(hypothesis)
	return tally
}

// removePairs sweeps both sides at once, and returns the slots left over in their own memory.
func removePairs(reference, hypothesis []slot, equalOnly bool) (said, heard []slot, pairs int) {
	said, heard = reference[:0], hypothesis[:0]
	for len(reference) > 0 && len(hypothesis) > 0 {
		switch r, h := reference[0], hypothesis[0]; {
		case max(r.start, h.start) < min(r.end, h.end) && (!equalOnly || r.mention == h.mention):
			reference, hypothesis, pairs = reference[1:], hypothesis[1:], pairs+1
		case r.end < h.end:
			said, reference = append(said, r), reference[1:]
		default:
			heard, hypothesis = append(heard, h), hypothesis[1:]
		}
	}
	return append(said, reference...), append(heard, hypothesis...), pairs
}
