package fst_test

import (
	"testing"

	"github.com/lattent/lattent/fst"
)

func TestDepthCountsTheFailureArcsLeft(t *testing.T) {
	var b fst.Builder
	root, short, long := b.AddState(), b.AddState(), b.AddState()
	b.SetFailure(short, root, -1)
	b.SetFailure(long, short, -1)
	b.SetStart(long)
	for label, states := range map[fst.Label][]int{1: {root}, 2: {root, short}, 3: {root, long}} {
		for _, state := range states {
			b.AddArc(state, root, label, -1)
		}
	}
	a, err := b.Build()
	if err != nil {
		t.Fatal(err)
	}
	for label, want := range map[fst.Label]int{1: 0, 2: 1, 3: 2, 99: 0} {
		if got := a.Depth(a.Start(), label); got != want {
			t.Errorf("label %d: got %d, want %d", label, got, want)
		}
	}
}
