package confidence

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lattent/lattent/internal/text/metrics"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/testkit/lattest"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/slf"
)

func hazenEvidenceOf(l *lattice.Lattice) *HazenEvidence {
	scores := l.Scores(lattice.Scales{LMScale: 1, OwnLM: 1}, nil)
	path, _ := l.Best(scores)
	return NewHazenEvidence(HazenSearch{Lattice: l, Path: path, Posteriors: l.Posteriors(scores), LMScale: 1})
}

// hazenSample has "to", then "paris" against "venice" and a hopeless "ferris", each for two frames.
func hazenSample(t *testing.T, phones string) *HazenEvidence {
	t.Helper()
	l, err := slf.NewReader(strings.NewReader(`N=3 L=4
I=0 t=0
I=1 t=0.02
I=2 t=0.04
J=0 S=0 E=1 W=to a=-2 l=-1
J=1 S=1 E=2 W=paris a=-4 l=-1 `+phones+`
J=2 S=1 E=2 W=venice a=-2 l=-4
J=3 S=1 E=2 W=ferris a=-4 l=-9
`), "x").Read()
	if err != nil {
		t.Fatal(err)
	}
	return hazenEvidenceOf(l)
}

func TestHazenFeaturesOfASmallLattice(t *testing.T) {
	catchAll := func(paris float64) float64 { return math.Log((math.Exp(paris) + math.Exp(-1) + math.Exp(-2)) / 3) }
	check := func(name string, got []float64, want ...float64) {
		if !floats.EqualApprox(got, want, 1e-5) {
			t.Errorf("%s:\ngot  %.4f\nwant %.4f", name, got, want)
		}
	}
	e, a := hazenSample(t, ""), -2-catchAll(-2)
	check("to", e.words[0][:], 0, 1, 0, 0, 0, -1, 1, 1, 2, 0)
	check("paris", e.words[1][:], a, math.Exp(a), a, 0, -1, catchAll(-2), 1, 0.5, 2, 0)
	check("utterance", e.utterance[:], a-2, (a-2)/2, -2, -1, a, a/2, 1, -2, 3, 0.75, 0.5, 0.75, 0.5, 2, 2)

	e = hazenSample(t, "d=:p,0.01,-0.5:s,0.01,-3.5:")
	p, s := -0.5-catchAll(-0.5), -3.5-catchAll(-3.5)
	check("phones", e.words[1][:], (p+s)/2, (math.Exp(p)+math.Exp(s))/2, s, (p-s)/2, -1.25, (catchAll(-0.5)+catchAll(-3.5))/2, 2, 0.5, 2, 0)
}

func TestHazenGoodUtterances(t *testing.T) {
	e := hazenSample(t, "")
	for said, want := range map[string]bool{"to paris now": true, "TO Venice": true, "to ferris": false, "": false} {
		if e.Good(strings.Fields(said)) != want {
			t.Errorf("%q: want %v", said, want)
		}
	}
}

// hazenCorpus makes choices between two words, where the one that was said tends to score better.
func hazenCorpus(t *testing.T, seed uint64, size int) (evidence []*HazenEvidence, references [][]string) {
	t.Helper()
	random := rand.New(rand.NewPCG(seed, 0))
	for range size {
		var b lattice.Builder
		var said []string
		clarity := 4 * random.Float64()
		for from := b.AddNode(0); from < 6; from++ {
			to, word := b.AddNode(0.3*float64(from+1)), fmt.Sprint("w", from)
			b.AddLink(lattice.Link{From: from, To: to, Word: b.Word(word), Acoustic: float32(clarity + 2*random.NormFloat64())})
			b.AddLink(lattice.Link{From: from, To: to, Word: b.Word("other")})
			said = append(said, word)
		}
		l, err := b.Build(0, 6)
		if err != nil {
			t.Fatal(err)
		}
		evidence, references = append(evidence, hazenEvidenceOf(l)), append(references, said)
	}
	return evidence, references
}

func hazenTrained(t *testing.T) (*Hazen, fst.Sections) {
	t.Helper()
	h, err := TrainHazen(hazenCorpus(t, 1, 400))
	sections := fst.Sections{}
	if err != nil || h.Store(sections) != nil {
		t.Fatal(err)
	}
	return h, sections
}

func TestHazenLearnsAndIsStored(t *testing.T) {
	trained, sections := hazenTrained(t)
	h, err := ViewHazen(sections)
	if err != nil {
		t.Fatal(err)
	}
	var trials metrics.Trials
	var good, accepted float64
	evidence, references := hazenCorpus(t, 2, 400)
	for i, e := range evidence {
		words, utterance := h.Probabilities(e)
		if before, _ := trained.Probabilities(e); !slices.Equal(words, before) || !h.Suits(e) {
			t.Fatalf("got %v after storing, and %v before", words, before)
		}
		trials = append(trials, metrics.NewTrials(words, metrics.RightWords(references[i], e.hypotheses[0]))...)
		if e.Good(references[i]) {
			good++
			if utterance >= h.UtteranceThreshold(0.8) {
				accepted++
			}
		}
	}
	if q := trials.Quality(); q.AUC < 0.75 || q.NCE < 0.1 || math.Abs(accepted/good-0.8) > 0.07 {
		t.Errorf("got %+v, and accepted %v of %v good utterances", q, accepted, good)
	}
	if h.Suits(hazenSample(t, "d=:p,0.02,-4:")) {
		t.Error("a model that never met phones suits them")
	}
}

func TestHazenGivesProbabilitiesForAnyLattice(t *testing.T) {
	h, _ := hazenTrained(t)
	rapid.Check(t, func(t *rapid.T) {
		l := lattest.Lattices().Draw(t, "lattice")
		if rapid.Bool().Draw(t, "absurd") {
			for i := range l.Links {
				l.Links[i].Acoustic *= 1e30
			}
		}
		e := hazenEvidenceOf(l)
		words, utterance := h.Probabilities(e)
		if len(words) != len(e.hypotheses[0]) || slices.ContainsFunc(append(words, utterance), func(p float64) bool { return !(p > 0 && p < 1) }) {
			t.Fatalf("got %v and %v for %q", words, utterance, e.hypotheses[0])
		}
	})
}

func TestHazenRefusesBadDataAndDamage(t *testing.T) {
	if _, err := TrainHazen(hazenCorpus(t, 1, 12)); err == nil || !strings.Contains(err.Error(), "needs at least 10 of each") {
		t.Errorf("got %v", err)
	}
	_, sections := hazenTrained(t)
	for from, to := range map[string]string{`"features":[`: `"features":[9`, `"deviation":`: `"deviation":-`, `"good":[`: `"good":[2,`, "{": ""} {
		if _, err := ViewHazen(fst.Sections{hazenSection: bytes.Replace(sections[hazenSection], []byte(from), []byte(to), 1)}); err == nil {
			t.Errorf("%s for %s was accepted", to, from)
		}
	}
}
