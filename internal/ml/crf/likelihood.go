package crf

import "github.com/lattent/lattent/internal/sys/parallel"

// mostShares is the most jobs that can be kept busy. The data is always cut into the same shares, and their sums are
// added in the same order, so that rounding does not depend on the number of jobs.
const mostShares = 8

// A likelihood is the negative log-likelihood of the training data.
type likelihood struct {
	*Trainer
	*layout
	shares []share
	jobs   int
}

type share struct {
	batches  []*batch
	loss     float64
	gradient []float32
	trellis  Trellis
	pairs    []float32 // the expected count of each transition, but for its own factor
}

func newLikelihood(t *Trainer, l *layout, jobs int) *likelihood {
	const leastBatches = 16 // a share must be worth the clearing and adding of its gradient
	count := 2
	for count < mostShares && 2*count*leastBatches <= len(t.batches) {
		count *= 2
	}
	f := &likelihood{Trainer: t, layout: l, shares: make([]share, count), jobs: jobs}
	for i := range f.shares {
		f.shares[i] = share{
			batches:  t.batches[i*len(t.batches)/count : (i+1)*len(t.batches)/count],
			gradient: make([]float32, l.size), pairs: make([]float32, t.labels*l.width),
		}
	}
	return f
}

func (f *likelihood) evaluate(weights, gradient []float32) (loss float64) {
	c := NewChain(f.labels, func(before, after int) float32 { return f.transition(f.layout, weights, before, after) })
	parallel.Tasks(len(f.shares), f.jobs, func(_, i int) { f.shares[i].evaluate(c, weights) })
	inPieces(len(gradient), f.jobs, func(from, to int) float64 {
		sum := gradient[from:to]
		clear(sum)
		for i := range f.shares {
			part := f.shares[i].gradient[from:to]
			addScaled(sum, 1, part)
			clear(part)
		}
		return 0
	})
	for i := range f.shares {
		loss += f.shares[i].loss
	}
	return loss
}

func (s *share) evaluate(c *Chain, weights []float32) {
	s.loss = 0
	for _, b := range s.batches {
		clear(s.pairs)
		for i, end := range b.sequenceEnds[1:] {
			first := int(b.sequenceEnds[i])
			s.trellis.Reset(c, int(end)-first)
			s.loss -= s.score(b, first, weights)
			s.loss += s.trellis.sum()
			s.addGradient(b, first)
		}
		for i, pairs := range s.pairs {
			s.gradient[i] += float32(pairs * c.from[i])
		}
	}
}

// score fills the trellis, and returns the log of the true labels' weight in it.
func (s *share) score(b *batch, first int, weights []float32) (total float64) {
	t := &s.trellis
	for i := range t.tokens {
		token, row := first+i, t.row(t.factors, i)
		gather(row, weights, b.features[b.featureEnds[token]:b.featureEnds[token+1]])
		labels := b.singleLabels[b.singleEnds[token]:b.singleEnds[token+1]]
		for j, offset := range b.singles[b.singleEnds[token]:][:len(labels)] {
			row[labels[j]] += weights[offset]
		}
	}
	labels := b.labels[first:][:t.tokens]
	for i, label := range labels {
		score := t.Scores(i)[label]
		total += float64(max(score-t.toFactors(i), lowest))
		if i > 0 {
			total += float64(weights[int(labels[i-1])*t.width+int(label)])
		}
	}
	return total
}

// addGradient adds the expected count of each weight, less the true count.
func (s *share) addGradient(b *batch, first int) {
	t, gradient := &s.trellis, s.gradient
	for label := range t.labels {
		mix(t.row(s.pairs, label), t.onward[t.width:], t.forward[label:], t.tokens-1, t.width)
	}
	for i := range t.tokens {
		token, errors := first+i, t.row(t.backward, i)
		multiply(errors, errors, t.row(t.forward, i), 1)
		errors[b.labels[token]]--
		if i > 0 {
			gradient[int(b.labels[token-1])*t.width+int(b.labels[token])]--
		}
		scatter(errors, gradient, b.features[b.featureEnds[token]:b.featureEnds[token+1]])
		labels := b.singleLabels[b.singleEnds[token]:b.singleEnds[token+1]]
		for j, offset := range b.singles[b.singleEnds[token]:][:len(labels)] {
			gradient[offset] += errors[labels[j]]
		}
	}
}
