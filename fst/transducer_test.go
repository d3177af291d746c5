package fst_test

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/testkit/testenv"
)

var never = float32(math.Inf(-1))

// random has weights in halves, and the labels 0 to 2. An arc with an epsilon leads to a later state, so only labels cycle.
func random(r *rand.Rand) *fst.Listing {
	l, states := new(fst.Listing), 1+r.IntN(4)
	for from := range states {
		l.Finals = append(l.Finals, never)
		if from == states-1 || r.IntN(2) == 0 {
			l.Finals[from] = float32(r.IntN(5)-3) / 2
		}
		for range 1 + r.IntN(3) {
			t := fst.Transition{In: r.Uint32N(3), Out: r.Uint32N(3), Weight: float32(r.IntN(7)-5) / 2, To: fst.State(r.IntN(states))}
			if int(t.To) <= from {
				t.In, t.Out = max(t.In, 1), max(t.Out, 1)
			}
			l.Transitions, l.From = append(l.Transitions, t), append(l.From, fst.State(from))
		}
	}
	return l
}

func compiled(l *fst.Listing) *fst.Transducer {
	t, err := l.Compile()
	if err != nil {
		panic(err)
	}
	return t
}

func machines() *rapid.Generator[*fst.Transducer] {
	return rapid.Map(rapid.Uint64(), func(seed uint64) *fst.Transducer { return compiled(random(rand.New(rand.NewPCG(seed, 0)))) })
}

type path struct {
	in, out string
	weight  float32
}

// pathsOf counts the paths that read at most three labels. Counts tell a path that is there twice.
// It returns nil if there are too many to list.
func pathsOf(m fst.Machine) map[path]int {
	paths, steps := map[path]int{}, 2000
	spell := func(label fst.Label) string { return strings.TrimPrefix(fmt.Sprint(label), "0") }
	var walk func(fst.State, path)
	walk = func(state fst.State, p path) {
		steps--
		if len(p.in) > 3 || steps < 0 {
			return
		}
		if final := m.Final(state); final != never {
			paths[path{p.in, p.out, p.weight + final}]++
		}
		for _, t := range m.Transitions(state) {
			walk(t.To, path{p.in + spell(t.In), p.out + spell(t.Out), p.weight + t.Weight})
		}
	}
	walk(m.Start(), path{})
	if steps < 0 {
		return nil
	}
	return paths
}

func differ(a, b map[path]int) bool { return a != nil && b != nil && !maps.Equal(a, b) }

func TestCompositionIsAssociativeAndHasAnIdentity(t *testing.T) {
	identity := compiled(&fst.Listing{Finals: []float32{0}, From: []fst.State{0}, Transitions: []fst.Transition{{In: fst.Other, Out: fst.Other}}})
	rapid.Check(t, func(t *rapid.T) {
		a, b, c := machines().Draw(t, "a"), machines().Draw(t, "b"), machines().Draw(t, "c")
		if left, right := pathsOf(fst.Compose(fst.Compose(a, b), c)), pathsOf(fst.Compose(a, fst.Compose(b, c))); differ(left, right) {
			t.Errorf("(a∘b)∘c has %v, and a∘(b∘c) has %v", left, right)
		}
		if differ(pathsOf(fst.Compose(a, identity)), pathsOf(a)) {
			t.Error("the identity changes a")
		}
	})
}

func TestDeterminiseGivesEachStringItsBestPath(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := machines().Draw(t, "machine")
		paths, scorer := pathsOf(m), m.Determinise(nil)
		if paths == nil {
			t.Skip("too many paths")
		}
		for _, text := range rapid.SliceOfN(rapid.StringMatching("[12]{0,3}"), 8, 8).Draw(t, "strings") {
			want, got, state := never, float32(0), scorer.Start()
			for p := range paths {
				if p.in == text {
					want = max(want, p.weight)
				}
			}
			for _, digit := range text + "0" { // which is fst.Final
				weight, next := scorer.Step(state, fst.Label(digit-'0'))
				got, state = got+weight, next
			}
			if got != want || scorer.Err() != nil {
				t.Errorf("%q weighs %g, want %g: %v", text, got, want, scorer.Err())
			}
		}
	})
}

