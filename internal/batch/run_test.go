package batch

import (
	"errors"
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

func TestFaultsKeepTheirPlaceAmongLattices(t *testing.T) {
	shares := []formats.Sequence{
		formats.Read(strings.NewReader("one\nbad \xff\x81\nrefused\n"), "a.txt", formats.Options{}),
		formats.Read(strings.NewReader("two\n"), "b.txt", formats.Options{}),
	}
	work := func(l *lattice.Lattice) (string, error) {
		if slices.Contains(l.Words, "refused") {
			return "", errors.New(l.Source)
		}
		return l.ID, nil
	}
	var got []string
	for id, err := range Lattices(slices.Values(shares), 3, func() func(*lattice.Lattice) (string, error) { return work }) {
		if err != nil {
			id = strings.Fields(err.Error())[0]
		}
		got = append(got, id)
	}
	if want := []string{"a-1", "a.txt:2:", "a.txt:3", "b"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
