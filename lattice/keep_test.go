package lattice_test

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/internal/testkit/lattest"
	"github.com/lattent/lattent/lattice"
)

func TestKeepHoldsThePathsOfChosenLinksAndNothingElse(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l := lattest.Lattices().Draw(t, "lattice")
		paths, chosen := lattest.Paths(l), rapid.SliceOfN(rapid.Bool(), len(l.Links), len(l.Links)).Draw(t, "chosen")
		for _, link := range rapid.SampledFrom(paths).Draw(t, "a whole path") {
			chosen[link] = true
		}
		paths = slices.DeleteFunc(paths, func(path lattice.Path) bool {
			return slices.ContainsFunc(path, func(link int32) bool { return !chosen[link] })
		})
		kept, origins := l.Keep(chosen)
		if want := slices.Compact(slices.Sorted(slices.Values(slices.Concat(paths...)))); !slices.Equal(origins, want) {
			t.Fatalf("kept %v, want %v", origins, want)
		}
		if got := len(lattest.Paths(kept)); got != len(paths) {
			t.Fatalf("got %d paths, want %d", got, len(paths))
		}
		whole := l.Scores(scales, nil)
		for link, score := range kept.Scores(scales, nil) {
			if !near(score, whole[origins[link]], 1e-4) {
				t.Fatalf("link %d scores %v, and did score %v", link, score, whole[origins[link]])
			}
		}
	})
}
