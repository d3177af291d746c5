package confidence

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/internal/testkit/lattest"
	"github.com/lattent/lattent/internal/testkit/testenv"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/formats"
)

func arcsOf(t interface{ Fatal(...any) }, l *lattice.Lattice) *Arcs {
	d := decoder.New(decoder.Models{})
	result, err := d.Decode(l, decoder.Options{Weights: decoder.Weights{Scales: lattice.Scales{LMScale: 1}}, Beam: 100, Posteriors: true})
	if err != nil {
		t.Fatal(err)
	}
	return NewArcs(l, result.Path, d, new(decoder.Explainer))
}

// "wreck a" has two links for "a". Its flattened posterior is a third, and "nonsense" does not survive.
const speech = `VERSION=1.0
N=6 L=8
I=0 t=0
I=1 t=0.5
I=2 t=1
I=3 t=1
I=4 t=1.2
I=5 t=2
J=0 S=0 E=2 W=recognise a=0
J=1 S=0 E=1 W=wreck a=-2.7726
J=2 S=1 E=2 W=a a=0
J=3 S=1 E=3 W=a a=0
J=4 S=2 E=4 W=<sil> a=0
J=5 S=3 E=4 W=<sil> a=0
J=6 S=4 E=5 W=speech a=0
J=7 S=0 E=5 W=nonsense a=-40
`

func speechArcs(t *testing.T) (*Arcs, map[string]*arc) {
	t.Helper()
	for l, err := range formats.Read(strings.NewReader(speech), "speech.slf", formats.Options{}) {
		if err != nil {
			t.Fatal(err)
		}
		a, byWord := arcsOf(t, l), map[string]*arc{}
		for i := range a.arcs {
			byWord[l.Words[a.arcs[i].word]] = &a.arcs[i]
		}
		return a, byWord
	}
	return nil, nil
}

func TestArcsMergeLinksAndKnowTheirCompany(t *testing.T) {
	a, of := speechArcs(t)
	if len(a.arcs) != 4 || of["nonsense"] != nil {
		t.Fatalf("got %d arcs: %v", len(a.arcs), of)
	}
	for name, c := range map[string][2]float64{
		"flat of a": {of["a"].flat, 1.0 / 3}, "posterior of a": {of["a"].posterior, 1.0 / 9}, "rival of a": {of["a"].rival, 2.0 / 3},
		"links at a": {float64(of["a"].links), 4}, "rival of speech": {of["speech"].rival, 0}, "wreck above the best": {of["wreck"].aboveBest, -2.7726},
	} {
		if math.Abs(c[0]-c[1]) > 1e-3 {
			t.Errorf("%s: got %v, want %v", name, c[0], c[1])
		}
	}
	if x := of["speech"]; &a.arcs[x.neighbours[0]] != of["recognise"] || !x.pauses[0] || x.neighbours[1] != none {
		t.Errorf("speech has the neighbours %v and the pauses %v", x.neighbours, x.pauses)
	}
}

func TestArcsOffTheBestPathCanBeRight(t *testing.T) {
	a, _ := speechArcs(t)
	example, err := NewArcExample(a, strings.Fields("Wreck a beach"))
	var right []string
	for i, is := range example.right {
		if is {
			right = append(right, a.Lattice.Words[a.arcs[i].word])
		}
	}
	if err != nil || !slices.Equal(right, []string{"wreck", "a"}) {
		t.Errorf("got %v, %v", right, err)
	}
}

func TestRescoringCanChangeThePath(t *testing.T) {
	a, of := speechArcs(t)
	probabilities := make([]float64, len(a.arcs))
	for i := range a.arcs {
		probabilities[i] = map[*arc]float64{of["recognise"]: 0.2, of["wreck"]: 0.8, of["a"]: 0.8}[&a.arcs[i]]
	}
	for weight, want := range map[float64]string{1: "recognise speech", 10: "wreck a speech"} {
		l, scores := a.Lattice, a.WithProbabilities(probabilities).LinkScores(Rescoring{Weight: weight, Offset: 0.5})
		floats.Add(scores, l.Scores(lattice.Scales{LMScale: 1}, nil))
		path, _ := l.Best(scores)
		if got := strings.Join(l.Spoken(path), " "); got != want {
			t.Errorf("weight %v: got %q, want %q", weight, got, want)
		}
	}
}

// Words of no length, no words at all and no acoustic scores must all give numbers.
func TestFeaturesAreFinite(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l := lattest.Lattices().Draw(t, "lattice")
		l.Times = make([]float64, l.NumNodes())
		for node := 1; node < len(l.Times); node++ {
			l.Times[node] = l.Times[node-1] + float64(rapid.IntRange(0, 2).Draw(t, "step"))/10
		}
		for i, feature := range arcsOf(t, l).features(recordSet{}) {
			if math.IsNaN(float64(feature)) || math.IsInf(float64(feature), 0) {
				t.Fatalf("feature %d is %v", i%arcFeatures, feature)
			}
		}
	})
}

func TestCompetitionCountsTheLinksThatSpanEachMiddle(t *testing.T) {
	for l, err := range formats.Walk([]string{testenv.Root("testdata/lattices")}, formats.Options{}) {
		if err != nil {
			t.Fatal(err)
		}
		for _, x := range arcsOf(t, l).arcs {
			var want competition
			for _, link := range l.Links {
				if middle := (x.start + x.end) / 2; l.Times[link.From] <= middle && middle < l.Times[link.To] {
					want.links++
					if link.Word == x.word {
						want.sameLinks, want.stated = want.sameLinks+1, want.stated+float64(link.Posterior)
					}
				}
			}
			if x.links != want.links || x.sameLinks != want.sameLinks || x.stated != want.stated {
				t.Fatalf("%s: %q has %+v, and should have %+v", l.ID, l.Words[x.word], x.competition, want)
			}
		}
	}
}
