package decoder

import "github.com/lattent/lattent/fst"

// A stepCache remembers an automaton's latest steps. A lattice holds the same words at many nearby times,
// so most steps are repeats.
type stepCache struct {
	automaton *fst.Automaton
	lookups   int
	steps     [1 << cacheBits]cachedStep
}

const cacheBits = 11

type cachedStep struct {
	key    uint64 // inverted, so that no step has the key of an unused entry
	weight float32
	next   fst.State
}

func (c *stepCache) step(state fst.State, label fst.Label) *cachedStep {
	key := ^(uint64(state)<<32 | uint64(label))
	cached := &c.steps[key*0x9E3779B97F4A7C15>>(64-cacheBits)]
	if cached.key != key {
		c.fill(cached, key)
	}
	return cached
}

func (c *stepCache) fill(cached *cachedStep, key uint64) {
	c.lookups++
	cached.key = key
	cached.weight, cached.next = c.automaton.Step(fst.State(^key>>32), fst.Label(^key))
	c.automaton.Expect(cached.next)
}
