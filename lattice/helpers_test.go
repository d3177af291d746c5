package lattice_test

import (
	"math"
	"testing"

	"github.com/lattent/lattent/internal/testenv"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/formats"
)

// scales keep the scores of random lattices in exact binary fractions.
var scales = lattice.Scales{LMScale: 2, WordPenalty: -1, OwnLM: 1}

func ownScores(l *lattice.Lattice) []float64 {
	return l.Scores(l.Scales(lattice.Settings{}, lattice.Settings{}), nil)
}

func near(a, b, tolerance float64) bool { return math.Abs(a-b) <= tolerance }

type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

func recognised(t *testing.T) []*lattice.Lattice {
	t.Helper()
	var all []*lattice.Lattice
	for l, err := range formats.Walk([]string{testenv.Root("testdata/lattices")}, formats.Options{}) {
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, l)
	}
	if len(all) == 0 {
		t.Fatal("no test lattices")
	}
	return all
}

func checkPath(t failer, l *lattice.Lattice, path lattice.Path) {
	t.Helper()
	node := int32(0)
	for _, link := range path {
		if l.Links[link].From != node {
			t.Fatalf("the path %v breaks at link %d", path, link)
		}
		node = l.Links[link].To
	}
	if node != l.End() {
		t.Fatalf("the path %v stops short of the end", path)
	}
}
