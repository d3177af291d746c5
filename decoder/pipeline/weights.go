package pipeline

import (
	"cmp"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/lattice"
)

// wordWeights gives the recogniser's LM, wherever it comes from, a share of the LM score.
func (p *Pipeline) wordWeights(l *lattice.Lattice, share float64, flags, tuned lattice.Settings) decoder.Weights {
	stated := l.Header
	if scale := stated.Stated.LMScale; scale != nil && *scale == 0 && (p.config.LM != nil || share < 1) {
		stated.Stated.LMScale = nil // the lattice has switched off its own LM, not ours
	}
	weights := decoder.Weights{Scales: stated.Scales(flags, tuned)}
	weights.OwnLM *= share
	if p.config.LM == nil {
		return weights
	}
	weights.WordLM = weights.OwnLM * (1 - p.config.KeepOwnLM)
	if p.config.OldLM == nil {
		weights.OwnLM *= p.config.KeepOwnLM
	}
	return weights
}

// leastEntityWeight still lets the entity model tag the words that others choose.
const leastEntityWeight = 1e-3

// source returns where a lattice's word LM scores come from.
func (p *Pipeline) source(l *lattice.Lattice) lattice.LMSource {
	if p.config.LM != nil {
		return lattice.StatedLM
	}
	return l.OwnLM()
}

func (p *Pipeline) tuned(l *lattice.Lattice) *Weights { return p.config.Model.Tuning.For(p.source(l)) }

// jointWeights gives the entity model a share, trust, of its weight.
func (p *Pipeline) jointWeights(l *lattice.Lattice, trust float64, flags lattice.Settings) decoder.Weights {
	tuned := p.tuned(l)
	share := max(trust**cmp.Or(p.config.EntityWeight, &tuned.EntityWeight), leastEntityWeight)
	weights := p.wordWeights(l, 1-share, flags, tuned.settings())
	weights.EntityLM, weights.EntityBias = share, *cmp.Or(p.config.EntityBias, &tuned.EntityBias)
	return weights
}
