package lm_test

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/testkit/lmtest"
	"github.com/lattent/lattent/lm"
)

// zipfText has words that depend on the one before.
func zipfText(seed uint64, sentences int, words uint64) []string {
	random := rand.New(rand.NewPCG(seed, 0))
	zipf, text := rand.NewZipf(random, 1.2, 2, words-1), make([]string, sentences)
	for i := range text {
		word := uint64(0)
		for range 1 + random.IntN(8) {
			word = (zipf.Uint64() + word%3*seed) % words
			text[i] += fmt.Sprintf("w%d ", word)
		}
	}
	return text
}

func plainOf(t interface{ Fatal(...any) }, m *lm.Model) plainModel {
	var text bytes.Buffer
	if err := m.WriteARPA(&text); err != nil {
		t.Fatal(err)
	}
	return parsePlainly(text.String())
}

// lossOf drops one n-gram, and sums the relative entropy over the whole vocabulary.
func (p plainModel) lossOf(gram string, vocabulary []string) float64 {
	words := strings.Fields(gram)
	history, chance := words[:len(words)-1:len(words)-1], 1.0
	for i, word := range history {
		if word == "<s>" {
			chance *= math.Pow(10, p["</s>"][0])
		} else {
			chance *= math.Pow(10, p.score(history[:i+1]))
		}
	}
	var before, lower []float64 // of the words that then back off
	var mass, lowerMass, entropy float64
	for _, word := range vocabulary {
		longer := append(history, word) //nolint:gocritic // a new slice each time
		if _, listed := p[strings.Join(longer, " ")]; !listed || word == words[len(history)] {
			before, lower = append(before, math.Pow(10, p.score(longer))), append(lower, math.Pow(10, p.score(longer[1:])))
			mass, lowerMass = mass+before[len(before)-1], lowerMass+lower[len(lower)-1]
		}
	}
	for i, probability := range before {
		entropy += probability * math.Log(probability/(lower[i]*mass/lowerMass))
	}
	return math.Expm1(chance * entropy)
}

func TestPruningFollowsTheDefinition(t *testing.T) {
	m := train(t, 3, lm.KneserNey, zipfText(1, 400, 25)...)
	plain, worth := plainOf(t, m), map[string]float64{}
	for gram := range plain {
		words, loss := strings.Fields(gram), math.Inf(1)
		if len(words) > 1 {
			loss = plain.lossOf(gram, m.Words())
		}
		for i := range words {
			prefix := strings.Join(words[:i+1], " ")
			worth[prefix] = max(worth[prefix], loss)
		}
	}
	for _, threshold := range []float64{0, 1e-6, 1e-4, 1e-3, 10} {
		pruned, err := m.Prune(threshold)
		if err != nil {
			t.Fatal(err)
		}
		checkSumsToOne(t, pruned.Automaton(), 1e-5)
		kept := plainOf(t, pruned)
		for gram, loss := range worth {
			values, isKept := kept[gram]
			if isKept && (loss < 0.99*threshold || values[0] != plain[gram][0]) || !isKept && loss > 1.01*threshold {
				t.Fatalf("at %g, %q is worth %g, and has %v", threshold, gram, loss, values)
			}
		}
	}
	for _, size := range []int{len(m.Words()), 100, 500, len(plain)} {
		pruned, err := m.PruneTo(size)
		if err != nil {
			t.Fatal(err)
		}
		if got := len(plainOf(t, pruned)); got > size || got < size*97/100 {
			t.Errorf("asked for %d n-grams, got %d", size, got)
		}
	}
}

