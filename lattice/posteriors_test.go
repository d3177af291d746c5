package lattice_test

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/internal/testkit/lattest"
	"github.com/lattent/lattent/lattice"
)

func TestPosteriorsEqualBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l := lattest.Lattices().Draw(t, "lattice")
		scores, through, total := l.Scores(scales, nil), make([]float64, len(l.Links)), 0.0
		for _, path := range lattest.Paths(l) {
			weight := math.Exp(lattest.Sum(scores, path))
			total += weight
			for _, link := range path {
				through[link] += weight
			}
		}
		for i, got := range l.Posteriors(scores) {
			if want := through[i] / total; !near(got/want, 1, 1e-9) {
				t.Fatalf("link %d: got %v, want %v", i, got, want)
			}
		}
	})
}

func TestPosteriorsSumToOneAcrossEveryCutInTime(t *testing.T) {
	for _, l := range recognised(t) {
		checkCuts(t, l, l.Posteriors(ownScores(l)))
	}
}

func checkCuts(t *testing.T, l *lattice.Lattice, posteriors []float64) {
	t.Helper()
	change := make([]float64, l.NumNodes())
	for i, link := range l.Links {
		change[link.From] += posteriors[i]
		change[link.To] -= posteriors[i]
	}
	crossing := 0.0
	for node := range l.End() {
		crossing += change[node]
		if l.Times[node] > l.Times[node+1] || !near(crossing, 1, 1e-10) {
			t.Fatalf("%s: the links from %v s to %v s sum to %v", l.ID, l.Times[node], l.Times[node+1], crossing)
		}
	}
}
