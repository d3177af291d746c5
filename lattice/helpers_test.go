package lattice_test

import (
	"math"
	"strings"
	"testing"

	"github.com/lattent/lattent/internal/testkit/lattest"
	"github.com/lattent/lattent/internal/testkit/testenv"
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

// checkValid checks what the documentation of Lattice promises.
func checkValid(t failer, l *lattice.Lattice) {
	t.Helper()
	entered := make([]bool, l.NumNodes())
	for node := range l.End() + 1 {
		leaving := l.Leaving(node)
		if (len(leaving) == 0) != (node == l.End()) || entered[node] != (node != 0) {
			t.Fatalf("node %d is on no path", node)
		}
		for i, link := range leaving {
			if link.From != node || link.To <= node || i > 0 && link.Word < leaving[i-1].Word {
				t.Fatalf("the link %+v from node %d is out of order", link, node)
			}
			entered[link.To] = true
			if l.Times != nil && !(l.Times[node] <= l.Times[link.To]) {
				t.Fatalf("the link %+v runs from %v s to %v s", link, l.Times[node], l.Times[link.To])
			}
		}
	}
	if l.First[0] != 0 || int(l.First[l.NumNodes()]) != len(l.Links) || l.Times != nil && len(l.Times) != l.NumNodes() {
		t.Fatalf("the arrays do not fit together: %+v", l)
	}
}

// result checks what a transformation returns.
func result(t failer) func(*lattice.Lattice, error) *lattice.Lattice {
	return func(l *lattice.Lattice, err error) *lattice.Lattice {
		t.Helper()
		if err != nil {
			t.Fatalf("%v", err)
		}
		checkValid(t, l)
		return l
	}
}

// A reading is a path without its link numbers.
type reading struct {
	words, symbols string // symbols has the fillers too
	acoustic, lm   float64
}

func read(l *lattice.Lattice, path lattice.Path) reading {
	r := reading{words: strings.Join(l.Spoken(path), " ")}
	for _, index := range path {
		link := l.Links[index]
		r.acoustic, r.lm = r.acoustic+float64(link.Acoustic), r.lm+float64(link.LM)
		if l.Kinds[link.Word] != lattice.Null {
			r.symbols += l.Words[link.Word] + " "
		}
	}
	return r
}

// readings counts the paths that read alike.
func readings(l *lattice.Lattice) map[reading]int {
	counts := map[reading]int{}
	for _, path := range lattest.Paths(l) {
		counts[read(l, path)]++
	}
	return counts
}

func words(r reading) string   { return r.words }
func symbols(r reading) string { return r.symbols }

// bestScores gives the score of the best path for each string.
func bestScores(l *lattice.Lattice, spell func(reading) string) map[string]float64 {
	scores, best := l.Scores(scales, nil), map[string]float64{}
	for _, path := range lattest.Paths(l) {
		text, score := spell(read(l, path)), lattest.Sum(scores, path)
		if known, ok := best[text]; !ok || score > known {
			best[text] = score
		}
	}
	return best
}

// checkSameBest checks that a transformation kept the score of the best path of a real lattice.
func checkSameBest(t failer, before, after *lattice.Lattice, tolerance float64) {
	t.Helper()
	_, want := before.Best(ownScores(before))
	if _, got := after.Best(ownScores(after)); !near(got, want, tolerance) {
		t.Fatalf("%s: the best score went from %v to %v", before.ID, want, got)
	}
}

// untimed makes a lattice from links, between node 0 and the highest. Words 1 to 5 are those of lattest.
func untimed(t failer, links ...lattice.Link) *lattice.Lattice {
	t.Helper()
	b := lattice.Builder{Header: lattice.Header{HasLM: true}}
	for _, word := range lattest.Words {
		b.Word(word)
	}
	for _, link := range links {
		for b.AddLink(link); b.NumNodes() <= int(link.To); {
			b.AddNode(math.NaN())
		}
	}
	return result(t)(b.Build(0, int32(b.NumNodes()-1)))
}
