package nbest

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	ft "github.com/lattent/lattent/internal/testkit/formattest"
	"github.com/lattent/lattent/internal/testkit/lattest"
	"github.com/lattent/lattent/lattice"
)

func reader(text string) *Reader { return NewReader(strings.NewReader(text), "x.nbest", 0) }

func sample(t *testing.T, name string) *lattice.Lattice {
	stream := ft.Sample(t, "nbest/"+name+".nbest")
	ft.Equal(t, "detected", Detect(stream.Head()), true)
	l := ft.One(t, NewReader(stream, "x", 0))
	ft.Equal(t, "id", l.ID, name)
	return l
}

func TestRankedSample(t *testing.T) {
	l := sample(t, "AMI_ES2011a_H00_FEE041_0003427_0003714")
	paths := strings.Split(ft.Listing(l, false), "\n")
	ft.Equal(t, "paths", len(paths), 11)
	ft.Equal(t, "best path", ft.Words(l), "HERE WE GO")
	for _, want := range []string{"HERE WE GO = 160.41", "HERE WE GO UH = 152.80", "HEAR WE GET = 152.46"} {
		ft.Equal(t, want, slices.Contains(paths, want), true)
	}
}

func TestSphinxSample(t *testing.T) {
	l := sample(t, "pittsburgh")
	ft.Equal(t, "paths", len(lattest.Paths(l)), 2)
	ft.Equal(t, "best path", ft.Timed(l), "P@0.69-0.94 I@0.94-1.07 T@1.07-1.30 T@1.30-1.51 S@1.51-1.78 B@1.78-2.12 "+
		"U@2.12-2.32 R@2.32-2.45 G@2.45-2.72 H@2.72-3.03")
	ft.Near(t, "its score", ft.Score(l), ((-3828851-9.5*185698)*math.Log(1.0003)+12*math.Log(0.2))/9.5)
	ft.Equal(t, "links, of the list's 29", len(l.Links), 17)
}

func TestLayouts(t *testing.T) {
	for text, want := range map[string]string{
		"-80 -1 2 <s> a 20 </s>\n-88 -1 0\n-inf -1 1 never\n": " = -27.63\na 20 = -25.33",
		"NBestList1.0\n(-800) a b\n(-1600) b\n":               "a b = -10.24\nb = -20.48",
		"NBestList2.0\n(-800) a ( st: 0.10 et: 0.29 g: -100 a: -300 ) #[ah]b ( st: 0.10 et: 0.29 g: 0 a: -300 ) " +
			"b ( st: 0.40 et: 0.49 g: -100 a: -300 )\n": "a@0.10-0.30 b@0.40-0.50 = -10.24",
		"-80.5 1.5 1 a\n":                                    "a = -19.72",
		"go on -9500\ngone -19000\n":                         "go on = -102.39\ngone = -204.79",
		"u-1 -10.5 -2.0 20 dollars\nu-2 -11.0 -3.0 twenty\n": "20 dollars = -12.50\ntwenty = -14.00",
	} {
		ft.Equal(t, text+" is detected", Detect([]byte(text)), true)
		ft.Equal(t, text, ft.Listing(ft.One(t, reader(text)), true), want)
	}
}

func TestTheOrderOfAListShowsItsScale(t *testing.T) {
	ft.Expect(t, reader("-110 -1 1 first\n-100 -2 1 second\n-130 -1 1 third\n"), "x: first")
	ft.Expect(t, reader("-130 -1 1 unsorted\n-110 -1 1 better\n-100 -2 1 best\n"), "x: best")
}

func TestListsInAStreamAndBadOnes(t *testing.T) {
	ft.Expect(t, reader("a-0 -1 -1 | x\na-1 -2 -1 | y\nb-0 -1 -1 | caf\xe9\nc-1-0 -1 -1 | z\n"),
		"a: x", `x.nbest:3: "caf\xe9" is not UTF-8…`, "c-1: z")
	ft.Expect(t, reader("NBestList1.0\n(-1) a\nNBestList1.0\n-1 b\nNBestList2.0\n(-1) c ( st: 0\nNBestList1.0\n"),
		"x-1: a", `x.nbest:4: "-1" is not a score in brackets`, `x.nbest:6: "c" is not followed by…`, "x-4:")
	ft.Expect(t, reader("# u\nT -1 A -1 L 0 0 -1 0 a\nEnd;\n# v\nT -1 A -1 L 0 0 -1 0 b(2) 9\nEnd;\n"),
		"x.nbest:2: the hypothesis is cut short", "v: b")
	ft.Expect(t, reader("-1 -1 1 a\n-1 b\n"), `x.nbest:2: "-1 b" is not a hypothesis…`)
}

func TestEndingsAreShared(t *testing.T) {
	var text strings.Builder
	for i := range 10 {
		fmt.Fprintf(&text, "-%d -%d 5 we met w%d last night\n", 10+i, 1+i, i)
	}
	ft.Equal(t, "links", len(ft.One(t, reader(text.String())).Links), 2+10+2)
}

func TestReadingWhatWasWrittenGivesExactlyThosePaths(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l := lattest.Lattices().Draw(t, "lattice")
		l.Stated = lattice.Settings{LMScale: new(5.0), WordPenalty: new(-1.0), SilencePenalty: new(-2.0)}
		for timed, write := range map[bool]func(io.Writer, *lattice.Lattice, []lattice.Path, lattice.Scales) error{false: Write, true: WriteTimed} {
			var text strings.Builder
			for range 2 {
				ft.Equal(t, "error", write(&text, l, lattest.Paths(l), ft.Scales(l)), nil)
			}
			all := ft.All(t, reader(text.String()))
			ft.Equal(t, "lists", len(all), 2)
			ft.Equal(t, "paths", all[1].ID+ft.Listing(all[1], timed), l.ID+ft.Listing(l, timed))
		}
	})
}
