package lattice_test

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/internal/testkit/lattest"
)

func TestBestEqualsBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l := lattest.Lattices().Draw(t, "lattice")
		scores, want := l.Scores(scales, nil), math.Inf(-1)
		for _, path := range lattest.Paths(l) {
			want = max(want, lattest.Sum(scores, path))
		}
		path, score := l.Best(scores)
		checkPath(t, l, path)
		if score != want || lattest.Sum(scores, path) != want {
			t.Fatalf("got %v with score %v, want score %v", path, score, want)
		}
	})
}
