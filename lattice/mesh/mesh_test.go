package mesh

import (
	"strings"
	"testing"

	"pgregory.net/rapid"

	ft "github.com/lattent/lattent/internal/testkit/formattest"
	"github.com/lattent/lattent/internal/testkit/lattest"
)

func reader(text string) *Reader { return NewReader(strings.NewReader(text), "x.mesh") }

func TestSharesAndTimes(t *testing.T) {
	const text = `numaligns 3
posterior 2
align 0 go 2
reference 0 go
info 0 go 0.1 0.4 -20 -1 : :
align 1 *DELETE* 1.5 to 0.5
hyps 1 to 3
info 1 to 0.4 0.3 -9 -1 : :
time 1 0.55
align 2 home 2
posterior 2 1.9
info 2 home 0.6 0.3 -20 -1 hh:ow:m 3:4:5
`
	ft.Equal(t, "detected", Detect([]byte(text)), true)
	l := ft.One(t, reader(text))
	ft.Equal(t, "id", l.ID, "x")
	ft.Equal(t, "paths", ft.Listing(l, true), "go@0.10-0.50 home@0.60-0.90 = -0.29\ngo@0.10-0.50 to@0.50-0.60 home@0.60-0.90 = -1.39")
}

func TestBadMeshIsPlacedAndPassedOver(t *testing.T) {
	for text, want := range map[string]string{
		"numaligns 2000000000\nalign 0 a 1\n": "x.mesh:2: the mesh is cut short: it has 1 of 2000000000 slots",
		"numaligns 1\nalign 1 a 1\n":          "x.mesh:2: slot 1 is not below numaligns",
		"numaligns 2\nalign 1 a 1\n":          "x.mesh:2: slot 1 stands where slot 0 is due",
		"numaligns 1\nalign 0 a 1 b\n":        `x.mesh:2: "b" has no posterior`,
		"numaligns 1\nalign 0 a -3\n":         `x.mesh:2: "-3" is not a posterior`,
		"numaligns 1\nnode 0 a 1\n":           `x.mesh:2: "node" opens no line of a word mesh`,
	} {
		ft.Expect(t, reader(text+"name good\nnumaligns 1\nalign 0 fine 1\n"), want, "good: fine")
	}
}

func TestReadingWhatWasWritten(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l := lattest.Lattices().Draw(t, "lattice")
		want, _ := l.Mesh(l.Scores(ft.Scales(l), nil))
		var text strings.Builder
		ft.Equal(t, "error", Write(&text, want), nil)
		got := ft.One(t, reader(text.String()))
		ft.Equal(t, "id", got.ID, want.ID)
		ft.Equal(t, "paths", ft.Listing(got, true), ft.Listing(want, true))
	})
}

func TestWriteRefusesOtherLattices(t *testing.T) {
	l := ft.One(t, reader("numaligns 1\nalign 0 a 1\n"))
	l.HasPosteriors = false
	ft.Match(t, []string{ft.Outcome(l, Write(new(strings.Builder), l))}, "x.mesh:1: the lattice is not a confusion network…")
}
