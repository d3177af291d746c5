package slf

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/lattice"
)

// lastWord is a bigram's states, with no scores.
type lastWord struct{}

func (lastWord) Start() fst.State                                  { return 0 }
func (lastWord) Step(_ fst.State, word int32) (float32, fst.State) { return 0, fst.State(word) }
func (lastWord) Final(fst.State) float32                           { return 0 }

func alignments(l *lattice.Lattice, path lattice.Path) (text string) {
	for _, link := range path {
		text += fmt.Sprint(l.Words[l.Links[link].Word], l.PhonesOf(link))
	}
	return text
}

func mustRead(t *testing.T, text string) *lattice.Lattice {
	t.Helper()
	l, err := NewReader(strings.NewReader(text), "x").Read()
	if err != nil {
		t.Fatal(err)
	}
	return l
}

// The two links of "go" differ in nothing but their phones, so expansion must not merge their nodes.
func TestPhonesStayWithTheirLinks(t *testing.T) {
	l := mustRead(t, `acscale=2 N=4 L=5
J=0 S=2 E=3 W=go a=-3 d=:g,0.25,-2:ow,0.25,-1:
J=1 S=1 E=3 W=go a=-3 d=:g,0.25,-1:ow,0.25,-2:
J=2 S=0 E=3 W=ago a=-90 d=17
J=3 S=0 E=2 W=we a=-2 div=:w[2]:iy,0.5:
J=4 S=0 E=1 W=to a=-1
`)
	const best, second = "to[]go[{g 0.25 -2} {ow 0.25 -4}]", "we[{w[2] NaN NaN} {iy 0.5 NaN}]go[{g 0.25 -4} {ow 0.25 -2}]"
	scores := func(l *lattice.Lattice) []float64 { return l.Scores(lattice.Scales{LMScale: 1}, nil) }
	expanded, err := l.Expand(lastWord{}, 1, 1, 100)
	if err != nil {
		t.Fatal(err)
	}
	withoutNulls, err := l.RemoveNulls(scores(l), 100)
	var written bytes.Buffer
	if err != nil || Write(&written, l) != nil {
		t.Fatal(err)
	}
	for name, changed := range map[string]*lattice.Lattice{
		"read": l, "pruned": l.Prune(scores(l), lattice.Pruning{Beam: 10}), "expanded": expanded,
		"without nulls": withoutNulls, "written": mustRead(t, written.String()),
	} {
		paths := changed.NBest(scores(changed), 2)
		if a, b := alignments(changed, paths[0]), alignments(changed.Only(paths[1]), lattice.Path{0, 1}); a != best || b != second {
			t.Errorf("%s: got %s and %s", name, a, b)
		}
	}
}

func TestPhonesOnNodes(t *testing.T) {
	l := mustRead(t, "N=2 L=1\nI=0 W=a d=:ah,1,-1:\nI=1 d=:b,2,-2: W=b\nJ=0 S=0 E=1\n")
	if got := alignments(l, lattice.Path{0, 1}); got != "a[{ah 1 -1}]b[{b 2 -2}]" {
		t.Errorf("got %s", got)
	}
	l = mustRead(t, "N=2 L=1\nI=0\nI=1\nJ=0 S=0 E=1 W=a\n")
	if l.Phones != nil {
		t.Errorf("got %v from the lattice before", l.Phones)
	}
}
