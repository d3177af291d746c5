package crf

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/fst"
)

// allowed keeps label 2 after label 1, and label 1 from the end.
func allowed(before, after int) bool { return (before == 1) == (after == 2) }

// randomTrainer has common features and rare ones, which depend on the labels in part.
func randomTrainer(labels, sequences int) *Trainer {
	random, t := rand.New(rand.NewPCG(1, 2)), NewTrainer(labels, allowed)
	for range sequences {
		var s Sequence
		var path []int
		for last, length := 0, 1+random.IntN(6); len(path) < length || last == 1; {
			if label := random.IntN(labels); allowed(last, label) {
				path, last = append(path, label), label
				s.Features = append(s.Features, feature(0), feature(1+label+random.IntN(3)), feature(1000+random.IntN(4*sequences)))
				s.Ends = append(s.Ends, len(s.Features))
			}
		}
		t.Add(&s, path)
	}
	return t
}

func feature(number int) uint64 { return rand.NewPCG(uint64(number), 0).Uint64() }

func mustLayOut(t *testing.T, trainer *Trainer) *layout {
	t.Helper()
	l, err := trainer.layOut()
	if err != nil {
		t.Fatal(err)
	}
	if int(l.rowsEnd) == l.size || int(l.rowsEnd) == trainer.labels*l.width {
		t.Fatal("the test needs both rows and single weights")
	}
	return l
}

func TestGradientMatchesFiniteDifferences(t *testing.T) {
	for _, labels := range []int{6, block + 3} {
		trainer := randomTrainer(labels, 12)
		l := mustLayOut(t, trainer)
		f, random := newLikelihood(trainer, l, 1), rand.New(rand.NewPCG(3, 4))
		weights, gradient, unused := make([]float32, l.size), make([]float32, l.size), make([]float32, l.size)
		for i := range weights {
			weights[i] = float32(random.NormFloat64()) / 2
		}
		f.evaluate(weights, gradient)
		for i, weight := range weights {
			const step = 1.0 / 64
			weights[i] = weight + step
			above := f.evaluate(weights, unused)
			weights[i] = weight - step
			slope := (above - f.evaluate(weights, unused)) / (2 * step)
			weights[i] = weight
			if math.Abs(slope-float64(gradient[i])) > 1e-3 {
				t.Fatalf("%d labels, weight %d: the gradient is %v, and the loss's slope %v", labels, i, gradient[i], slope)
			}
		}
	}
}

func TestTrainingReachesTheMinimum(t *testing.T) {
	trainer, options := randomTrainer(6, 200), Options{L1: 0.5, L2: 0.25, Iterations: 200}
	l := mustLayOut(t, trainer)
	f := newLikelihood(trainer, l, 1)
	weights, gradient, zeros := minimise(f.evaluate, trainer.curvatures(l), options), make([]float32, l.size), 0
	f.evaluate(weights, gradient)
	for i, weight := range weights {
		slope := float64(gradient[i]) + 2*options.L2*float64(weight)
		excess := math.Abs(slope + math.Copysign(options.L1, float64(weight)))
		if weight == 0 {
			excess = math.Abs(slope) - options.L1
			if gradient[i] != 0 {
				zeros++
			}
		}
		if excess > 0.1 {
			t.Errorf("weight %d is %v, where the slope is %v", i, weight, slope)
		}
	}
	if zeros == 0 {
		t.Error("the L1 penalty holds no weight at zero")
	}
}

func trained(t *testing.T, labels, sequences, jobs int) fst.Sections {
	t.Helper()
	m, err := randomTrainer(labels, sequences).Train(Options{L1: 0.1, L2: 0.5, Iterations: 8, Jobs: jobs})
	if err != nil {
		t.Fatal(err)
	}
	sections := fst.Sections{}
	m.Store(sections, "crf")
	return sections
}

