package confidence

import (
	"math"
	"math/rand/v2"
	"testing"
)

func someUtterances(seed uint64) []UtteranceExample {
	random, examples := rand.New(rand.NewPCG(seed, 0)), make([]UtteranceExample, 3000)
	for i := range examples {
		e, doubt := UtteranceExample{Flawless: true}, random.Float64()*random.Float64()
		for range 5 + random.IntN(10) {
			confidence := 1 - doubt*random.Float64()
			right := random.Float64() < confidence
			e.Confidences, e.Right, e.Flawless = append(e.Confidences, confidence), append(e.Right, right), e.Flawless && right
		}
		examples[i] = e
	}
	return examples
}

func TestUtteranceThresholdAcceptsItsShareOfNewGoodOnes(t *testing.T) {
	m, err := TrainUtterances(someUtterances(1))
	if err != nil {
		t.Fatal(err)
	}
	for _, share := range []float64{0.5, 0.9, 0.98, 1} {
		good, accepted := 0.0, 0.0
		for _, e := range someUtterances(2) {
			if IsGood(e.Right) {
				good, accepted = good+1, accepted+indicator(m.Goodness(e.Confidences) >= m.Threshold(share))
			}
		}
		if math.Abs(accepted/good-share) > 0.03 {
			t.Errorf("accepted %.3f, want %v", accepted/good, share)
		}
	}
}
