package plf

import (
	"io"
	"strings"
	"testing"

	ft "github.com/lattent/lattent/internal/testkit/formattest"
)

func reader(text string) *Reader { return NewReader(strings.NewReader(text), "x.plf") }

func TestBestPathsEqualThePublishedOnes(t *testing.T) {
	published, _ := io.ReadAll(ft.Sample(t, "plf/fisher_dev.1best"))
	want, all, equal := strings.Split(string(published), "\n"), ft.All(t, NewReader(ft.Sample(t, "plf/fisher_dev.plf"), "x")), 0
	ft.Equal(t, "lattices", len(all), 400)
	for i, l := range all {
		if ft.Words(l) == strings.TrimSpace(want[i]) {
			equal++
		}
	}
	t.Logf("%d of 400 are equal", equal)
	if equal < 398 {
		t.Fail()
	}
}

func TestSpellingsOfALattice(t *testing.T) {
	for _, text := range []string{
		`((('it\'s', -0.693, 1),('sí', -1.386, 2),),(('*EPS*', 0, 1),),)`,
		` ( ( ( "it's" , 0.5 , 1 ) , ( 's\xc3\xad' , 0.25 , 2 ) ) , ( ( '*EPS*' , 1.0 , 1 ) ) ) `,
		`(((u"it's", -0.5, -0.193, 1),(u's\xed', (-1, -0.386), 1),),)`,
		`((("it's", {'a': -0.693}, 1),('s\u00ed', -1.386),),)`,
	} {
		ft.Equal(t, text+" is detected", Detect([]byte("()\n\n"+text)), true)
		ft.Equal(t, text, ft.Listing(ft.One(t, reader(text)), true), "it's = -0.69\nsí = -1.39")
	}
}

func TestEmptyLatticesKeepTheirLines(t *testing.T) {
	ft.Expect(t, reader("()\n\n((('a',0,1),),)\n"), "x-1:", "x-2:", "x-3: a")
}

func TestBadLineIsPlacedAndPassedOver(t *testing.T) {
	for line, want := range map[string]string{
		"((('a',0,1),":       "the lattice is cut short",
		"((('a":              "the lattice is cut short",
		"((('a',low,1),),)":  "expected a number at…",
		"((('a',0,0),),)":    `the distance 0 of "a" is not a count of nodes`,
		"((('a',0,5),),)":    "the link from node 0 to node 5 names a missing node",
		"((('a',0,1),),) ()": "expected the end of the line at…",
		"((('\xe9',0,1),),)": `"\xe9" is not UTF-8…`,
	} {
		ft.Expect(t, reader(line+"\n((('b',0,1),),)"), "x.plf:1: "+want, "x-2: b")
	}
}
