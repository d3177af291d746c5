package fst

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
)

// WriteText writes the automaton as an acceptor in AT&T text, for OpenFst's `fstcompile --acceptor`.
// Labels are numbers and weights are negated into costs. Failure arcs get the label phi, which no other arc
// should have; 0 makes them epsilons. OpenFst's ordinary composition does not know failure arcs: give it the automaton that Expand returns.
func (a *Automaton) WriteText(w io.Writer, phi Label) error {
	// The format takes the state on the first line as the start.
	states, numbers := []State{a.start}, map[State]int{a.start: 0}
	for s := range a.States() {
		if s != a.start {
			numbers[s], states = len(states), append(states, s)
		}
	}
	out := bufio.NewWriter(w)
	for number, s := range states {
		arcs := slices.SortedFunc(a.Arcs(s), func(x, y Arc) int { return cmp.Compare(x.Label, y.Label) })
		weight, to, fails := a.Failure(s)
		if fails {
			fmt.Fprintf(out, "%d\t%d\t%d\t%g\n", number, numbers[to], phi, 0-weight)
		} else if len(arcs) == 0 {
			fmt.Fprintf(out, "%d\tInfinity\n", number)
		}
		for _, arc := range arcs {
			if arc.Label == Final {
				fmt.Fprintf(out, "%d\t%g\n", number, 0-arc.Weight)
			} else {
				fmt.Fprintf(out, "%d\t%d\t%d\t%g\n", number, numbers[arc.To], arc.Label, 0-arc.Weight)
			}
		}
	}
	return out.Flush()
}

// Expand returns an equivalent automaton without failure arcs. It has up to states × labels arcs.
func (a *Automaton) Expand() (*Automaton, error) {
	var b Builder
	numbers := map[State]int{}
	for s := range a.States() {
		numbers[s] = b.AddState()
	}
	for s := range a.States() {
		for label := range a.labels {
			if weight, to := a.Step(s, label); !math.IsInf(float64(weight), -1) {
				b.AddArc(numbers[s], numbers[to], label, weight)
			}
		}
	}
	b.SetStart(numbers[a.start])
	return b.Build()
}
