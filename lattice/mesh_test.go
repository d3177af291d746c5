package lattice_test

import (
	"maps"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/internal/testkit/lattest"
	"github.com/lattent/lattent/lattice"
)

func checkMesh(t failer, mesh *lattice.Lattice, consensus lattice.Path) {
	t.Helper()
	checkValid(t, mesh)
	checkPath(t, mesh, consensus)
	for node := range mesh.End() {
		total := 0.0
		for i, link := range mesh.Leaving(node) {
			total += float64(link.Posterior)
			if link.To != node+1 || link.Posterior > mesh.Links[consensus[node]].Posterior || i > 0 && link.Word == mesh.Leaving(node)[i-1].Word {
				t.Fatalf("slot %d is wrong: %+v", node, mesh.Leaving(node))
			}
		}
		if !near(total, 1, 1e-6) {
			t.Fatalf("slot %d sums to %v", node, total)
		}
	}
}

// spells reports whether some path of a mesh has the words.
func spells(mesh *lattice.Lattice, words []string) bool {
	done := map[int]bool{0: true}
	for node := range mesh.End() {
		next := map[int]bool{}
		for count := range done {
			for _, link := range mesh.Leaving(node) {
				if link.Word == 0 {
					next[count] = true
				} else if count < len(words) && words[count] == mesh.Words[link.Word] {
					next[count+1] = true
				}
			}
		}
		done = next
	}
	return done[len(words)]
}

func TestMeshKeepsEveryStringAndExpectedCount(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l := lattest.Lattices().Draw(t, "lattice")
		scores := l.Scores(scales, nil)
		mesh, consensus := l.Mesh(scores)
		checkMesh(t, mesh, consensus)
		for _, path := range lattest.Paths(l) {
			if !spells(mesh, l.Spoken(path)) {
				t.Fatalf("%q is not in the mesh", l.Spoken(path))
			}
		}
		excess := make([]float64, len(l.Words))
		for i, posterior := range l.Posteriors(scores) {
			excess[l.Links[i].Word] -= posterior
		}
		for _, link := range mesh.Links {
			excess[link.Word] += float64(link.Posterior)
		}
		for word, count := range excess {
			if l.Kinds[word] == lattice.Word && !near(count, 0, 1e-6) {
				t.Fatalf("the expected count of %q is out by %v", l.Words[word], count)
			}
		}
	})
}

func TestMeshOfRealLattices(t *testing.T) {
	for _, l := range recognised(t) {
		scores, withoutTimes := ownScores(l), *l
		withoutTimes.Times = nil
		for _, l := range []*lattice.Lattice{l, &withoutTimes} {
			mesh, consensus := l.Mesh(scores)
			checkMesh(t, mesh, consensus)
			for _, path := range l.NBest(scores, 20) {
				if !spells(mesh, l.Spoken(path)) {
					t.Fatalf("%s: %q is not in the mesh", l.ID, l.Spoken(path))
				}
			}
		}
	}
}

func TestMeshOfOnePathKeepsItsWordTimes(t *testing.T) {
	spans := func(l *lattice.Lattice) map[[2]float64]int32 {
		words := map[[2]float64]int32{}
		for _, link := range l.Links {
			if l.Kinds[link.Word] == lattice.Word {
				words[[2]float64{l.Times[link.From], l.Times[link.To]}] = link.Word
			}
		}
		return words
	}
	for _, l := range recognised(t) {
		best, _ := l.Best(ownScores(l))
		only := l.Only(best)
		if mesh, _ := only.Mesh(ownScores(only)); !maps.Equal(spans(mesh), spans(only)) {
			t.Errorf("%s: got %v, want %v", l.ID, spans(mesh), spans(only))
		}
	}
}

func TestConsensusOutvotesTheBestPath(t *testing.T) {
	l := untimed(t,
		lattice.Link{To: 1, Word: 1, LM: -1}, lattice.Link{From: 1, To: 4, Word: 2},
		lattice.Link{To: 2, Word: 3, LM: -1.25}, lattice.Link{From: 2, To: 4, Word: 2},
		lattice.Link{To: 3, Word: 3, LM: -1.25}, lattice.Link{From: 3, To: 4, Word: 4})
	mesh, consensus := l.Mesh(ownScores(l))
	if got, want := mesh.Spoken(consensus), []string{"c", "b"}; !slices.Equal(got, want) || len(mesh.Links) != 4 {
		t.Errorf("got %q from %d links, want %q from 4", got, len(mesh.Links), want)
	}
}
