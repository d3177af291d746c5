package engine

import (
	"cmp"
	"errors"
	"math"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

// DefaultMaxLinks is the default limit on the links of an expanded lattice.
const DefaultMaxLinks = 20_000_000

// Rescore returns the lattice with the scores of the configured LM on its links, expanded as far as the LM needs.
// The bonuses of any Names are part of those scores.
// It states the scale and penalties that Decode would use. With a Beam, it holds only the links of paths
// that are within the beam of the best after rescoring, and whose posterior is at least 1e-7.
func (e *Engine) Rescore(l *lattice.Lattice) (*lattice.Lattice, error) {
	rescored, err := e.rescore(l)
	if err != nil {
		return nil, withSource(l, e.config.Grammar.Explain(err, l))
	}
	return rescored, nil
}

func (e *Engine) rescore(l *lattice.Lattice) (*lattice.Lattice, error) {
	if e.config.Words() == nil && e.config.Names == nil {
		return nil, errors.New("rescoring needs a language model")
	}
	l, err := e.withoutOldLM(l)
	if err != nil {
		return nil, err
	}
	weights := e.config.wordWeights(l, 1, e.config.Settings, lattice.Settings{})
	if e.config.Beam > 0 && !math.IsInf(e.config.Beam, 1) {
		if l, err = e.reached(l, weights); err != nil {
			return nil, err
		}
	}
	if l, err = e.expanded(l, weights); err != nil {
		return nil, err
	}
	l.Stated = lattice.Settings{LMScale: &weights.LMScale, WordPenalty: &weights.WordPenalty, SilencePenalty: &weights.SilencePenalty}
	l.SilenceIsWord = l.SilenceIsWord && weights.SilencePenalty == weights.WordPenalty
	if e.config.Beam > 0 {
		scores := l.Scores(l.Scales(lattice.Settings{}, lattice.Settings{}), nil)
		l = l.Prune(scores, lattice.Pruning{Beam: e.config.Beam})
	}
	return l, nil
}

// wordModels are the models of a search for words alone.
func (c *Config) wordModels() decoder.Models {
	models := c.models()
	models.Entities = nil
	return models
}

func (e *Engine) expanded(l *lattice.Lattice, weights decoder.Weights) (_ *lattice.Lattice, err error) {
	keep := weights.OwnLM
	if e.config.Words() != nil {
		if l, err = expand(l, e.config.Words(), keep, weights.WordLM, e.maxLinks()); err != nil {
			return nil, err
		}
		keep = 1
	}
	if e.config.Names == nil {
		return l, nil
	}
	return l.Expand(e.decoder(e.config.wordModels()).NameBonuses(l, weights), keep, 1, e.maxLinks())
}

// reached keeps the links that a beam search finds any use for, so that the rest are never expanded.
func (e *Engine) reached(l *lattice.Lattice, weights decoder.Weights) (*lattice.Lattice, error) {
	// The search's look-ahead is a guess, so it needs a margin to keep what the beam will.
	beam := e.config.Beam + decoder.DefaultBeam
	if e.config.oldWords() != nil || e.config.hasStrictGrammar() {
		beam = math.Inf(1)
	}
	result, err := e.decoder(e.config.wordModels()).Decode(l, decoder.Options{Weights: weights, Beam: beam, Posteriors: true})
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

func (e *Engine) maxLinks() int { return cmp.Or(e.config.MaxLinks, DefaultMaxLinks) }

// withoutOldLM takes out of a lattice's own scores as much of the old LM as the new one replaces.
func (e *Engine) withoutOldLM(l *lattice.Lattice) (*lattice.Lattice, error) {
	if e.config.oldWords() == nil || e.config.Words() == nil {
		return l, nil
	}
	if l.OwnLM() != lattice.StatedLM {
		return nil, errors.New("the lattice has no LM scores to take the old LM out of")
	}
	if l.LMIsScaled {
		return nil, errors.New("HTK has put an unknown scale into the lattice's LM scores, so the old LM cannot be taken out of them")
	}
	if err := e.config.OldGrammar.CheckMade(l); err != nil {
		return nil, err
	}
	without, err := expand(l, e.config.oldWords(), 1, e.config.KeepOwnLM-1, e.maxLinks())
	return without, e.config.OldGrammar.Explain(err, l)
}

// expand is Lattice.Expand by a word model.
func expand(l *lattice.Lattice, words lm.Grammar, keep, weight float64, limit int) (*lattice.Lattice, error) {
	scorer := words.NewScorer()
	expanded, err := l.Expand(decoder.GrammarModel(l, words, scorer), keep, weight, limit)
	return expanded, cmp.Or(scorer.Err(), err)
}

// isExactRescoring reports whether all that is asked for is the exact best path under a word LM.
func (c *Config) isExactRescoring() bool {
	return c.Words() != nil && c.Model == nil && c.Names == nil && math.IsInf(c.Beam, 1) && c.SkipConfidence && !c.KeepSearch && !c.Rejection.on()
}

// sweepExpanded expands a lattice once, and finds its best path under each of some settings. It reports false where
// that cannot serve.
func (e *Engine) sweepExpanded(l *lattice.Lattice, settings []lattice.Settings) ([]*Hypothesis, bool) {
	const mostLinks = 2_000_000
	first := e.config.wordWeights(l, 1, settings[0], lattice.Settings{})
	for _, each := range settings {
		if w := e.config.wordWeights(l, 1, each, lattice.Settings{}); w.OwnLM != first.OwnLM || w.WordLM != first.WordLM {
			return nil, false
		}
	}
	expanded, err := expand(l, e.config.Words(), first.OwnLM, first.WordLM, min(e.maxLinks(), mostLinks))
	if err != nil {
		return nil, false
	}
	exact := e.decodeOne(l, settings[0]) // for the counts of words
	if exact.Err != nil {
		return nil, false
	}
	found := []*Hypothesis{&exact}
	var scores []float64
	for _, each := range settings[1:] {
		scales := e.config.wordWeights(l, 1, each, lattice.Settings{}).Scales
		scales.OwnLM = 1
		scores = expanded.Scores(scales, scores)
		var result decoder.Result
		result.Path, result.Score = expanded.Best(scores)
		for _, link := range result.Path {
			if expanded.Kinds[expanded.Links[link].Word] == lattice.Word {
				result.Words = append(result.Words, decoder.Word{Link: link, Confidence: 1})
			}
		}
		found = append(found, &Hypothesis{Utterance: NewUtterance(expanded, result)})
	}
	return found, true
}
