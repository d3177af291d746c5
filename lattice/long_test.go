package lattice_test

import (
	"math"
	"testing"

	"github.com/lattent/lattent/internal/testkit/lattest"
	"github.com/lattent/lattent/lattice"
)

// joined lays lattices end to end, over and over, until they last for some seconds.
func joined(t *testing.T, parts []*lattice.Lattice, seconds float64) *lattice.Lattice {
	t.Helper()
	b := lattice.Builder{Header: parts[0].Header}
	end, now := b.AddNode(0), 0.0
	for i := 0; now < seconds; i++ {
		part, start := parts[i%len(parts)], end
		for _, time := range part.Times[1:] {
			end = b.AddNode(now + time)
		}
		for _, link := range part.Links {
			link.From, link.To, link.Word = start+link.From, start+link.To, b.Word(part.Words[link.Word])
			b.AddLink(link)
		}
		now += part.Times[part.End()]
	}
	return result(t)(b.Build(0, end))
}

func TestAnHourLongLattice(t *testing.T) {
	l := joined(t, recognised(t), 3600)
	scores := ownScores(l)
	checkCuts(t, l, l.Posteriors(scores))
	checkSameBest(t, l, l.Prune(scores, lattice.Pruning{Beam: 10, Posterior: 1e-4, Density: 30}), 0.01)
	checkSameBest(t, l, result(t)(l.RemoveNulls(scores, lattice.MaxLinks)), 0.01)
	checkSameBest(t, l, result(t)(result(t)(l.Determinise(scores, 6, lattice.MaxLinks)).Minimise()), 0.1)
	checkSameBest(t, l, result(t)(l.Expand(model{l: l, order: 1}, 1, 0, lattice.MaxLinks)), 0.01)
	mesh, consensus := l.Mesh(scores)
	checkMesh(t, mesh, consensus)
	_, best := l.Best(scores)
	if paths := l.NBest(scores, 100); len(paths) != 100 || math.Abs(lattest.Sum(scores, paths[0])-best) > 1e-3 {
		t.Errorf("got %d paths, want 100 that begin with the best", len(paths))
	}
}
