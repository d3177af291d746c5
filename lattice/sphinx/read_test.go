package sphinx

import (
	"math"
	"strings"
	"testing"

	ft "github.com/lattent/lattent/internal/testkit/formattest"
)

func TestSamples(t *testing.T) {
	stream := ft.Sample(t, "sphinx-native/pittsburgh.lat.gz")
	ft.Equal(t, "detected", Detect(stream.Head()), true)
	l := ft.One(t, NewReader(stream, stream.Name, 0))
	// Sphinx-3's N-best list of the same utterance opens with these words, frames and acoustic score.
	ft.Equal(t, "best path", l.ID+" "+ft.Timed(l), "pittsburgh P@0.69-0.94 I@0.94-1.07 T@1.07-1.30 T@1.30-1.51 S@1.51-1.78 "+
		"B@1.78-2.12 U@2.12-2.32 R@2.32-2.45 G@2.45-2.72 H@2.72-3.03")
	ft.Near(t, "its score", ft.Score(l), -3828851*math.Log(1.0003)/9.5)
	ft.Expect(t, NewReader(ft.Sample(t, "sphinx-native/unreachable.lat"), "u.lat", 0), "u: test")
}

const (
	nodes = "# -logbase 2.718281828\nFrames 50\nNodes 3 (NODEID WORD STARTFRAME FIRST-ENDFRAME LAST-ENDFRAME)\n" +
		"0 now 30 40 49 ; 0\n1 read(2) 10 29 29 ; 0\n2 <s> 0 9 9 ; 0\n#\nInitial 2\nFinal 0\nBestSegAscr 1 (NODEID ENDFRAME ASCORE)\n1 29 -5\n"
	edges = "Edges (FROM-NODEID TO-NODEID ASCORE)\n"
	good  = nodes + edges + "1 0 -19\n2 1 -19\nEnd\n"
)

func reader(text string) *Reader { return NewReader(strings.NewReader(text), "x.lat", 0) }

func TestBothFormsOfEdge(t *testing.T) {
	for _, text := range []string{good, nodes + "Edges (FROM-NODEID ENDFRAME ASCORE)\n1 29 -19\n2 9 -19\nEnd\n"} {
		ft.Equal(t, "paths", ft.Listing(ft.One(t, reader(text)), true), "read@0.10-0.30 now@0.30-0.50 = -4.00")
	}
}

func TestBadLatticeIsPlacedAndPassedOver(t *testing.T) {
	for text, want := range map[string]string{
		nodes + edges + "1 7 -1\nEnd\n":                "x.lat:13: the edge from 1 to 7 names a missing node…",
		nodes + edges + "1 0 low\nEnd\n":               `x.lat:13: the score "low" is not a number`,
		nodes + edges + "1 0 -1\nEnd\n":                "x.lat:1: no path leads…",
		strings.Replace(good, "Nodes 3", "Nodes 9", 1): "x.lat:12: there are 3 nodes, and the line Nodes says 9",
		strings.Replace(good, "Final 0", "Final 3", 1): "x.lat:15: the lines Initial and Final…",
	} {
		ft.Expect(t, reader(text+good), want, "x-2: read now")
	}
	ft.Expect(t, reader(nodes), "x.lat:11: the lattice is cut short…")
}
