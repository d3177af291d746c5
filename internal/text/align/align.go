// Package align finds the edits that turn a reference into a hypothesis, exactly as NIST's sclite does.
//
// sclite charges 4 for a substitution and 3 for a deletion or an insertion. It will therefore make one more error
// to get two more words right, and its totals can lie a little above the Levenshtein distance. Among alignments of
// one cost it works back from the end and prefers a pair of words, then an insertion, then a deletion.
package align

// An Edit is one column of an alignment.
type Edit uint8

// The kinds of edit.
const (
	Correct      Edit = iota
	Substitution      // a word of each side
	Deletion          // a word of the reference alone
	Insertion         // a word of the hypothesis alone
)

const (
	substitutionCost = 4
	gapCost          = 3
)

// A Tally counts edits.
type Tally struct {
	Correct, Substitutions, Deletions, Insertions int
}

// Count tallies an alignment.
func Count(edits []Edit) Tally {
	var counts [4]int
	for _, edit := range edits {
		counts[edit]++
	}
	return Tally{counts[Correct], counts[Substitution], counts[Deletion], counts[Insertion]}
}

// Add adds other to t.
func (t *Tally) Add(other Tally) {
	t.Correct += other.Correct
	t.Substitutions += other.Substitutions
	t.Deletions += other.Deletions
	t.Insertions += other.Insertions
}

// Errors returns the number of edits that are not Correct.
func (t Tally) Errors() int { return t.Substitutions + t.Deletions + t.Insertions }

// Length returns the length of the reference.
func (t Tally) Length() int { return t.Correct + t.Substitutions + t.Deletions }
