package pipeline

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/internal/lattest"
	"github.com/lattent/lattent/internal/private"
	"github.com/lattent/lattent/internal/tagger"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

// A fixedSpanner stands in for the CRF.
type fixedSpanner struct {
	*tagger.CRF
	spans []tagger.Entity
}

func (f fixedSpanner) Spans(tagger.Text, float64, float64) []tagger.Entity { return f.spans }
func (fixedSpanner) Types() []string                                       { return []string{"LOC", "PER"} }

func TestVotesChooseAmongOverlappingEntities(t *testing.T) {
	span := func(entityType string, start, end int, probability float64) tagger.Entity {
		return tagger.Entity{Entity: lm.Entity{Type: entityType, Start: start, End: end}, Confidence: probability}
	}
	for name, c := range map[string]struct {
		spans []tagger.Entity
		want  []string
	}{
		"the joint model settles a tie": {[]tagger.Entity{span("PER", 3, 4, 0.5), span("PER", 2, 4, 0.5)}, []string{"PER ann lee"}},
		"a sure CRF outvotes it":        {[]tagger.Entity{span("LOC", 3, 5, 0.99), span("PER", 0, 1, 0.9)}, []string{"PER we", "LOC lee today"}},
		"alone it is too little":        {nil, nil},
	} {
		model := smallModel()
		model.Method, private.Of(model).Tagger = Combined, fixedSpanner{new(tagger.CRF), c.spans}
		var got []string
		for _, entity := range decodeText(Config{Model: model}, "u.txt", "we met ann lee today\n").Entities {
			got = append(got, entity.Type+" "+entity.Text)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestSplicedPathsArePaths(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l := lattest.Lattices().Draw(t, "lattice")
		l.Times = make([]float64, l.NumNodes())
		paths := lattest.Paths(l)
		path, other := rapid.SampledFrom(paths).Draw(t, "path"), rapid.SampledFrom(paths).Draw(t, "other")
		taken, asked := 0, 0
		spliced, detours := splice(l, path, other, func(float64, float64) bool {
			take := rapid.Bool().Draw(t, "take")
			if asked++; take {
				taken++
			}
			return take
		})
		isPath := slices.ContainsFunc(paths, func(p lattice.Path) bool { return slices.Equal(p, spliced) })
		if !isPath || detours != taken || slices.Equal(spliced, path) != (taken == 0) || slices.Equal(spliced, other) != (taken == asked) {
			t.Fatalf("%v and %v gave %v, with %d of %d detours", path, other, spliced, taken, asked)
		}
	})
}
