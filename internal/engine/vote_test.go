package engine

import (
	"slices"
	"testing"

	"github.com/lattent/lattent/internal/model/tagger"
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
		model.Method, model.Tagger = Combined, fixedSpanner{new(tagger.CRF), c.spans}
		var got []string
		for _, entity := range decodeText(Config{Model: model}, "u.txt", "we met ann lee today\n").Entities {
			got = append(got, entity.Type+" "+entity.Text)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}
