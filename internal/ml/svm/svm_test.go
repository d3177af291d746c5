package svm

import (
	"bytes"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestBadExamplesAreRefused(t *testing.T) {
	var two Examples
	two.Add([]uint32{1})
	two.Add([]uint32{2})
	huge := Examples{[]uint32{MaxFeature + 1}, []int{0, 1}}
	both := []bool{true, false}
	failure := func(_ any, err error) error { return err }
	for want, err := range map[string]error{
		"an SVM needs examples of two classes, and there are no examples":      failure(TrainDense(nil, 3, nil, Options{})),
		"an SVM needs examples of two classes, and all 2 are of one":           failure(TrainSparse(&two, []bool{true, true}, Options{})),
		"there are 2 examples and 1 labels":                                    failure(TrainSparse(&two, []bool{true}, Options{})),
		"example 2 is of class 3, and there are 3 classes":                     failure(TrainOneAgainstAll(&two, []int{0, 3}, 3, Options{})),
		"feature 1 of example 2 is NaN":                                        failure(TrainDense([]float32{0, float32(math.NaN())}, 1, both, Options{})),
		"an SVM's settings must be finite and not negative, and one is -1":     failure(TrainSparse(&two, both, Options{C: -1})),
		"a feature has the number 67108863, and an SVM takes at most 67108862": failure(TrainSparse(&huge, both, Options{})),
		"the features are too large for an SVM unless they are standardised":   failure(TrainDense([]float32{1e30, 1}, 1, both, Options{Kernel: Quadratic})),
	} {
		if err == nil || err.Error() != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if _, err := FitSigmoid([]float64{1}, []bool{true}); !errors.Is(err, ErrTooFew) {
		t.Errorf("one class gave %v", err)
	}
}

func TestStandardisingIgnoresUnitsAndHoldsTheRange(t *testing.T) {
	s, o := realSample(300, 6, 1), Options{Kernel: Quadratic, Loss: SquaredHinge, Standardise: true, Tolerance: 1e-3}
	rescaled := slices.Clone(s.values)
	for i := 0; i < len(rescaled); i += s.width {
		rescaled[i] = 1000*rescaled[i] + 50
	}
	a, b := must(TrainDense(s.values, s.width, s.positive, o)), must(TrainDense(rescaled, s.width, s.positive, o))
	for i := range s.positive {
		if got, want := b.Score(rescaled[i*s.width:]), a.Score(s.row(i)); math.Abs(float64(got-want)) > 0.01 {
			t.Fatalf("example %d scores %v in other units, and %v in the first", i, got, want)
		}
	}
	far := a.Score([]float32{100, float32(math.NaN()), 0, 0, 0, 0})
	if infinite := a.Score([]float32{float32(math.Inf(1)), float32(math.NaN()), 0, 0, 0, 0}); far != infinite {
		t.Errorf("beyond the range, the scores are %v and %v", far, infinite)
	}
}

func TestOneAgainstAllIsOneMachineForEachClass(t *testing.T) {
	s, o := binarySample(600, 1), Options{Kernel: Quadratic, C: 0.1, Tolerance: 1e-3}
	classes := make([]int, s.sparse.Len())
	for i := range classes {
		classes[i] = int(slices.Min(s.sparse.At(i))+slices.Max(s.sparse.At(i))) % 3
	}
	all := must(TrainOneAgainstAll(&s.sparse, classes, 4, o))
	o.Jobs = 3
	if !bytes.Equal(all.Bytes(), must(TrainOneAgainstAll(&s.sparse, classes, 4, o)).Bytes()) {
		t.Error("the machine depends on the number of jobs")
	}
	scores := make([]float32, all.Outputs())
	for class := range 3 {
		for i := range classes {
			s.positive[i] = classes[i] == class
		}
		one := must(TrainSparse(&s.sparse, s.positive, o))
		for i := range classes {
			all.Scores(scores, s.sparse.At(i))
			if scores[class] != one.Score(s.sparse.At(i)) || scores[3] > -0.9 {
				t.Fatalf("example %d scores %v, and %v for class %d alone", i, scores, one.Score(s.sparse.At(i)), class)
			}
		}
	}
}

func TestStoredMachinesScoreTheSameAndDamageNeverPanics(t *testing.T) {
	s, o := binarySample(100, 1), Options{Kernel: Quadratic}
	dense, sparse := must(TrainDense(s.values, s.width, s.positive, o)), must(TrainSparse(&s.sparse, s.positive, o))
	viewedDense, viewedSparse := must(ViewDense(dense.Bytes())), must(ViewSparse(sparse.Bytes()))
	allocations := testing.AllocsPerRun(1, func() {
		for i := range s.positive {
			if viewedDense.Score(s.row(i)) != dense.Score(s.row(i)) || viewedSparse.Score(s.sparse.At(i)) != sparse.Score(s.sparse.At(i)) {
				t.Fatalf("example %d scores differently once stored", i)
			}
		}
	})
	if allocations > 0 {
		t.Errorf("scoring allocated %v times", allocations)
	}
	rapid.Check(t, func(t *rapid.T) {
		data := rapid.SampledFrom([]func() []byte{dense.Bytes, sparse.Bytes}).Draw(t, "machine")()
		at := rapid.IntRange(0, len(data)-1).Draw(t, "at")
		_, denseErr := ViewDense(data[:at])
		if _, sparseErr := ViewSparse(data[:at]); denseErr == nil || sparseErr == nil {
			t.Fatal("a machine that was cut short was accepted")
		}
		data[at] ^= rapid.Byte().Draw(t, "flip")
		if m, err := ViewDense(data); err == nil {
			m.Score(s.row(0))
		}
		if m, err := ViewSparse(data); err == nil {
			m.Scores(make([]float32, m.Outputs()), s.sparse.At(0))
		}
	})
}

func TestSigmoidRecoversTheOneThatMadeTheLabels(t *testing.T) {
	want, random := Sigmoid{2.5, -1}, rand.New(rand.NewPCG(1, 2))
	scores, positive := make([]float64, 20000), make([]bool, 20000)
	for i := range scores {
		scores[i] = random.NormFloat64()
		positive[i] = random.Float64() < want.Probability(scores[i])
	}
	if got := must(FitSigmoid(scores, positive)); math.Abs(got.Slope-want.Slope) > 0.1 || math.Abs(got.Offset-want.Offset) > 0.1 {
		t.Errorf("got %v, want %v", got, want)
	}
	// With one example of each class, Platt's targets are a third and two thirds.
	if got := must(FitSigmoid([]float64{-1, 1}, []bool{false, true})).Probability(1); math.Abs(got-2.0/3) > 1e-4 {
		t.Errorf("separated scores give %v", got)
	}
	if got := must(FitSigmoid([]float64{3, 3}, []bool{false, true})).Probability(3); math.Abs(got-0.5) > 1e-4 {
		t.Errorf("equal scores give %v", got)
	}
}

func TestScoreEachEqualsScore(t *testing.T) {
	for _, kernel := range []Kernel{Linear, Quadratic} {
		for _, width := range []int{5, 16, 21} {
			s := realSample(53, width, 1)
			m := must(TrainDense(s.values, width, s.positive, Options{Kernel: kernel, Standardise: true}))
			for i, got := range m.ScoreEach(s.values) {
				if want := m.Score(s.row(i)); math.Abs(float64(got-want)) > 1e-4 {
					t.Fatalf("kernel %v, width %d: example %d scores %v, and %v alone", kernel, width, i, got, want)
				}
			}
		}
	}
}
