package lattice_test

import (
	"errors"
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/internal/testkit/lattest"
	"github.com/lattent/lattent/lattice"
)

func editDistance(a, b []string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		diagonal := row[0]
		row[0] = i + 1
		for j := range b {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

func TestOracleEqualsBruteForce(t *testing.T) {
	vocabulary := rapid.SampledFrom(append([]string{"absent", "<sil>"}, lattest.Words...))
	rapid.Check(t, func(t *rapid.T) {
		l, reference := lattest.Lattices().Draw(t, "lattice"), rapid.SliceOfN(vocabulary, 0, 8).Draw(t, "reference")
		scores, fewest, best := l.Scores(scales, nil), math.MaxInt, 0.0
		for _, path := range lattest.Paths(l) {
			count, score := editDistance(l.Spoken(path), reference), lattest.Sum(scores, path)
			if count < fewest || count == fewest && score > best {
				fewest, best = count, score
			}
		}
		path, count, err := l.Oracle(reference, scores)
		if err != nil {
			t.Fatal(err)
		}
		checkPath(t, l, path)
		if count != fewest || editDistance(l.Spoken(path), reference) != fewest || lattest.Sum(scores, path) != best {
			t.Fatalf("got %v with %d errors, want %d errors and score %v", l.Spoken(path), count, fewest, best)
		}
	})
}

func TestOracleRefusesPastItsLimit(t *testing.T) {
	l := recognised(t)[0]
	if _, _, err := l.Oracle(make([]string, 1<<27/l.NumNodes()), ownScores(l)); !errors.Is(err, lattice.ErrLimit) {
		t.Errorf("got %v, want ErrLimit", err)
	}
}
