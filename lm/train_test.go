package lm_test

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/testkit/lmtest"
	"github.com/lattent/lattent/internal/testkit/testenv"
	"github.com/lattent/lattent/lm"
)

func checkSumsToOne(t interface{ Fatalf(string, ...any) }, a *fst.Automaton, tolerance float64) {
	for state := range a.States() {
		sum := 0.0
		for arc := range a.Arcs(0) {
			score, _ := a.Step(state, arc.Label)
			sum += math.Exp(float64(score))
		}
		if math.Abs(sum-1) > tolerance {
			t.Fatalf("state %d sums to %g", state, sum)
		}
	}
}

func TestWordModelsSumToOne(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) { checkSumsToOne(t, lmtest.WordModels().Draw(t, "model").Automaton(), 1e-5) })
}

func TestEntityModelsSumToOne(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := lmtest.EntityModels().Draw(t, "model")
		for class := range m.Classes() {
			checkSumsToOne(t, m.Automaton(class), 5e-4) // their weights are rounded
		}
	})
}

func TestInterpolation(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		models := []*lm.Model{lmtest.WordModels().Draw(t, "first"), lmtest.WordModels().Draw(t, "second")}
		mixed, err := lm.Interpolate(models, []float64{3, 1})
		if err != nil {
			t.Fatal(err)
		}
		checkSumsToOne(t, mixed.Automaton(), 1e-4)
		var text bytes.Buffer
		if err := mixed.WriteARPA(&text); err != nil {
			t.Fatal(err)
		}
		for gram, values := range parsePlainly(text.String()) {
			words, want := strings.Fields(gram), 0.0
			for i, weight := range []float64{0.75, 0.25} {
				if _, match := models[i].Lookup(words[len(words)-1]); match == lm.Exact {
					want += weight * math.Pow(10, log10s(models[i], false, words)[len(words)-1])
				}
			}
			if got := math.Pow(10, values[0]); math.Abs(got-want) > 1e-5 {
				t.Fatalf("%s: got %g, want %g", gram, got, want)
			}
		}
	})
}

func train(t *testing.T, order int, smoothing lm.Smoothing, sentences ...string) *lm.Model {
	counter, err := lm.NewCounter(order)
	if err != nil {
		t.Fatal(err)
	}
	for _, sentence := range sentences {
		counter.Add(strings.Fields(sentence))
	}
	m, err := counter.Estimate(smoothing)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestSmoothingWorkedOut(t *testing.T) {
	// The text has a×3, b×2 and </s>×2, and after a it has b×2 and a×1. With <unk> the vocabulary is 4.
	wittenBell := (2 + 3.0/4) / (7 + 3)
	// b follows one word, a two and </s> one. So little text gets the discounts 0.5, 1 and 1.5.
	kneserNey := (1-0.5)/4 + (0.5+1+0.5)/4/4
	for smoothing, want := range map[lm.Smoothing]float64{
		lm.WittenBell:        (2 + 2*wittenBell) / (3 + 2),
		lm.WittenBellBackoff: 2.0 / (3 + 2),
		lm.KneserNey:         (2-1.0)/3 + (1+0.5)/3*kneserNey,
	} {
		got := log10s(train(t, 2, smoothing, "a b", "a a b"), false, []string{"a", "b"})[1]
		if math.Abs(got-math.Log10(want)) > 1e-6 {
			t.Errorf("smoothing %d: P(b | a) is %g, want %g", smoothing, math.Pow(10, got), want)
		}
	}
}

func TestPerplexityEqualsIRSTLM(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	zipf := rand.NewZipf(random, 1.3, 2, 40)
	sentences := make([]string, 2200)
	for i := range sentences {
		for range 1 + random.IntN(12) {
			sentences[i] += fmt.Sprintf("w%d ", zipf.Uint64())
		}
	}
	m := train(t, 3, lm.KneserNey, sentences[200:]...)
	var arpa, heldOut bytes.Buffer
	var tally lm.Tally
	for _, sentence := range sentences[:200] {
		m.Score(strings.Fields(sentence), &tally)
		fmt.Fprintf(&heldOut, "<s> %s</s>\n", sentence)
	}
	if err := m.WriteARPA(&arpa); err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	for name, content := range map[string][]byte{"model.arpa": arpa.Bytes(), "text": heldOut.Bytes()} {
		if err := os.WriteFile(filepath.Join(dir, name), content, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	said := testenv.Run(t, "irstlm", dir, "irstlm", "compile-lm", "model.arpa", "--eval=text")
	figure := regexp.MustCompile(` PP=([0-9.]+)`).FindStringSubmatch(said)
	if figure == nil {
		t.Fatal(said)
	}
	want, _ := strconv.ParseFloat(figure[1], 64)
	if _, got := tally.Perplexity(); math.Abs(got-want) > 0.0051 {
		t.Errorf("got %g, and IRSTLM says %s", got, said)
	}
}

func TestSpellingTellsTheClassOfNewWords(t *testing.T) {
	var corpus []lm.Sentence
	for _, stem := range strings.Fields("bal cor dun fel gar hol jor kel lam mor nor pel ros sel tor") {
		corpus = append(corpus, lm.Sentence{
			Words:    []string{stem + "ova", stem + "ing", stem + "ville"},
			Entities: []lm.Entity{{Type: "PER", End: 1}, {Type: "LOC", Start: 2, End: 3}},
		})
	}
	m, err := lm.TrainEntities(corpus, lm.Nested)
	if err != nil {
		t.Fatal(err)
	}
	for word, want := range map[string]string{"Wixova": "PER", "wixville": "LOC", "wixing": ""} {
		readings, _, known := m.Lookup(word, nil)
		best := 0
		for class, reading := range readings {
			if reading.Score > readings[best].Score {
				best = class
			}
		}
		if known || m.Type(best) != want {
			t.Errorf("%s reads best as %q, want %q", word, m.Type(best), want)
		}
	}
}

func TestBadEntityCorpora(t *testing.T) {
	words := []string{"a", "b"}
	for want, sentence := range map[string]lm.Sentence{
		"no entities":  {Words: words},
		"out of place": {Words: words, Entities: []lm.Entity{{Type: "X", End: 2}, {Type: "X", Start: 1, End: 2}}},
	} {
		if _, err := lm.TrainEntities([]lm.Sentence{sentence}, lm.Nested); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func ExampleCounter() {
	counter, _ := lm.NewCounter(2)
	counter.Add([]string{"the", "talks", "ended"})
	counter.Add([]string{"the", "talks", "began"})
	model, _ := counter.Estimate(lm.WittenBell)

	var tally lm.Tally
	model.Score([]string{"the", "talks", "failed"}, &tally)
	perplexity, _ := tally.Perplexity()
	fmt.Printf("perplexity %.2f, unknown %v\n", perplexity, tally.Unknown)
	// Output: perplexity 2.03, unknown map[failed:1]
}
