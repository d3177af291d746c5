package convnet

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/ml/vector"
)

func noise(random *rand.Rand, size int) []float32 {
	numbers := make([]float32, size)
	for i := range numbers {
		numbers[i] = float32(random.NormFloat64())
	}
	return numbers
}

func sequenceOf(features ...uint32) *Sequence {
	s := &Sequence{Features: features}
	for i := range features {
		s.Ends = append(s.Ends, i+1)
	}
	return s
}

func TestGradientEqualsDifferences(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	trainer, s := NewTrainer(5, 3, 1), sequenceOf(0, 1, 2, 3, 4, 1, 0)
	trainer.rows, trainer.masks = noise(random, len(trainer.rows)), slices.Repeat([]float32{1}, 1<<17)
	factors := noise(random, 7*vector.BlockColumns)
	loss := func() (sum float64) {
		trainer.Score(s)
		for i, factor := range factors {
			sum += float64(factor * trainer.scores[i])
		}
		return sum
	}
	check := func(weight *float32, got float32) {
		const step = 2e-3
		*weight += step
		above := loss()
		*weight -= 2 * step
		want := (above - loss()) / (2 * step)
		*weight += step
		if math.Abs(float64(got)-want) > 0.03*(1+math.Abs(want)) {
			t.Errorf("a gradient is %g, and the difference gives %g", got, want)
		}
	}
	loss()
	copy(trainer.scores, factors)
	trainer.backward()
	for range 40 {
		i := random.IntN(len(trainer.weights))
		check(&trainer.weights[i], trainer.gradient.weights[i])
		i = 2*width + random.IntN(3*width) // the features that occur once, each at its own token
		check(&trainer.rows[i], trainer.errors[i])
	}
}

func TestLearnsWhatDependsOnBothSides(t *testing.T) {
	random, trainer := rand.New(rand.NewPCG(5, 6)), NewTrainer(2, 1, 1)
	draw := func() *Sequence {
		features := make([]uint32, 50)
		for i := range features {
			features[i] = random.Uint32N(2)
		}
		return sequenceOf(features...)
	}
	target := func(s *Sequence, i int) float32 { return float32(s.Features[max(i-1, 0)] ^ s.Features[min(i+1, 49)]) }
	const rounds = 3000
	for round := range rounds {
		s := draw()
		trainer.Score(s)
		for i := range s.Ends {
			trainer.Scores(i)[0] -= target(s, i)
			clear(trainer.Scores(i)[1:])
		}
		trainer.Learn(s, 1-float32(round)/rounds)
	}
	sections := fst.Sections{}
	trainer.Network().Store(sections, "x")
	network, err := View(sections, "x", 2, 1)
	if err != nil {
		t.Fatal(err)
	}
	s, a := draw(), new(Activations)
	network.Score(s, a)
	for i := 1; i < 49; i++ {
		if got := a.Scores(i)[0]; math.Abs(float64(got-target(s, i))) > 0.4 {
			t.Errorf("token %d scores %g, and should score %g", i, got, target(s, i))
		}
	}
	if _, err := View(sections, "x", 3, 1); err == nil {
		t.Error("a network of another size was read")
	}
}
