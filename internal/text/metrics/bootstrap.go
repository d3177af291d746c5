package metrics

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// A Figure is a number made from counts, such as Counts.WER. It may be NaN where it is undefined.
type Figure func(Counts) float64

// An Estimate is a figure with its 95% confidence interval.
type Estimate struct {
	Value, Low, High float64
}

// A Bootstrap holds the totals of many test sets, each drawn with replacement from the utterances of the real one
// (Bisani and Ney, 2004). It takes utterances to be independent, so intervals are too narrow where they are not.
type Bootstrap struct {
	Total    Counts
	replicas []Counts
}

const replicas = 1000

// Resample draws the test sets. The same seed and number of utterances always draw the same ones.
func Resample(utterances []Counts, seed uint64) Bootstrap {
	b := Bootstrap{Sum(utterances), make([]Counts, replicas)}
	random := rand.New(rand.NewPCG(seed, 0))
	for i := range b.replicas {
		for range utterances {
			b.replicas[i].Add(utterances[random.IntN(len(utterances))])
		}
	}
	return b
}

// Estimate returns a figure over all the utterances, and the percentile interval of its replicas.
func (b Bootstrap) Estimate(figure Figure) Estimate {
	return estimate(figure(b.Total), func(i int) float64 { return figure(b.replicas[i]) })
}

// Difference estimates the figure of one system less that of a baseline. Both are scored on the same draws, so
// what makes an utterance hard for both cancels. It panics unless they have the same number of utterances, which
// must be in the same order.
func Difference(system, baseline []Counts, figure Figure, seed uint64) Estimate {
	if len(system) != len(baseline) {
		panic("score: the systems were not scored on the same utterances")
	}
	return Resample(system, seed).Minus(Resample(baseline, seed), figure)
}

// Minus returns the paired difference from a baseline that was resampled with the same seed.
func (b Bootstrap) Minus(baseline Bootstrap, figure Figure) Estimate {
	return estimate(figure(b.Total)-figure(baseline.Total), func(i int) float64 {
		return figure(b.replicas[i]) - figure(baseline.replicas[i])
	})
}

func estimate(value float64, replica func(int) float64) Estimate {
	values := make([]float64, replicas)
	for i := range values {
		values[i] = replica(i)
	}
	values = slices.DeleteFunc(values, math.IsNaN)
	if len(values) == 0 {
		return Estimate{value, value, value}
	}
	slices.Sort(values)
	return Estimate{value, stat.Quantile(0.025, stat.Empirical, values, nil), stat.Quantile(0.975, stat.Empirical, values, nil)}
}

// QualityEstimates are the figures of Quality, with their intervals.
type QualityEstimates struct {
	NCE, AUC, CalibrationError, ErrorsCaught Estimate
}

// A TrialBootstrap is a Bootstrap for the figures of confidence.
type TrialBootstrap struct {
	Total      Quality
	replicas   []Quality
	utterances int
}

// ResampleTrials takes the trials of each utterance, which may have none, and draws the same test sets as Resample.
func ResampleTrials(utterances []Trials, seed uint64) TrialBootstrap {
	ranked, draws := rank(utterances), slices.Repeat([]int{1}, len(utterances))
	b := TrialBootstrap{ranked.quality(draws), make([]Quality, replicas), len(utterances)}
	random := rand.New(rand.NewPCG(seed, 0))
	for i := range b.replicas {
		clear(draws)
		for range utterances {
			draws[random.IntN(len(utterances))]++
		}
		b.replicas[i] = ranked.quality(draws)
	}
	return b
}

// Estimates returns the figures over all the utterances, and the percentile intervals of their replicas.
func (b TrialBootstrap) Estimates() QualityEstimates {
	return b.Minus(TrialBootstrap{replicas: make([]Quality, replicas), utterances: b.utterances})
}

// Minus estimates the figures of one system less those of a baseline. It panics unless they have the same number of
// utterances, which must be in the same order and drawn with the same seed.
func (b TrialBootstrap) Minus(baseline TrialBootstrap) QualityEstimates {
	if b.utterances != baseline.utterances {
		panic("score: the systems were not scored on the same utterances")
	}
	of := func(figure func(Quality) float64) Estimate {
		return estimate(figure(b.Total)-figure(baseline.Total), func(i int) float64 {
			return figure(b.replicas[i]) - figure(baseline.replicas[i])
		})
	}
	return QualityEstimates{
		of(func(q Quality) float64 { return q.NCE }), of(func(q Quality) float64 { return q.AUC }),
		of(func(q Quality) float64 { return q.CalibrationError }), of(func(q Quality) float64 { return q.ErrorsCaught }),
	}
}
