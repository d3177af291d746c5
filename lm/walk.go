package lm

import (
	"cmp"
	"slices"

	"github.com/lattent/lattent/fst"
)

// An entry is an n-gram as a model's automaton holds it.
type entry struct {
	fst.Arc
	// lower is the word's score after the history less its oldest word.
	lower float32
	// isState says that the arc leads to the n-gram's own state, and not to that of a suffix.
	isState bool
}

// A walker recovers a model's n-grams, depth first. It holds only those of the histories on its path.
type walker struct {
	*Model
	words   []fst.Label // the path
	entries [MaxOrder + 1][]entry
}

// enter returns the n-grams of the state that the path leads to, by label.
func (w *walker) enter(s fst.State) []entry {
	entries := w.entries[len(w.words)][:0]
	_, failure, fails := w.automaton.Failure(s)
	for arc := range w.automaton.Arcs(s) {
		if w.facts.Closed && arc.Label == unknownLabel {
			continue
		}
		e, suffix := entry{Arc: arc}, root
		if fails {
			e.lower, suffix = w.automaton.Step(failure, arc.Label)
		}
		e.isState = arc.To != suffix
		entries = append(entries, e)
	}
	slices.SortFunc(entries, func(x, y entry) int { return cmp.Compare(x.Label, y.Label) })
	w.entries[len(w.words)] = entries
	return entries
}

// visit calls found with each n-gram up to an order that goes on from a state, before those that go on from it.
func (w *walker) visit(s fst.State, order int, found func(words []fst.Label, e entry)) {
	for _, e := range w.enter(s) {
		w.words = append(w.words, e.Label)
		found(w.words, e)
		if e.isState && len(w.words) < order {
			w.visit(e.To, order, found)
		}
		w.words = w.words[:len(w.words)-1]
	}
}

// walk calls found with each of the model's n-grams up to an order, sorted by their labels.
func (m *Model) walk(order int, found func(words []fst.Label, e entry)) {
	(&walker{Model: m}).visit(root, order, found)
}
