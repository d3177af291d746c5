package lattice_test

import (
	"errors"
	"maps"
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/testkit/lattest"
	"github.com/lattent/lattent/lattice"
)

// model is an n-gram model with arbitrary scores, whose state has ten bits for each word of history.
type model struct {
	l        *lattice.Lattice
	order    int
	backsOff bool   // scores are a weight for the history plus one for the word
	lacks    string // a word with no score
}

func (m model) Start() fst.State { return 0 }

func (m model) Step(state fst.State, word int32) (float32, fst.State) {
	if m.l.Kinds[word] != lattice.Word {
		return 0, state
	}
	next, score := (state<<10|fst.State(word))%(1<<(10*(m.order-1))), -float32((state+1)*fst.State(word+3)%11)/2
	if m.backsOff {
		score = m.Final(state) - float32(word)
	}
	if m.l.Words[word] == m.lacks {
		score = float32(math.Inf(-1))
	}
	return score, next
}

func (m model) Final(state fst.State) float32 { return -float32(state%7+1) / 2 }

func TestExpandEqualsBruteForce(t *testing.T) {
	weights := rapid.SampledFrom([]float64{-1, 0, 0.5, 1})
	rapid.Check(t, func(t *rapid.T) {
		l := lattest.Lattices().Draw(t, "lattice")
		m := model{l, rapid.IntRange(1, 4).Draw(t, "order"), rapid.Bool().Draw(t, "backs off"), rapid.SampledFrom([]string{"", "e"}).Draw(t, "lacks")}
		keep, weight, want := weights.Draw(t, "keep"), weights.Draw(t, "weight"), map[reading]int{}
		for _, path := range lattest.Paths(l) {
			state, total := m.Start(), float32(0)
			for _, link := range path {
				score, next := m.Step(state, l.Links[link].Word)
				state, total = next, total+score
			}
			if r := read(l, path); !math.IsInf(float64(total), -1) {
				r.lm = keep*r.lm + weight*float64(total+m.Final(state))
				want[r]++
			}
		}
		expanded, err := l.Expand(m, keep, weight, 1000)
		if len(want) == 0 && errors.Is(err, lattice.ErrNoPath) {
			return
		}
		if got := readings(result(t)(expanded, err)); !maps.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestExpandSplitsNothingWhereEveryHistoryBacksOff(t *testing.T) {
	for _, l := range recognised(t) {
		expanded := result(t)(l.Expand(model{l: l, order: 2, backsOff: true}, 0, 1, 1_000_000))
		if expanded.NumNodes() > l.NumNodes() || len(expanded.Links) > len(l.Links) {
			t.Errorf("%s: %d links became %d", l.ID, len(l.Links), len(expanded.Links))
		}
	}
}

func TestExpandRefusesPastItsLimit(t *testing.T) {
	l := recognised(t)[0]
	if _, err := l.Expand(model{l: l, order: 3}, 0, 1, len(l.Links)); !errors.Is(err, lattice.ErrLimit) {
		t.Errorf("got %v, want ErrLimit", err)
	}
}
