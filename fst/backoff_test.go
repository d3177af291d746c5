package fst

import (
	"math"
	"slices"
	"strings"
	"testing"
)

// Package lm tests these automata against the rule of back-off.

func TestBackoffKeepsWeightsInEachLayout(t *testing.T) {
	for _, c := range []struct {
		labels  Label
		divisor float32
		want    shape
	}{{50, 4, shape{unit: 0.25}}, {50, 3, shape{}}, {1200, 3, shape{weightPerCell: true}}} {
		weight := func(label Label) float32 { return -float32(label) / c.divisor }
		histories := [][]NGram{make([]NGram, c.labels), nil}
		for label := range c.labels {
			histories[0][label] = NGram{Label: label, Weight: weight(label), IsState: label == 1, Backoff: -2}
			if label%5 == 0 {
				histories[1] = append(histories[1], NGram{Label: label, Weight: 2 * weight(label)})
			}
		}
		b := backoffBuilder{histories: slices.Values(histories), mostDistinct: 1250}
		data, err := b.build(1, 0.25)
		if err != nil {
			t.Fatal(err)
		}
		a, err := ViewAutomaton(data)
		if err != nil || a.unit != c.want.unit || a.weightPerCell != c.want.weightPerCell {
			t.Fatalf("got %v and the shape %+v, want %+v", err, a.shape, c.want)
		}
		for label := range c.labels {
			want := weight(label) - 2
			if label%5 == 0 {
				want = 2 * weight(label)
			}
			if got, to := a.Step(a.Start(), label); got != want || (to == a.Start()) != (label == 1) {
				t.Fatalf("label %d weighs %g, want %g, and leads to %d", label, got, want, to)
			}
		}
	}
}

func TestBackoffRefusals(t *testing.T) {
	state := []NGram{{Label: 0}, {Label: 1, IsState: true}}
	for want, histories := range map[string][][]NGram{
		"fewer histories":     {state},
		"more histories":      {state, nil, nil},
		"label 2 is not":      {state, {{Label: 2}}},
		"two n-grams":         {state, {{Label: 1}, {Label: 0}, {Label: 1}}},
		"must have from 1 to": {nil},
	} {
		if _, err := BuildBackoff(slices.Values(histories), 1, 0); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestQuantiseRefusesOtherAutomata(t *testing.T) {
	for want, spoil := range map[string]func(*Builder){
		"not a back-off": func(b *Builder) { b.AddArc(1, 0, 1, 0) },
		"not finite":     func(b *Builder) { b.AddArc(1, 1, 1, float32(math.Inf(-1))) },
	} {
		var b Builder
		b.AddState()
		b.SetFailure(b.AddState(), 0, -1)
		b.AddArc(0, 1, 1, -1)
		spoil(&b)
		a, err := b.Build()
		if err == nil {
			_, err = a.Quantise()
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// FuzzViewQuantised checks that viewing never crashes, and that it refuses data of the wrong length.
func FuzzViewQuantised(f *testing.F) {
	exact, _ := BuildBackoff(slices.Values([][]NGram{{{Label: 0}, {Label: 1, IsState: true}}, {{Label: 0, Weight: -1}}}), 1, 0)
	a, _ := ViewAutomaton(exact)
	seed, err := a.Quantise()
	if err != nil {
		f.Fatal(err)
	}
	f.Add(seed)
	f.Fuzz(func(t *testing.T, data []byte) {
		_, err := ViewAutomaton(data)
		if _, longer := ViewAutomaton(append(slices.Clone(data), 0)); err == nil && longer == nil {
			t.Error("a further byte went unnoticed")
		}
	})
}
