package lattice_test

import (
	"fmt"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/internal/testkit/lattest"
	"github.com/lattent/lattent/lattice"
)

// alignments lists what each path says, with its acoustic score and its transition ids.
func alignments(l *lattice.Lattice) map[string]bool {
	all := map[string]bool{}
	for _, path := range lattest.Paths(l) {
		var ids []int32
		for _, link := range path {
			ids = append(ids, l.TransitionsOf(link)...)
		}
		r := read(l, path)
		all[fmt.Sprint(r.words, r.acoustic+0, ids)] = true
	}
	return all
}

func TestPathsKeepTheirTransitionIDs(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l := lattest.Lattices().Draw(t, "lattice")
		for range l.Links {
			l.Transitions = append(l.Transitions, rapid.SliceOfN(rapid.Int32Range(1, 2), 0, 3).Draw(t, "ids"))
		}
		scores, valid, want := l.Scores(scales, nil), result(t), alignments(l)
		best, _ := l.Best(scores)
		determinised := valid(l.Determinise(scores, 0, 1000))
		for name, changed := range map[string]*lattice.Lattice{
			"Only": l.Only(best), "Prune": l.Prune(scores, lattice.Pruning{Beam: 2}), "RemoveNulls": valid(l.RemoveNulls(scores, 1000)),
			"Determinise": determinised, "Minimise": valid(determinised.Minimise()),
		} {
			for path := range alignments(changed) {
				if !want[path] {
					t.Fatalf("%s made the path %s, which is none of %v", name, path, want)
				}
			}
		}
	})
}
