// Package lattest makes small random lattices for tests, and lists their paths by brute force.
package lattest

import (
	"math"
	"slices"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/lattice"
)

// Words are the words of the random lattices.
var Words = []string{"a", "b", "c", "d", "e"}

// Lattices draws lattices of up to 8 nodes, with nulls, fillers and parallel links, with times or without.
// Scores are in halves, so that rounding cannot flip a tie.
func Lattices() *rapid.Generator[*lattice.Lattice] {
	return rapid.Custom(func(t *rapid.T) *lattice.Lattice {
		b := lattice.Builder{Header: lattice.Header{ID: "random", Source: "random", HasLM: true}}
		nodes, timed := rapid.IntRange(1, 8).Draw(t, "nodes"), rapid.Bool().Draw(t, "timed")
		for node := range nodes {
			b.AddNode(math.NaN())
			if timed {
				b.SetTime(int32(node), float64(node)/4)
			}
		}
		symbols, halves := rapid.SampledFrom(slices.Concat(Words, []string{"", "<sil>"})), rapid.IntRange(-12, 0)
		add := func(from, to int) {
			b.AddLink(lattice.Link{
				From: int32(from), To: int32(to), Word: b.Word(symbols.Draw(t, "word")),
				Acoustic: float32(halves.Draw(t, "acoustic")) / 2, LM: float32(halves.Draw(t, "lm")) / 2,
			})
		}
		for from := range nodes - 1 {
			add(from, from+1)
			for range rapid.IntRange(0, 2).Draw(t, "more links") {
				add(from, rapid.IntRange(from+1, nodes-1).Draw(t, "to"))
			}
		}
		l, err := b.Build(0, int32(nodes-1))
		if err != nil {
			t.Fatal(err)
		}
		return l
	})
}

// Paths lists every path of a lattice.
func Paths(l *lattice.Lattice) []lattice.Path {
	var paths []lattice.Path
	var extend func(path lattice.Path, node int32)
	extend = func(path lattice.Path, node int32) {
		if node == l.End() {
			paths = append(paths, slices.Clone(path))
		}
		for i, link := range l.Leaving(node) {
			extend(append(path, l.First[node]+int32(i)), link.To)
		}
	}
	extend(nil, 0)
	return paths
}

// Sum adds up the scores of a path's links.
func Sum(scores []float64, path lattice.Path) float64 {
	sum := 0.0
	for _, link := range path {
		sum += scores[link]
	}
	return sum
}