// checkQuantised compares every method of the two automata, and returns the largest error of a weight.
func checkQuantised(t interface{ Fatalf(string, ...any) }, m *lm.Model) (worst float64) {
	small, err := m.Quantise()
	var file bytes.Buffer
	if err == nil {
		_, err = small.WriteTo(&file)
	}
	if err == nil {
		small, err = lm.Read(&file, "small.lm")
	}
	if err != nil {
		t.Fatalf("%v", err)
	}
	a, q := m.Automaton(), small.Automaton()
	paired := map[fst.State]fst.State{0: 0}
	byLabel := func(x, y fst.Arc) int { return int(x.Label) - int(y.Label) }
	for queue := []fst.State{0}; len(queue) > 0; queue = queue[1:] {
		s := queue[0]
		arcs, got := slices.SortedFunc(a.Arcs(s), byLabel), slices.SortedFunc(q.Arcs(paired[s]), byLabel)
		backoff, failure, fails := a.Failure(s)
		gotBackoff, gotFailure, gotFails := q.Failure(paired[s])
		if len(got) != len(arcs) || gotFailure != paired[failure] || gotFails != fails {
			t.Fatalf("state %d has %v, want %v, or fails elsewhere", s, got, arcs)
		}
		worst = max(worst, math.Abs(float64(gotBackoff-backoff)))
		for i, arc := range arcs {
			if _, seen := paired[arc.To]; !seen {
				paired[arc.To], queue = got[i].To, append(queue, arc.To)
			}
			if got[i].Label != arc.Label || got[i].To != paired[arc.To] || s == 0 && got[i].Weight != arc.Weight {
				t.Fatalf("state %d has %v, want %v", s, got[i], arc)
			}
			worst = max(worst, math.Abs(float64(got[i].Weight-arc.Weight)))
		}
	}
	if len(slices.Collect(q.States())) != len(paired) || q.Start() != paired[a.Start()] {
		t.Fatalf("the states differ")
	}
	labels := fst.Label(len(m.Words()))
	for s, twin := range paired {
		for label := s % 7; label <= labels; label += 1 + label/8 {
			want, to := a.Step(s, label)
			got, gotTo := q.Step(twin, label)
			if gotTo != paired[to] || math.Abs(float64(got-want)) > float64(m.Order())*worst+1e-4 || q.Depth(twin, label) != a.Depth(s, label) {
				t.Fatalf("state %d, label %d: got %g to %d, want %g to %d", s, label, got, gotTo, want, paired[to])
			}
		}
	}
	return worst
}

func TestQuantisingChangesOnlyWeights(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		if worst := checkQuantised(t, lmtest.WordModels().Draw(t, "model")); worst > 0.01 {
			t.Fatalf("a weight errs by %g", worst)
		}
	})
	large := train(t, 4, lm.KneserNey, zipfText(2, 3000, 2000)...)
	pruned, err := large.PruneTo(5000) // some suffixes go
	if err != nil {
		t.Fatal(err)
	}
	outlier := readARPA(t, strings.Replace(tiny, "-0.1\t<s> café", "-99\t<s> café", 1))
	for _, m := range []*lm.Model{large, pruned, outlier} {
		if worst := checkQuantised(t, m); worst > 0.15 {
			t.Errorf("a weight errs by %g", worst)
		}
	}
}

func TestFittedWeightsBeatAGrid(t *testing.T) {
	models := []*lm.Model{train(t, 2, lm.KneserNey, zipfText(1, 500, 30)...), train(t, 3, lm.KneserNey, zipfText(7, 500, 40)...)}
	var text [][]string
	for _, sentence := range slices.Concat(zipfText(1, 60, 30), zipfText(7, 20, 40), []string{"w1 unheard w2"}) {
		text = append(text, strings.Fields(sentence))
	}
	perplexityAt := func(first float64) float64 {
		var sum, events float64
		for _, sentence := range text {
			words := append(slices.Clone(sentence), "</s>")
			scores := [][]float64{log10s(models[0], true, words), log10s(models[1], true, words)}
			for i, word := range words {
				probability := 0.0
				for j, weight := range []float64{first, 1 - first} {
					if _, match := models[j].Lookup(word); match == lm.Exact {
						probability += weight * math.Pow(10, scores[j][i])
					}
				}
				if probability > 0 {
					sum, events = sum+math.Log(probability), events+1
				}
			}
		}
		return math.Exp(-sum / events)
	}
	weights, perplexity, err := lm.FitWeights(models, slices.Values(text))
	if err != nil || math.Abs(weights[0]+weights[1]-1) > 1e-9 || math.Abs(perplexity-perplexityAt(weights[0])) > 1e-4 {
		t.Fatalf("got %v, %g and %v", weights, perplexity, err)
	}
	for first := 0.02; first < 1; first += 0.02 {
		if other := perplexityAt(first); other < perplexity-1e-4 {
			t.Errorf("the weights %v give %g, and %g gives %g", weights, perplexity, first, other)
		}
	}
}
