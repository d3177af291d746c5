package pipeline

import (
	"cmp"
	"errors"
	"math"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/lattice"
)

// DefaultMaxLinks is the default limit on the links of an expanded lattice.
const DefaultMaxLinks = 20_000_000

// Rescore returns the lattice with the scores of the configured LM on its links, expanded as far as the LM needs.
// It states the scale and penalties that Decode would use. With a Beam, it holds only the links of paths
// that are within the beam of the best after rescoring, and whose posterior is at least 1e-7.
func (p *Pipeline) Rescore(l *lattice.Lattice) (*lattice.Lattice, error) {
	rescored, err := p.rescore(l)
	if err != nil {
		return nil, placed(l, err)
	}
	return rescored, nil
}

func (p *Pipeline) rescore(l *lattice.Lattice) (*lattice.Lattice, error) {
	if p.config.LM == nil {
		return nil, errors.New("rescoring needs a language model")
	}
	l, err := p.withoutOldLM(l)
	if err != nil {
		return nil, err
	}
	weights := p.wordWeights(l, 1, p.config.Settings, lattice.Settings{})
	if p.config.Beam > 0 && !math.IsInf(p.config.Beam, 1) {
		if l, err = p.searched(l, weights); err != nil {
			return nil, err
		}
	}
	if l, err = l.Expand(decoder.LanguageModel(l, p.config.LM), weights.OwnLM, weights.WordLM, p.maxLinks()); err != nil {
		return nil, err
	}
	l.Stated = lattice.Settings{LMScale: &weights.LMScale, WordPenalty: &weights.WordPenalty, SilencePenalty: &weights.SilencePenalty}
	if p.config.Beam > 0 {
		scores := l.Scores(l.Scales(lattice.Settings{}, lattice.Settings{}), nil)
		l = l.Prune(scores, lattice.Pruning{Beam: p.config.Beam})
	}
	return l, nil
}

// searched keeps the links that a beam search finds any use for, so that the rest are never expanded.
func (p *Pipeline) searched(l *lattice.Lattice, weights decoder.Weights) (*lattice.Lattice, error) {
	// The search's look-ahead is a guess, so it needs a margin to keep what the beam will.
	result, err := p.words.Decode(l, decoder.Options{Weights: weights, Beam: p.config.Beam + decoder.DefaultBeam, Posteriors: true})
	if err != nil {
		return nil, err
	}
	unused := make([]float64, len(l.Links))
	for link, posterior := range result.Posteriors {
		if posterior == 0 {
			unused[link] = -1
		}
	}
	for _, link := range result.Path {
		unused[link] = 0
	}
	return l.Prune(unused, lattice.Pruning{Beam: 0.5}), nil
}

func (p *Pipeline) maxLinks() int { return cmp.Or(p.config.MaxLinks, DefaultMaxLinks) }

// withoutOldLM takes out of a lattice's own scores as much of the old LM as the new one replaces.
func (p *Pipeline) withoutOldLM(l *lattice.Lattice) (*lattice.Lattice, error) {
	if p.config.OldLM == nil || p.config.LM == nil {
		return l, nil
	}
	if l.OwnLM() != lattice.StatedLM {
		return nil, errors.New("the lattice has no LM scores to take the old LM out of")
	}
	return l.Expand(decoder.LanguageModel(l, p.config.OldLM), 1, p.config.KeepOwnLM-1, p.maxLinks())
}
