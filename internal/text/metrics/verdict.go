package metrics

import (
	"slices"

	"github.com/lattent/lattent/internal/text/align"
	"github.com/lattent/lattent/internal/text/spoken"
)

// A Verdict says which parts of a hypothesis are right. It is what confidence tries to predict.
type Verdict struct {
	Words, Entities []bool
	Utterance       bool // no word is wrong, and none is missing
}

// Verify compares a hypothesis with its reference, without regard to case. It takes time in proportion to the
// product of their lengths.
func Verify(reference, hypothesis Utterance) Verdict {
	said, heard := spoken.FoldAll(reference.Words), spoken.FoldAll(hypothesis.Words)
	return VerifyText(align.Plain(said), heard, SlotsOf(said, reference.Entities), SlotsOf(heard, hypothesis.Entities))
}

// RightWords returns the Words of Verify's verdict.
func RightWords(reference, hypothesis []string) []bool {
	return Verify(Utterance{Words: reference}, Utterance{Words: hypothesis}).Words
}

// VerifyText is Verify for a reference with alternatives. It aligns with the fewest edits, which is the custom for confidence, and not with sclite's costs.
func VerifyText(said align.Text, heard []string, reference, hypothesis []Slot) Verdict {
	row := make([]prefix, len(heard)+1)
	for j := range row {
		row[j].edits = j
	}
	advance(row, said, heard)
	whole := row[len(heard)]
	v := Verdict{Words: make([]bool, len(heard)), Utterance: whole.edits == 0}
	for m := whole.last; m != nil; m = m.before {
		v.Words[m.word] = true
	}
	v.Entities = rightSlots(reference, hypothesis, v.Words)
	return v
}

// A prefix is the best alignment of the reference so far with the first words of the hypothesis.
// Prefixes share their lists of matches, so no table is kept.
type prefix struct {
	edits int
	last  *match
}

type match struct {
	word   int
	before *match
}

// advance extends each prefix by some of the reference.
func advance(row []prefix, said align.Text, heard []string) {
	for _, item := range said {
		if item.Alternatives == nil {
			advanceWord(row, item, heard)
			continue
		}
		before := slices.Clone(row)
		for i, wording := range item.Alternatives {
			after := slices.Clone(before)
			advance(after, wording, heard)
			for j := range row {
				if i == 0 || after[j].edits < row[j].edits {
					row[j] = after[j]
				}
			}
		}
	}
}

// advanceWord breaks ties towards a pair of words, and then a deletion.
func advanceWord(row []prefix, item align.Item, heard []string) {
	deletion := 1
	if item.Optional {
		deletion = 0
	}
	diagonal := row[0]
	row[0].edits += deletion
	for j, word := range heard {
		best, above, same := diagonal, row[j+1], word == item.Word
		if !same {
			best.edits++
		}
		switch deleted, inserted := above.edits+deletion, row[j].edits+1; {
		case deleted < best.edits && deleted <= inserted:
			best = prefix{deleted, above.last}
		case inserted < best.edits:
			best = prefix{inserted, row[j].last}
		case same:
			best.last = &match{j, best.last}
		}
		row[j+1], diagonal = best, above
	}
}

// rightSlots follows the SLUE rule. Where a name is found more often than it was said, those mentions whose words
// are right have the first claim.
func rightSlots(reference, hypothesis []Slot, rightWords []bool) []bool {
	unmatched, right := map[Mention]int{}, make([]bool, len(hypothesis))
	for _, s := range reference {
		unmatched[s.Mention]++
	}
	for _, wrongWords := range []bool{false, true} {
		for i, s := range hypothesis {
			if unmatched[s.Mention] > 0 && slices.Contains(rightWords[s.Start:s.End], false) == wrongWords {
				right[i] = true
				unmatched[s.Mention]--
			}
		}
	}
	return right
}
