package batch

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/formats"
)

func TestAPanicCostsOneLattice(t *testing.T) {
	shares := slices.Values([]formats.Sequence{formats.Read(strings.NewReader("one\ntwo words\nthree\n"), "x", formats.Options{})})
	var got []string
	for word, err := range Lattices(shares, 2, func() func(*lattice.Lattice) (string, error) {
		return func(l *lattice.Lattice) (string, error) { return []string{"", "short"}[len(l.Links)], nil }
	}) {
		got = append(got, fmt.Sprint(word, err))
	}
	if len(got) != 3 || got[0] != "short<nil>" || !strings.HasPrefix(got[1], "x:2: internal error") || got[2] != got[0] {
		t.Errorf("got %q", got)
	}
}
