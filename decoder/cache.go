package decoder

import (
	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/lm"
)

// A stepCache remembers an automaton's latest steps. A lattice holds the same words at many nearby times,
// so most steps are repeats.
type stepCache struct {
	automaton *fst.Automaton // if the model is one, which saves a call through scorer and can be prefetched
	scorer    fst.Scorer
	lookups   int
	steps     [1 << cacheBits]cachedStep
}

const cacheBits = 11

type cachedStep struct {
	key    uint64 // inverted, so that no step has the key of an unused entry
	weight float32
	next   fst.State
}

// renew gives the word model a new scorer, so that its states do not pile up from lattice to lattice.
func (c *stepCache) renew(words lm.Grammar) {
	c.scorer = words.NewScorer()
	if c.automaton == nil {
		clear(c.steps[:])
	}
}

// slot returns where a step is kept, and the key that it has there.
func (c *stepCache) slot(state fst.State, label fst.Label) (*cachedStep, uint64) {
	key := ^(uint64(state)<<32 | uint64(label))
	return &c.steps[key*0x9E3779B97F4A7C15>>(64-cacheBits)], key
}

func (c *stepCache) step(state fst.State, label fst.Label) *cachedStep {
	cached, key := c.slot(state, label)
	if cached.key != key {
		c.fill(cached, key)
	}
	return cached
}

// stepWord is step for a word of the lattice, in the word model.
func (c *stepCache) stepWord(state fst.State, e *entry) *cachedStep {
	cached, key := c.slot(state, e.reading.Label)
	if cached.key == key {
		return cached
	}
	if c.automaton == nil {
		c.fill(cached, key)
		return cached
	}
	c.lookups++
	cached.key = key
	cached.weight, cached.next = c.automaton.StepWith(state, fst.Arc{Label: e.reading.Label, Weight: e.aloneWeight, To: e.alone})
	c.automaton.Expect(cached.next)
	return cached
}

// weighEach is [fst.Automaton.WeighEach] for any model. It passes the cache by.
func (c *stepCache) weighEach(steps []fst.Arc) {
	c.lookups += len(steps)
	if c.automaton != nil {
		c.automaton.WeighEach(steps)
		return
	}
	for i := range steps {
		step := &steps[i]
		step.Weight, _ = c.scorer.Step(step.To, step.Label)
	}
}

func (c *stepCache) fill(cached *cachedStep, key uint64) {
	c.lookups++
	cached.key = key
	if c.automaton == nil {
		cached.weight, cached.next = c.scorer.Step(fst.State(^key>>32), fst.Label(^key))
		return
	}
	cached.weight, cached.next = c.automaton.Step(fst.State(^key>>32), fst.Label(^key))
	c.automaton.Expect(cached.next)
}