func textOf(l *fst.Listing) (text []byte) {
	for i, t := range l.Transitions {
		text = fmt.Appendln(text, l.From[i], t.To, t.In, t.Out, -t.Weight)
	}
	for state, weight := range l.Finals {
		if weight != never {
			text = fmt.Appendln(text, state, -weight)
		}
	}
	return text
}

// OpenFst composes each pair of random machines, and writes the result in each layout in turn.
func TestCompositionIsOpenFsts(t *testing.T) {
	const pairs = 12
	dir, r, script := t.TempDir(), rand.New(rand.NewPCG(19, 0)), "printf 'none 0\\none 1\\ntwo 2\\n' > symbols\n"
	var want []map[path]int
	for len(want) < pairs {
		a, b, i := random(r), random(r), len(want)
		paths := pathsOf(fst.Compose(compiled(a), compiled(b)))
		if len(paths) < 3 {
			continue
		}
		want = append(want, paths)
		compile := "fstcompile --keep_state_numbering --arc_type=" + []string{"standard", "log", "log64"}[i%3]
		script += fmt.Sprintf("echo '%s' | %s > a\necho '%s' | %[2]s | fstarcsort > b\nfstcompose a b | %[4]s - %[5]d.fst\n", textOf(a), compile, textOf(b),
			[]string{"fstconvert --fst_type=vector", "fstconvert --fst_type=const", "fstconvert --fst_type=const --fst_align", "fstsymbols --osymbols=symbols"}[i%4], i)
	}
	testenv.Run(t, "libfst-tools", dir, "fstcompile", os.DevNull, "empty.fst")
	testenv.Run(t, "dash", dir, "sh", "-ec", script)
	for i, paths := range append(want, nil) {
		name := fmt.Sprint(i, ".fst")
		if i == pairs {
			name = "empty.fst"
		}
		data, _ := os.ReadFile(filepath.Join(dir, name))
		l, err := fst.ReadOpenFst(bytes.NewReader(data))
		if err != nil {
			t.Fatal(name, err)
		}
		if got := pathsOf(compiled(l)); !maps.Equal(got, paths) || i%4 == 3 && l.Outputs[2] != "two" {
			t.Errorf("%s has %v and the symbols %v, want %v", name, got, l.Outputs, paths)
		}
		for size := 4; size < len(data); size += 7 {
			if _, err := fst.ReadOpenFst(bytes.NewReader(data[:size])); err == nil || !strings.Contains(err.Error(), "cut short") {
				t.Errorf("%s, cut at %d: %v", name, size, err)
			}
		}
	}
}

func TestEpsilonCycleIsRefused(t *testing.T) {
	l := fst.Listing{Finals: []float32{0, 0, 0}, From: []fst.State{0, 1, 2}, Transitions: []fst.Transition{{In: 1, To: 1}, {Out: 2, To: 2}, {To: 1}}}
	if _, err := l.Compile(); err == nil || !strings.Contains(err.Error(), "epsilon cycle through state 1") {
		t.Errorf("got %v", err)
	}
}

func FuzzReadOpenFst(f *testing.F) {
	paths, _ := filepath.Glob("testdata/*.fst") // the pattern is valid
	for _, path := range paths {
		data, _ := os.ReadFile(path)
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		l, err := fst.ReadOpenFst(bytes.NewReader(data))
		if err != nil {
			return
		}
		if m, err := l.Compile(); err == nil {
			scorer := m.Determinise(nil)
			_, state := scorer.Step(scorer.Start(), 1)
			scorer.Step(state, fst.Final)
			if !slices.IsSortedFunc(m.Transitions(m.Start()), func(a, b fst.Transition) int { return int(a.In) - int(b.In) }) {
				t.Error("the transitions are out of order")
			}
		}
	})
}
