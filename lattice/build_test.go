package lattice_test

import (
	"errors"
	"maps"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/internal/testkit/lattest"
	"github.com/lattent/lattent/lattice"
)

func TestBuildSortsAndTrims(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l := lattest.Lattices().Draw(t, "lattice")
		b, nodes := &lattice.Builder{Header: l.Header}, make([]int32, l.NumNodes()+2)
		for _, word := range l.Words {
			b.Word(word)
		}
		for i := range nodes {
			nodes[i] = b.AddNode(math.NaN())
		}
		nodes = rapid.Permutation(nodes).Draw(t, "nodes")
		for node, time := range l.Times {
			b.SetTime(nodes[node], time)
		}
		deadEnd, unreached := l.End()+1, l.End()+2
		useless := []lattice.Link{{To: deadEnd}, {From: unreached, To: l.End()}, {To: l.End(), LM: float32(math.Inf(-1))}}
		for _, link := range rapid.Permutation(slices.Concat(l.Links, useless)).Draw(t, "links") {
			link.From, link.To = nodes[link.From], nodes[link.To]
			b.AddLink(link)
		}
		built := result(t)(b.Build(nodes[0], nodes[l.End()]))
		if !maps.Equal(readings(built), readings(l)) || len(built.Links) != len(l.Links) || !slices.Equal(built.Times, l.Times) {
			t.Fatalf("got %+v, want %+v", built, l)
		}
	})
}

func buildThreeNodes(links ...lattice.Link) (*lattice.Lattice, error) {
	var b lattice.Builder
	for node := range 3 {
		b.AddNode(float64(node))
	}
	for _, link := range links {
		b.AddLink(link)
	}
	return b.Build(0, 2)
}

func TestBuildNamesAFaultyLink(t *testing.T) {
	for name, link := range map[string]lattice.Link{
		"cycle":        {From: 1, To: 0},
		"loop":         {From: 1, To: 1},
		"missing node": {From: 1, To: 3},
		"unknown word": {From: 1, To: 2, Word: 1},
		"NaN":          {From: 1, To: 2, Acoustic: float32(math.NaN())},
		"+Inf":         {From: 1, To: 2, LM: float32(math.Inf(1))},
	} {
		_, err := buildThreeNodes(lattice.Link{To: 1}, link, lattice.Link{From: 1, To: 2})
		if fault, ok := errors.AsType[*lattice.LinkError](err); !ok || fault.Link != 1 {
			t.Errorf("%s: got %v, want a fault of link 1", name, err)
		}
	}
}

func TestBuildNeedsAPath(t *testing.T) {
	for _, link := range []lattice.Link{{To: 1}, {From: 2}, {To: 2, Acoustic: float32(math.Inf(-1))}} {
		if _, err := buildThreeNodes(link); !errors.Is(err, lattice.ErrNoPath) {
			t.Errorf("%+v: got %v, want ErrNoPath", link, err)
		}
	}
}

func TestResetLeavesABuiltLatticeAlone(t *testing.T) {
	var b lattice.Builder
	build := func(word string) *lattice.Lattice {
		b.Reset()
		b.AddLink(lattice.Link{From: b.AddNode(0), To: b.AddNode(1), Word: b.Word(word)})
		return result(t)(b.Build(0, 1))
	}
	first, second := build("one"), build("two")
	if !slices.Equal(first.Words, []string{"", "one"}) || !slices.Equal(second.Words, []string{"", "two"}) {
		t.Errorf("got %q and %q", first.Words, second.Words)
	}
}
