package classify

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const boostingRounds = 300

// boost is real AdaBoost.MH with stumps, as in BoosTexter (Schapire and Singer, 2000). Each round picks the feature
// whose presence best splits the weight of the pairs of document and class, and gives each class a score for either
// side. A round takes time in proportion to the features of all the documents.
func (s *trainingSet) boost(rounds int) linear {
	b := booster{trainingSet: s, holders: make([][]int32, s.features), weights: make([]float64, 2*s.classes*len(s.labels))}
	for i, label := range s.labels {
		for _, feature := range s.At(i) {
			b.holders[feature] = append(b.holders[feature], int32(i))
		}
		for class := range s.classes {
			b.of(i)[b.side(class, label)] = 1
		}
	}
	m := s.newLinear()
	for round := 0; round < rounds && s.features > 0; round++ {
		floats.Scale(1/floats.Sum(b.weights), b.weights)
		feature, with, without := b.bestStump()
		present, absent := b.scores(with), b.scores(without)
		floats.Add(m.bias, absent)
		floats.Add(m.row(feature), present)
		floats.Sub(m.row(feature), absent)
		b.reweigh(b.holders[feature], present, absent)
	}
	return m
}

type booster struct {
	*trainingSet
	holders [][]int32 // the documents that have each feature
	// weights has two cells for each document and class. The first is used if the document is of that class.
	weights []float64
}

func (b *booster) of(document int) []float64 { return b.weights[2*b.classes*document:][:2*b.classes] }

func (b *booster) side(class, label int) int {
	if class == label {
		return 2 * class
	}
	return 2*class + 1
}

// bestStump returns the feature that leaves the least weight, and the summed weights with it and without.
func (b *booster) bestStump() (best uint32, with, without []float64) {
	total, sum := make([]float64, 2*b.classes), make([]float64, 2*b.classes)
	for i := range b.labels {
		floats.Add(total, b.of(i))
	}
	least := math.Inf(1)
	for feature, holders := range b.holders {
		clear(sum)
		for _, i := range holders {
			for k, weight := range b.of(int(i)) {
				sum[k] += weight
			}
		}
		left := 0.0
		for k := 0; k < len(sum); k += 2 {
			left += math.Sqrt(sum[k]*sum[k+1]) + math.Sqrt(max(total[k]-sum[k], 0)*max(total[k+1]-sum[k+1], 0))
		}
		if left < least {
			best, least, with = uint32(feature), left, append(with[:0], sum...)
		}
	}
	floats.Sub(total, with)
	return best, with, total
}

// scores returns half the log-odds of each class, smoothed by the first weight of one pair.
func (b *booster) scores(sums []float64) []float64 {
	scores, smoothing := make([]float64, b.classes), 1/float64(b.classes*len(b.labels))
	for class := range scores {
		scores[class] = math.Log((sums[2*class]+smoothing)/(sums[2*class+1]+smoothing)) / 2
	}
	return scores
}

func (b *booster) reweigh(holders []int32, present, absent []float64) {
	factors := func(scores []float64) (factors []float64) {
		for _, score := range scores {
			factors = append(factors, math.Exp(-score), math.Exp(score))
		}
		return factors
	}
	with, without := factors(present), factors(absent)
	for i := range b.labels {
		if len(holders) > 0 && int(holders[0]) == i {
			floats.Mul(b.of(i), with)
			holders = holders[1:]
		} else {
			floats.Mul(b.of(i), without)
		}
	}
}