func TestJobsDoNotChangeTheModel(t *testing.T) {
	const enoughForFourShares = 40_000
	if !maps.EqualFunc(trained(t, 5, enoughForFourShares, 1), trained(t, 5, enoughForFourShares, 3), slices.Equal) {
		t.Error("the models differ")
	}
}

func TestDamageIsRefused(t *testing.T) {
	sections := trained(t, 4, 50, 1)
	for name, data := range sections {
		sections[name] = data[:len(data)-8]
		if _, err := View(sections, "crf"); err == nil {
			t.Errorf("%s was cut short, and accepted", name)
		}
		sections[name] = data
	}
}

func TestMarginalsSumOverAllPaths(t *testing.T) {
	const labels = 4
	m, err := View(trained(t, labels, 50, 1), "crf")
	if err != nil {
		t.Fatal(err)
	}
	var trellis Trellis
	rapid.Check(t, func(t *rapid.T) {
		var s Sequence
		tokens := rapid.IntRange(2, 5).Draw(t, "tokens")
		for range tokens {
			s.Features = append(s.Features, feature(rapid.IntRange(0, 9).Draw(t, "feature")), feature(0))
			s.Ends = append(s.Ends, len(s.Features))
		}
		m.Score(&s, &trellis)
		token := rapid.IntRange(0, tokens-2).Draw(t, "token")
		var pairs [labels][labels]float64
		total := 0.0
		var extend func(path []int, score float64)
		extend = func(path []int, score float64) {
			if i := len(path); i < tokens {
				for label, own := range trellis.Scores(i) {
					if i > 0 {
						own += m.Transitions()[path[i-1]*labels+label]
					}
					extend(append(path, label), score+float64(own))
				}
			} else if allowed(0, path[0]) && allowed(path[i-1], 0) {
				total += math.Exp(score)
				pairs[path[token]][path[token+1]] += math.Exp(score)
			}
		}
		extend(nil, 0)
		trellis.Sum()
		for label := range labels {
			for next, weight := range pairs[label] {
				if got := trellis.Marginal(token, label) * trellis.Next(token, label, next); math.Abs(got-weight/total) > 1e-5 {
					t.Fatalf("labels %d and %d have the probability %v, want %v", label, next, got, weight/total)
				}
			}
		}
	})
}

func TestAssemblyRoundsAsItsTwinDoes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		width, rows := block*rapid.IntRange(1, 2).Draw(t, "blocks"), rapid.IntRange(0, 3).Draw(t, "rows")
		numbers := func(count int) []float32 {
			return rapid.SliceOfN(rapid.Float32Range(-40, 40), count, count).Draw(t, "numbers")
		}
		row, matrix := numbers(width), numbers(3*width)
		offsets := []uint32{uint32(2 * width), 0, 0}[:rows]
		run := func(mix func(_, _, _ []float32, _, _ int), gather, scatter func(_, _ []float32, _ []uint32),
			multiply func(_, _, _ []float32, _ float32) float32, exponentiate func([]float32) float32,
		) []float32 {
			mixed, gathered, scattered, product, powers := slices.Clone(row), slices.Clone(row), slices.Clone(matrix), slices.Clone(row), slices.Clone(row)
			mix(mixed, matrix, row, rows, 2)
			gather(gathered, matrix, offsets)
			scatter(row, scattered, offsets)
			returned := []float32{multiply(product, row, matrix, 0.3), exponentiate(powers)}
			return slices.Concat(powers, mixed, gathered, scattered, product, returned)
		}
		want := run(mixPortable, gatherPortable, scatterPortable, multiplyPortable, exponentiatePortable)
		if got := run(mix, gather, scatter, multiply, exponentiate); !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
		for i, x := range row {
			if exact := math.Exp(max(lowest, float64(x-slices.Max(row)))); math.Abs(float64(want[i])/exact-1) > 1e-5 {
				t.Fatalf("exp gave %v, want %v", want[i], exact)
			}
		}
	})
}
