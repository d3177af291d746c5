package decoder

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/internal/testkit/lattest"
	"github.com/lattent/lattent/lattice"
)

func TestCompactGroupsLinksByNodeAndWord(t *testing.T) {
	var c compact // reused, as a search reuses it
	scales := lattice.Scales{LMScale: 2, WordPenalty: -1, OwnLM: 1}
	rapid.Check(t, func(t *rapid.T) {
		l := lattest.Lattices().Draw(t, "lattice")
		c.compile(l, scales)
		for node := range l.End() + 1 {
			var want []linkGroup
			for i := l.First[node]; i < l.First[node+1]; i++ {
				if word := l.Links[i].Word; len(want) == 0 || want[len(want)-1].Word != word {
					want = append(want, linkGroup{Word: word, First: i})
				}
				want[len(want)-1].End = i + 1
			}
			if got := c.groups[c.firstGroup[node]:c.firstGroup[node+1]]; !slices.Equal(got, want) {
				t.Fatalf("node %d: got %v, want %v", node, got, want)
			}
		}
		if want := l.Scores(scales, nil); !slices.Equal(c.scores, want) {
			t.Fatalf("got the scores %v, want %v", c.scores, want)
		}
	})
}
