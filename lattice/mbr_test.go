package lattice_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/internal/testkit/lattest"
	"github.com/lattent/lattent/lattice"
)

// sentences makes a system with a path for each sentence, of a given probability. A word takes a second.
func sentences(t *testing.T, probabilities map[string]float64) lattice.System {
	b := lattice.Builder{Header: lattice.Header{HasLM: true}}
	start, end := b.AddNode(0), b.AddNode(1e5)
	for sentence, probability := range probabilities {
		from := start
		for i, word := range strings.Fields(sentence) {
			to := b.AddNode(float64(i + 1))
			b.AddLink(lattice.Link{From: from, To: to, Word: b.Word(word)})
			from = to
		}
		b.AddLink(lattice.Link{From: from, To: end, LM: float32(math.Log(probability))})
	}
	l := result(t)(b.Build(start, end))
	return lattice.System{Lattice: l, Scores: ownScores(l), Weight: 1}
}

func TestMinimumRiskLeavesThePaths(t *testing.T) {
	l := result(t)(lattice.MinimumRisk(sentences(t, map[string]float64{"a b x": 0.4, "a y c": 0.35, "z b c": 0.25})))
	var got []string
	for _, link := range l.Links {
		if link.Word != 0 {
			got = append(got, fmt.Sprintf("%s %.2f %.1f", l.Words[link.Word], link.Posterior, l.Times[link.To]))
		}
	}
	if want := []string{"a 0.75 1.0", "b 0.65 2.0", "c 0.60 3.0"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

// Three systems err in different places, and drift apart by far more than the band of the alignment.
func TestMinimumRiskOfLongSpeech(t *testing.T) {
	var said []string
	var heard [3]string
	for i := range 3000 {
		word := fmt.Sprint("w", i*i%101)
		said = append(said, word)
		for system, mistake := range [3]string{"", "wrong", word + " extra"} {
			if i%9 == 3*system || system == 0 && i >= 1000 && i < 1200 {
				heard[system] += " " + mistake
			} else {
				heard[system] += " " + word
			}
		}
	}
	var systems []lattice.System
	for _, text := range heard {
		systems = append(systems, sentences(t, map[string]float64{text: 1}))
	}
	l := result(t)(lattice.MinimumRisk(systems...))
	if errors := editDistance(l.Spoken(l.FirstChoice()), said); errors > 50 { // two systems are wrong at once in 44 places
		t.Errorf("%d errors", errors)
	}
}

// The recursion is exact where no paths meet before the end, so there the expected errors cannot rise.
func TestMinimumRiskIsNoWorseThanTheBestPath(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		probabilities := map[string]float64{}
		for range rapid.IntRange(1, 6).Draw(r, "sentences") {
			probabilities[strings.Join(rapid.SliceOfN(rapid.SampledFrom(lattest.Words), 0, 5).Draw(r, "words"), " ")] = rapid.Float64Range(0.1, 1).Draw(r, "p")
		}
		risk := func(words []string) (sum float64) {
			for sentence, probability := range probabilities {
				sum += probability * float64(editDistance(words, strings.Fields(sentence)))
			}
			return sum
		}
		system := sentences(t, probabilities)
		best, _ := system.Lattice.Best(system.Scores)
		l := result(r)(lattice.MinimumRisk(system))
		if got, limit := risk(l.Spoken(l.FirstChoice())), risk(system.Lattice.Spoken(best)); got > limit+1e-3 {
			r.Fatalf("the risk went from %v to %v", limit, got)
		}
	})
}
