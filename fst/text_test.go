package fst

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/internal/testkit/testenv"
)

const phi = 99

// openFstScore returns OpenFst's score for a sentence, which is -Inf if it is not accepted.
func openFstScore(t *testing.T, a *Automaton, sentence []Label) float32 {
	t.Helper()
	var automaton, chain bytes.Buffer
	if err := a.WriteText(&automaton, phi); err != nil {
		t.Fatal(err)
	}
	for i, label := range sentence {
		fmt.Fprintln(&chain, i, i+1, label)
	}
	fmt.Fprintln(&chain, len(sentence))
	dir := t.TempDir()
	run := func(command string) string { return testenv.Run(t, "libfst-tools", dir, strings.Fields(command)...) }
	for name, text := range map[string][]byte{"a": automaton.Bytes(), "b": chain.Bytes()} {
		if err := os.WriteFile(filepath.Join(dir, name), text, 0o600); err != nil {
			t.Fatal(err)
		}
		run("fstcompile --acceptor " + name + " " + name + ".fst")
	}
	run("fstcompose b.fst a.fst both.fst")
	distances := strings.Fields(run("fstshortestdistance --reverse both.fst"))
	if len(distances) == 0 {
		return float32(math.Inf(-1))
	}
	cost, err := strconv.ParseFloat(distances[1], 32)
	if err != nil {
		t.Fatal(err)
	}
	return float32(-cost)
}

// spellOut returns a sentence's score, and the sentence with phi for each failure arc that it takes.
func (m model) spellOut(sentence []Label) (score float32, withFailures []Label) {
	state := m.start
	for _, label := range append(sentence, Final) {
		weight, next := m.step(state, label)
		score += weight
		if next < 0 {
			return score, nil
		}
		for _, ok := m.states[state].arcs[label]; !ok; _, ok = m.states[state].arcs[label] {
			withFailures, state = append(withFailures, phi), m.states[state].failure
		}
		withFailures, state = append(withFailures, label), next
	}
	return score, withFailures[:len(withFailures)-1]
}

func TestOpenFstGivesTheSameScores(t *testing.T) {
	type example struct {
		model
		automaton *Automaton
		sentence  []Label
	}
	examples := rapid.Custom(func(t *rapid.T) example {
		m := drawModel(t, 4)
		return example{m, m.build(t), rapid.SliceOfN(rapid.Uint32Range(1, 3), 0, 5).Draw(t, "sentence")}
	})
	accepted := 0
	for seed := range 25 {
		e := examples.Example(seed)
		want, withFailures := e.spellOut(e.sentence)
		expanded, err := e.automaton.Expand()
		if err != nil {
			t.Fatal(err)
		}
		if got := openFstScore(t, expanded, e.sentence); got != want {
			t.Errorf("seed %d, expanded: got %v, want %v", seed, got, want)
		}
		if withFailures != nil {
			accepted++
			if openFstScore(t, e.automaton, withFailures) != want {
				t.Errorf("seed %d: %v does not score %v", seed, withFailures, want)
			}
		}
	}
	if accepted < 5 {
		t.Errorf("only %d sentences were accepted", accepted)
	}
}

func TestFailureArcLabelledZeroIsAnEpsilon(t *testing.T) {
	var b Builder
	root, next := b.AddState(), b.AddState()
	b.SetFailure(next, root, -2)
	b.AddArc(root, next, 1, -1)
	b.AddArc(root, root, Final, -3)
	a, err := b.Build()
	if err != nil {
		t.Fatal(err)
	}
	var text strings.Builder
	if err := a.WriteText(&text, 0); err != nil || text.String() != "0\t3\n0\t1\t1\t1\n1\t0\t0\t2\n" {
		t.Errorf("got %q, %v", text.String(), err)
	}
}

func TestSuggestedUnitChangesNoWeight(t *testing.T) {
	for name, weights := range map[string][]float32{
		"multiples": {-1.25, 0, 3.5}, "others": {-1.25, 0.1}, "too large": {1 << 40, -0.25},
	} {
		var b Builder
		b.SuggestUnit(0.25)
		b.AddState()
		for label, weight := range weights {
			b.AddArc(0, 0, Label(label), weight)
		}
		built, err := b.Build()
		if err != nil {
			t.Fatal(err)
		}
		a, err := ViewAutomaton(built.Bytes())
		if err != nil || (len(a.weights) == 0) != (name == "multiples") {
			t.Fatalf("%s: %v, with %d weights in the table", name, err, len(a.weights))
		}
		for label, want := range weights {
			if got, _ := a.Step(a.Start(), Label(label)); got != want {
				t.Errorf("%s: got %g, want %g", name, got, want)
			}
		}
	}
}
