package lattice_test

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/internal/testkit/lattest"
	"github.com/lattent/lattent/lattice"
)

func TestPositionsNeverRunBackwards(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l := lattest.Lattices().Draw(t, "lattice")
		if l.Times != nil && rapid.Bool().Draw(t, "noisy times") {
			l.Times = rapid.Permutation(l.Times).Draw(t, "times")
		}
		positions := l.Positions()
		for _, link := range l.Links {
			if !(positions[link.From] <= positions[link.To]) {
				t.Fatalf("the link %+v runs backwards in %v", link, positions)
			}
		}
		if l.Duration() > 0 && slices.IsSorted(l.Times) && !slices.Equal(positions, l.Times) {
			t.Fatalf("got %v, want the times %v", positions, l.Times)
		}
	})
}

func TestPositionsWithoutTimesCountWords(t *testing.T) {
	l := untimed(t, lattice.Link{To: 1, Word: 1}, lattice.Link{From: 1, To: 2}, lattice.Link{From: 2, To: 3, Word: 2})
	if got, want := l.Positions(), []float64{0, 0.5, 0.5, 1}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestKindOf(t *testing.T) {
	for want, spellings := range map[lattice.Kind][]string{
		lattice.Word:          {"a", "<unk>", "[UNK]", "<", "[]", "++", "c++", "[1]", "silly"},
		lattice.Null:          {"", "!NULL", "<eps>", "*DELETE*"},
		lattice.Filler:        {"<sil>", "[NOISE]", "++breath++", "SIL", "-pau-"},
		lattice.SentenceStart: {"<s>", "!ENTER", "!SENT_START"},
		lattice.SentenceEnd:   {"</s>", "!EXIT", "SENT-END"},
	} {
		for _, symbol := range spellings {
			if got := lattice.KindOf(symbol); got != want {
				t.Errorf("%q: got kind %d, want %d", symbol, got, want)
			}
		}
	}
}
