package nbest

import (
	"bytes"

	"github.com/lattent/lattent/internal/fileio/lines"
)

// NeMo writes each hypothesis, a tab and its score. Nothing marks where one utterance's rows end.

// splitAtTab returns the text and the score of such a row.
func splitAtTab(line []byte) (text []byte, score float64, ok bool) {
	text, number, found := bytes.Cut(line, []byte{'\t'})
	score, ok = lines.Float(bytes.TrimSpace(number))
	return text, score, found && ok
}

// hasScoresAfterTabs wants log scores, since a list of names has weights in the same place.
func hasScoresAfterTabs(head []byte) bool {
	const enough = 10
	rows, negative := 0, 0
	for line := range bytes.Lines(head) {
		if len(bytes.TrimSpace(line)) == 0 {
			continue
		}
		text, score, ok := splitAtTab(line)
		if !ok || lines.IsNumber(text) {
			return false
		}
		if score < 0 {
			negative++
		}
		rows++
		if rows == enough {
			break
		}
	}
	return 2*negative > rows
}

// opensAnother reports whether a row is of another utterance than the last one. Hypotheses of one utterance share
// most of their letters. Very short ones may not, but then the score falls from each to the next.
func (n *list) opensAnother(line []byte) bool {
	const shortText = 20 // bytes
	text, score, ok := splitAtTab(line)
	if !ok || len(n.hypotheses) == 0 {
		return false
	}
	rises := score > n.hypotheses[len(n.hypotheses)-1].acoustic
	return !isAlike(text, n.lastText) && (rises || min(len(text), len(n.lastText)) > shortText)
}

// isAlike reports whether two texts share half of their runs of three bytes (Dice's coefficient).
func isAlike(a, b []byte) bool {
	const run = 3
	runs, shared := map[[run]byte]int{}, 0
	for i := 0; i+run <= len(a); i++ {
		runs[[run]byte(a[i:])]++
	}
	for i := 0; i+run <= len(b); i++ {
		if runs[[run]byte(b[i:])] > 0 {
			runs[[run]byte(b[i:])]--
			shared++
		}
	}
	return 4*shared >= len(a)+len(b)-2*(run-1)
}
