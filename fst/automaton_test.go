package fst

import (
	"cmp"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// A model is an automaton made of maps. Arcs lead to its own state numbers.
type model struct {
	states []modelState
	start  int
	labels []Label // those that arcs may have, and some that none has
}

type modelState struct {
	arcs    map[Label]Arc
	failure int // -1 for none
	weight  float32
}

// drawModel gives weights in halves, so that sums are exact. States are empty, small, hashed or full.
func drawModel(t *rapid.T, labelLimits ...uint32) model {
	random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	limit := rapid.SampledFrom(labelLimits).Draw(t, "label limit")
	m := model{states: make([]modelState, rapid.IntRange(1, 12).Draw(t, "states")), labels: []Label{Final, limit - 1}}
	m.start = random.IntN(len(m.states))
	for range min(4*uint64(limit), 300) {
		m.labels = append(m.labels, random.Uint32N(limit))
	}
	weight := func() float32 { return -float32(random.IntN(40)) / 2 }
	for i := range m.states {
		m.states[i] = modelState{map[Label]Arc{}, random.IntN(i+1) - 1, weight()}
		for range []int{0, 1, 3, 9, 30, 1000}[random.IntN(6)] {
			label := m.labels[random.IntN(len(m.labels))]
			m.states[i].arcs[label] = Arc{label, weight(), State(random.IntN(len(m.states)))}
		}
	}
	m.labels = append(m.labels, limit, limit+1, math.MaxUint32)
	return m
}

func (m model) step(state int, label Label) (weight float32, to int) {
	for ; state >= 0; state = m.states[state].failure {
		if arc, ok := m.states[state].arcs[label]; ok {
			return weight + arc.Weight, int(arc.To)
		}
		weight += m.states[state].weight
	}
	return float32(math.Inf(-1)), -1
}

func (m model) build(t *rapid.T) *Automaton {
	var b Builder
	for i, state := range m.states {
		b.AddState()
		if state.failure >= 0 {
			b.SetFailure(i, state.failure, state.weight)
		}
	}
	for i, state := range slices.Backward(m.states) {
		for _, arc := range state.arcs {
			b.AddArc(i, int(arc.To), arc.Label, arc.Weight)
		}
	}
	b.SetStart(m.start)
	a, err := b.build(rapid.Bool().Draw(t, "weight per cell"))
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func (m model) checkSteps(t *rapid.T, a *Automaton) {
	states := slices.Collect(a.States())
	if len(states) != len(m.states) || a.Start() != states[m.start] {
		t.Fatalf("the states are %v, starting at %d", states, a.Start())
	}
	for i, s := range states {
		for _, label := range m.labels {
			want, wantTo := m.step(i, label)
			if got, to := a.Step(s, label); got != want || wantTo >= 0 && to != states[wantTo] {
				t.Fatalf("state %d, label %d: got %v to %d, want %v to %d", i, label, got, slices.Index(states, to), want, wantTo)
			}
		}
	}
}

var allLabelLimits = []uint32{1, 2, 8, 9, 15, 16, 63, 300, 70_000, maxLabel + 1}

func TestStepEqualsTheModel(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := drawModel(t, allLabelLimits...)
		a := m.build(t)
		m.checkSteps(t, a)
		offset := rapid.IntRange(0, 8).Draw(t, "misalignment")
		viewed, err := ViewAutomaton(append(make([]byte, offset), a.Bytes()...)[offset:])
		if err != nil {
			t.Fatal(err)
		}
		m.checkSteps(t, viewed)
	})
}

func TestStepWithAndWeighEachEqualStep(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a := drawModel(t, allLabelLimits...).build(t)
		var got, want []Arc
		for state := range a.States() {
			for _, label := range rapid.SliceOfN(rapid.Uint32Max(20), 0, 6).Draw(t, "labels") {
				weight, next := a.Step(state, label)
				last := Arc{Label: label}
				last.Weight, last.To = a.Step(0, label)
				if found, to := a.StepWith(state, last); found != weight || to != next {
					t.Fatalf("label %d in state %d: got %v to %d, want %v to %d", label, state, found, to, weight, next)
				}
				got, want = append(got, Arc{label, last.Weight, state}), append(want, Arc{label, weight, state})
			}
		}
		a.WeighEach(got)
		if !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestArcsAndFailuresEqualTheModel(t *testing.T) {
	byLabel := func(a, b Arc) int { return cmp.Compare(a.Label, b.Label) }
	rapid.Check(t, func(t *rapid.T) {
		m := drawModel(t, allLabelLimits...)
		a := m.build(t)
		states := slices.Collect(a.States())
		for i, state := range m.states {
			want := slices.SortedFunc(maps.Values(state.arcs), byLabel)
			for j := range want {
				want[j].To = states[want[j].To]
			}
			if got := slices.SortedFunc(a.Arcs(states[i]), byLabel); !slices.Equal(got, want) {
				t.Fatalf("state %d: got %v, want %v", i, got, want)
			}
			weight, to, ok := a.Failure(states[i])
			if ok != (state.failure >= 0) || ok && (weight != state.weight || to != states[state.failure]) {
				t.Fatalf("state %d: the failure arc is %v, %d, %v", i, weight, to, ok)
			}
		}
	})
}

func TestExpandKeepsEveryStep(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := drawModel(t, 1, 9, 300)
		expanded, err := m.build(t).Expand()
		if err != nil {
			t.Fatal(err)
		}
		m.checkSteps(t, expanded)
		for s := range expanded.States() {
			if _, _, ok := expanded.Failure(s); ok {
				t.Fatalf("state %d has a failure arc", s)
			}
		}
	})
}

func TestWideLabelsAndManyWeightsAreNotRounded(t *testing.T) {
	const arcs = 100_000
	var b Builder
	b.AddState()
	for i := range Label(arcs) {
		b.AddArc(0, 0, maxLabel-7*i, -float32(i)/3)
	}
	a, err := b.Build()
	if err != nil || !a.weightPerCell {
		t.Fatalf("Build kept the narrow layout, or failed: %v", err)
	}
	for i := range Label(arcs) {
		if weight, _ := a.Step(a.Start(), maxLabel-7*i); weight != -float32(i)/3 {
			t.Fatalf("arc %d weighs %v", i, weight)
		}
	}
}

func TestBuildRefusals(t *testing.T) {
	for want, spoil := range map[string]func(*Builder){
		"no start state":                  func(b *Builder) { b.SetStart(2) },
		"state 0 fails to the later":      func(b *Builder) { b.SetFailure(0, 1, 0) },
		"an arc leads to state 2":         func(b *Builder) { b.AddArc(0, 2, 1, 0) },
		"state 1 has two arcs labelled 5": func(b *Builder) { b.AddArc(1, 0, 5, 0); b.AddArc(1, 1, 5, -1) },
		"past the limit of 2^30 labels":   func(b *Builder) { b.AddArc(0, 0, math.MaxUint32, 0) },
	} {
		var b Builder
		b.AddState()
		b.AddState()
		spoil(&b)
		if _, err := b.Build(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
