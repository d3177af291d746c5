package train

import (
	"slices"
	"strings"
	"testing"

	"github.com/lattent/lattent/internal/text/metrics"

	"github.com/lattent/lattent/internal/model/tagger"
	"github.com/lattent/lattent/lm"
)

func TestOnlyEntitiesWithEveryWordRightKeepTheirLabels(t *testing.T) {
	reference := metrics.Utterance{
		Words:    strings.Fields("Murayama Tomiichi shusho wa nento"),
		Entities: []metrics.Entity{{Type: "PER", Start: 0, End: 2}, {Type: "DATE", Start: 4, End: 5}},
	}
	person := lm.Entity{Type: "PER", Start: 0, End: 2}
	date := func(at int) lm.Entity { return lm.Entity{Type: "DATE", Start: at, End: at + 1} }
	for heard, want := range map[string]struct {
		confidences []float64
		entities    []lm.Entity
	}{
		"murayama shi ni ichi shiyo wa nento":  {[]float64{1, 0, 0, 0, 0, 1, 1}, []lm.Entity{date(6)}}, // the paper's table 2
		"murayama no tomiichi shusho wa nento": {[]float64{1, 0, 1, 1, 1, 1}, []lm.Entity{date(5)}},
		"murayama tomiichi wa nento":           {[]float64{1, 1, 1, 1}, []lm.Entity{person, date(3)}},
		"murayama tomiichi shusho wa":          {[]float64{1, 1, 1, 1}, []lm.Entity{person}},
		"":                                     {},
	} {
		got := labelRecognised(tagger.Text{Words: strings.Fields(heard)}, reference)
		if !slices.Equal(got.Confidences, want.confidences) || !slices.Equal(got.Entities, want.entities) {
			t.Errorf("%q: got %v and %v, want %v", heard, got.Confidences, got.Entities, want)
		}
	}
}
