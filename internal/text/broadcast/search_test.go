package broadcast

import (
	"fmt"
	"math"
	"testing"
)

func TestQueriesAreSurnamesAndShortNames(t *testing.T) {
	r := NewReference([]Programme{{
		ID:    "p",
		Words: [][2]any{{1.0, "Ada"}, {2.0, "Quill's"}, {3.0, "New"}, {4.0, "Oslo,"}, {5.0, "U.N."}, {6.0, "quill"}, {7.0, "Easter"}},
		Names: []Name{{Type: "PER", Text: "Ada Quill"}, {Type: "LOC", Text: "New Oslo"}, {Type: "ORG", Text: "U.N."}, {Type: "OTHER", Text: "Easter"}},
	}})
	if got := fmt.Sprint(r.Queries()); got != "map[New Oslo:[{p 3}] Quill:[{p 2} {p 6}]]" {
		t.Error(got)
	}
}

func TestEachMomentCountsForOneHit(t *testing.T) {
	said := []Moment{{"p", 10}, {"p", 100}, {"q", 50}}
	hits := []Moment{{"p", 12}, {"p", 9}, {"p", 50}, {"q", 45}, {"p", 106}}
	if got, want := AveragePrecision(said, hits), (1+2.0/4)/3; math.Abs(got-want) > 1e-9 {
		t.Errorf("got %v, want %v", got, want)
	}
}
