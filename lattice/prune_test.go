package lattice_test

import (
	"maps"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/internal/testkit/lattest"
	"github.com/lattent/lattent/lattice"
)

func TestPruningNeverLosesTheBestPath(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l := lattest.Lattices().Draw(t, "lattice")
		scores := l.Scores(scales, nil)
		pruned := l.Prune(scores, lattice.Pruning{
			Beam:      rapid.Float64Range(0, 10).Draw(t, "beam"),
			Posterior: rapid.Float64Range(0, 1.5).Draw(t, "posterior"),
			Density:   rapid.Float64Range(0, 12).Draw(t, "density"),
		})
		checkValid(t, pruned)
		before, after := readings(l), readings(pruned)
		if best, _ := l.Best(scores); after[read(l, best)] == 0 {
			t.Fatal("the best path is gone")
		}
		for r, count := range after {
			if count > before[r] {
				t.Fatalf("the path %+v is new", r)
			}
		}
	})
}

func TestPruneEqualsBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l := lattest.Lattices().Draw(t, "lattice")
		pruning := lattice.Pruning{
			Beam: float64(rapid.IntRange(0, 20).Draw(t, "beam")) / 2, Posterior: rapid.SampledFrom([]float64{0, 0.011, 0.31}).Draw(t, "posterior"),
		}
		scores := l.Scores(scales, nil)
		best, top := l.Best(scores)
		posteriors, kept := l.Posteriors(scores), map[int32]bool{}
		improbable := func(link int32) bool { return posteriors[link] < pruning.Posterior && !slices.Contains(best, link) }
		for _, path := range lattest.Paths(l) {
			if !slices.ContainsFunc(path, improbable) && (pruning.Beam == 0 || lattest.Sum(scores, path) >= top-pruning.Beam) {
				for _, link := range path {
					kept[link] = true
				}
			}
		}
		want := map[reading]int{}
		for _, path := range lattest.Paths(l) {
			if !slices.ContainsFunc(path, func(link int32) bool { return !kept[link] }) {
				want[read(l, path)]++
			}
		}
		if got := readings(l.Prune(scores, pruning)); !maps.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestPruneToADensityKeepsEstimatedScores(t *testing.T) {
	for _, l := range recognised(t) {
		const density = 15
		pruned := l.Prune(ownScores(l), lattice.Pruning{Density: density})
		checkValid(t, pruned)
		checkSameBest(t, l, pruned, 1e-4)
		if got := float64(len(pruned.Links)) / l.Duration(); got > density || got < density*0.8 {
			t.Errorf("%s: got %v links a second, want just under %v", l.ID, got, density)
		}
		if l.HasLM || !pruned.LMIsEstimate {
			t.Errorf("%s: the estimate should be fixed and marked, in the result alone", l.ID)
		}
	}
}

func TestDensityWithoutTimesCountsWords(t *testing.T) {
	l := untimed(t,
		lattice.Link{To: 1, Word: 1}, lattice.Link{To: 1, Word: 2, LM: -1}, lattice.Link{To: 1, Word: 3, LM: -3},
		lattice.Link{From: 1, To: 2, Word: 1}, lattice.Link{From: 1, To: 2, Word: 2, LM: -2})
	got := slices.Sorted(maps.Keys(bestScores(l.Prune(ownScores(l), lattice.Pruning{Density: 1.5}), words)))
	if want := []string{"a a", "b a"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
