package lm

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/lattent/lattent/fst"
)

func TestPrunedModelSumsToOneAndKeepsWhatMatters(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var sentences []Sentence
	for range 2000 {
		word := func() string { return strconv.Itoa(random.IntN(40)) }
		sentences = append(sentences, Sentence{Words: []string{word(), word(), "new", "york", word(), "today"}, Entities: []Entity{{"DATE", 5, 6}}})
	}
	const most = 200
	m, err := TrainPruned(sentences, most)
	if err != nil {
		t.Fatal(err)
	}
	a, arcs := m.Words().Automaton(), 0
	for state := range a.States() {
		sum := 0.0
		for label := range fst.Label(m.vocabulary.Len()) {
			if score, _ := a.Step(state, label); label < m.Tag(Outside) || label >= m.Tag(m.Classes()) {
				sum += math.Exp(float64(score))
			}
		}
		if math.Abs(sum-1) > 1e-3 {
			t.Errorf("the state %d sums to %g", state, sum)
		}
		for range a.Arcs(state) {
			arcs++
		}
	}
	if arcs > most || arcs < most/2 {
		t.Errorf("there are %d n-grams, and should be nearly %d", arcs, most)
	}
	score := func(words ...string) float64 { return m.Words().Score(words, new(Tally)) }
	if kept, broken := score("1", "2", "new", "york", "3"), score("1", "2", "york", "new", "3"); kept < broken+5 {
		t.Errorf("the usual order scores %g, and the other %g", kept, broken)
	}
}
