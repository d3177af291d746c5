package engine

import (
	"cmp"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/lattice"
)

// wordWeights gives the recogniser's LM, wherever it comes from, a share of the LM score.
func (c *Config) wordWeights(l *lattice.Lattice, share float64, flags, tuned lattice.Settings) decoder.Weights {
	if c.Words() == nil && share == 1 {
		return decoder.Weights{Scales: l.Scales(flags, tuned)}
	}
	weights := decoder.Weights{Scales: l.ScalesForNewLM(flags, tuned)}
	weights.OwnLM *= share
	if c.Words() == nil {
		return weights
	}
	if weights.OwnLM > 0 {
		weights.WordLM = share * (1 - c.KeepOwnLM)
	}
	if c.oldWords() == nil {
		weights.OwnLM *= c.KeepOwnLM
	}
	return weights
}

// leastEntityWeight still lets the entity model tag the words that others choose.
const leastEntityWeight = 1e-3

// source returns where a lattice's word LM scores come from.
func (c *Config) source(l *lattice.Lattice) lattice.LMSource {
	if c.Words() != nil {
		return lattice.StatedLM
	}
	return l.OwnLM()
}

func (c *Config) tuned(l *lattice.Lattice) *Weights { return c.Model.Tuning.For(c.source(l)) }

// jointWeights gives the entity model a share of its tuned weight.
func (c *Config) jointWeights(l *lattice.Lattice, part float64, flags lattice.Settings) decoder.Weights {
	tuned := c.tuned(l)
	share := max(part**cmp.Or(c.EntityWeight, &tuned.EntityWeight), leastEntityWeight)
	weights := c.wordWeights(l, 1-share, flags, tuned.settings())
	weights.EntityLM, weights.EntityBias = share, *cmp.Or(c.EntityBias, &tuned.EntityBias)
	return weights
}
