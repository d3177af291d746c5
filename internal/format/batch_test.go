package format

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	ft "github.com/lattent/lattent/internal/testkit/formattest"
	"github.com/lattent/lattent/lattice"
)

func TestAPanicCostsOneLattice(t *testing.T) {
	ft.InFolder(t, map[string]string{"x": "one\ntwo words\nthree\n"})
	shares := Shares([]string{"x"}, Options{})
	var got []string
	for word, err := range Process(shares, 2, func() func(*lattice.Lattice) (string, error) {
		return func(l *lattice.Lattice) (string, error) { return []string{"", "short"}[len(l.Links)], nil }
	}) {
		got = append(got, fmt.Sprint(word, err))
	}
	if len(got) != 3 || got[0] != "short<nil>" || !strings.HasPrefix(got[1], "x:2: internal error") || got[2] != got[0] {
		t.Errorf("got %q", got)
	}
}

func TestFaultsKeepTheirPlaceAmongLattices(t *testing.T) {
	ft.InFolder(t, map[string]string{"a.txt": "one\nbad \xff\x81\nrefused\n", "b.txt": "two\n"})
	shares := []Sequence{Walk([]string{"a.txt"}, Options{}), Walk([]string{"b.txt"}, Options{})}
	work := func(l *lattice.Lattice) (string, error) {
		if slices.Contains(l.Words, "refused") {
			return "", errors.New(l.Source)
		}
		return l.ID, nil
	}
	var got []string
	for id, err := range Process(slices.Values(shares), 3, func() func(*lattice.Lattice) (string, error) { return work }) {
		if err != nil {
			id = strings.Fields(err.Error())[0]
		}
		got = append(got, id)
	}
	if want := []string{"a-1", "a.txt:2:", "a.txt:3", "b"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
