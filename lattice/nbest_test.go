package lattice_test

import (
	"maps"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/internal/testkit/lattest"
	"github.com/lattent/lattent/lattice"
)

func TestNBestEqualsBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l, n := lattest.Lattices().Draw(t, "lattice"), rapid.IntRange(0, 40).Draw(t, "n")
		scores, best := l.Scores(scales, nil), bestScores(l, words)
		want := slices.Sorted(maps.Values(best))
		slices.Reverse(want)
		var got []float64
		for _, path := range l.NBest(scores, n) {
			checkPath(t, l, path)
			text, score := read(l, path).words, lattest.Sum(scores, path)
			if top, ok := best[text]; !ok || score != top {
				t.Fatalf("%q is a repeat, or not on its best path", text)
			}
			delete(best, text)
			got = append(got, score)
		}
		want = want[:min(n, len(want))]
		if !slices.Equal(got, want) {
			t.Fatalf("got the scores %v, want %v", got, want)
		}
	})
}

// Each lattice has 2^200 paths, all tied.
func TestNBestIsNotExponentialInTiesOrDuplicates(t *testing.T) {
	for second, want := range map[int32]int{1: 1, 2: 1000} {
		var links []lattice.Link
		for node := range int32(200) {
			links = append(links, lattice.Link{From: node, To: node + 1, Word: 1}, lattice.Link{From: node, To: node + 1, Word: second})
		}
		l := untimed(t, links...)
		if got := len(l.NBest(ownScores(l), 1000)); got != want {
			t.Errorf("got %d strings, want %d", got, want)
		}
	}
}

func TestNBestOfRealLatticesIsDistinctAndInOrder(t *testing.T) {
	for _, l := range recognised(t) {
		scores, seen := ownScores(l), map[string]bool{}
		_, previous := l.Best(scores)
		for rank, path := range l.NBest(scores, 500) {
			checkPath(t, l, path)
			text, score := read(l, path).words, lattest.Sum(scores, path)
			if seen[text] || score > previous+1e-6 || rank == 0 && score < previous-1e-6 {
				t.Fatalf("%s: %q at rank %d has score %v after %v", l.ID, text, rank, score, previous)
			}
			seen[text], previous = true, score
		}
	}
}
