package lattice_test

import (
	"errors"
	"maps"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/internal/testkit/lattest"
	"github.com/lattent/lattent/lattice"
)

func TestRemoveNullsEqualsBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l := lattest.Lattices().Draw(t, "lattice")
		for word := range l.Kinds { // more nulls, so that runs of them are common
			if rapid.Bool().Draw(t, "null") {
				l.Kinds[word] = lattice.Null
			}
		}
		removed := result(t)(l.RemoveNulls(l.Scores(scales, nil), 1000))
		for _, link := range removed.Links {
			if removed.Kinds[link.Word] == lattice.Null && (link.From != 0 || link.To != removed.End()) {
				t.Fatalf("the null %+v is left", link)
			}
		}
		if got, want := bestScores(removed, symbols), bestScores(l, symbols); !maps.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
		original := readings(l)
		for r, count := range readings(removed) {
			if count > original[r] {
				t.Fatalf("the path %+v is new", r)
			}
		}
	})
}

func TestRemoveNullsRefusesAQuadraticResult(t *testing.T) {
	var links []lattice.Link
	for node := range int32(1000) {
		links = append(links, lattice.Link{From: node, To: node + 1}, lattice.Link{From: node, To: node + 1, Word: 1})
	}
	l := untimed(t, links...)
	if _, err := l.RemoveNulls(ownScores(l), 10_000); !errors.Is(err, lattice.ErrLimit) {
		t.Errorf("got %v, want ErrLimit", err)
	}
}
