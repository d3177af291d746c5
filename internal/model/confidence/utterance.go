package confidence

import (
	"math"
	"slices"

	"github.com/lattent/lattent/internal/ml/logistic"
)

// An UtteranceModel estimates the confidence of whole utterances from the confidences of their words.
type UtteranceModel struct {
	// Flawless gives the probability that an utterance has no error at all, and Good that at least two thirds of its
	// words are right, which is Hazen's test of one that is worth acting on.
	Flawless Calibration `json:"flawless,omitempty"`
	Good     Calibration `json:"good,omitempty"`
	// Percentiles has those of Good's probability among the good utterances of training, from 0 to 100.
	Percentiles []float64 `json:"percentiles,omitempty"`
}

// An UtteranceExample is the confidences of some words, and whether each is right.
type UtteranceExample struct {
	Confidences []float64
	Right       []bool
	Flawless    bool
}

const (
	goodShare         = 2.0 / 3
	utteranceFeatures = 3
	// fewestUtterances of each class are needed to fit a calibration.
	fewestUtterances = 5
)

// IsGood reports whether enough of an utterance's words are right.
func IsGood(right []bool) bool {
	count := 0.0
	for _, is := range right {
		count += indicator(is)
	}
	return len(right) > 0 && count >= goodShare*float64(len(right))
}

func flawlessFeatures(words []float64) []float64 {
	return []float64{logistic.Logit(AllRight(words), 1e-4), logistic.Logit(slices.Min(append(words[:len(words):len(words)], 1)), 1e-3), math.Log1p(float64(len(words)))}
}

func goodFeatures(words []float64) []float64 {
	expected, variance := 0.0, 0.0
	for _, word := range words {
		expected, variance = expected+word, variance+word*(1-word)
	}
	count := max(float64(len(words)), 1)
	// How many standard deviations the number of right words lies above what makes the utterance good.
	surplus := (expected - goodShare*count) / math.Sqrt(variance+0.1)
	return []float64{surplus, 10 * (expected/count - goodShare), math.Log(count)}
}

// AllRight is the probability that all of some words are right, if their errors are independent.
func AllRight(words []float64) float64 {
	product := 1.0
	for _, word := range words {
		product *= word
	}
	return product
}

// TrainUtterances learns each part for which there are enough utterances of both classes.
func TrainUtterances(examples []UtteranceExample) (*UtteranceModel, error) {
	var flawless, good logistic.Examples
	for _, example := range examples {
		flawless.Add(flawlessFeatures(example.Confidences), example.Flawless)
		good.Add(goodFeatures(example.Confidences), IsGood(example.Right))
	}
	m := new(UtteranceModel)
	var err error
	if m.Flawless, err = flawless.Fit(fewestUtterances); err != nil {
		return nil, err
	}
	if m.Good, err = good.Fit(fewestUtterances); err != nil || m.Good == nil {
		return m, err
	}
	var accepted []float64
	for _, example := range examples {
		if IsGood(example.Right) {
			accepted = append(accepted, m.Goodness(example.Confidences))
		}
	}
	slices.Sort(accepted)
	for percent := range 101 {
		m.Percentiles = append(m.Percentiles, accepted[percent*(len(accepted)-1)/100])
	}
	m.Percentiles[0] = 0
	return m, nil
}

// Confidence returns the probability that an utterance has no error. A nil model takes the errors as independent.
func (m *UtteranceModel) Confidence(words []float64) float64 {
	if m == nil || m.Flawless == nil {
		return AllRight(words)
	}
	return m.Flawless.Apply(flawlessFeatures(words))
}

// Goodness returns the probability that an utterance is good. The model must have Good.
func (m *UtteranceModel) Goodness(words []float64) float64 { return m.Good.Apply(goodFeatures(words)) }

// Threshold returns the least Goodness that accepts a share, from 0 to 1, of the good utterances.
func (m *UtteranceModel) Threshold(share float64) float64 {
	whole, part := math.Modf(100 * (1 - max(0, min(share, 1))))
	low := m.Percentiles[int(whole)]
	return low + part*(m.Percentiles[min(int(whole)+1, 100)]-low)
}

func (m *UtteranceModel) fits() bool {
	return m == nil || m.Flawless.takes(utteranceFeatures) && m.Good.takes(utteranceFeatures) && (m.Good == nil || len(m.Percentiles) == 101)
}
