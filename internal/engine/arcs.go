package engine

import (
	"cmp"
	"slices"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/internal/model/confidence"
)

// A Rescorer gives the arcs that survive the first search their probabilities of being right. A model's own is its
// SVM. Training puts in its place one that picks, for each lattice, an SVM which has not seen it.
type Rescorer interface {
	// Lacks says what kind of lattices it needs, if these are of another. Otherwise it returns "".
	Lacks(confidence.Conditions) string
	// Probabilities returns one for each arc.
	Probabilities(*confidence.Arcs) []float64
}

const otherLattices = "lattices of another kind"

// chooseRescorer returns nil where arcs are not to be rescored, and what the lattice lacks if that is the cause.
func (c *Config) chooseRescorer(k kind) (_ Rescorer, lacked string) {
	if !k.isJointLattice() || k.learned == noConfidence || c.rescoring(k).Weight == 0 && c.method() != SVM {
		return nil, ""
	}
	if c.EntityWeight != nil && *c.EntityWeight < poorFitShare*c.tuned(k.Lattice).EntityWeight {
		return nil, "searches with a higher entity weight"
	}
	rescorer := c.Rescorer
	if rescorer == nil && k.learned.Arcs == nil {
		return nil, otherLattices
	} else if rescorer == nil {
		rescorer = k.learned.Arcs
	}
	if lacked := rescorer.Lacks(confidence.ConditionsOf(k.Lattice, c.Words() != nil)); lacked != "" {
		return nil, lacked
	}
	return rescorer, ""
}

func (c *Config) rescoring(k kind) confidence.Rescoring {
	r := k.learned.Rescoring
	r.Weight = *cmp.Or(c.ArcWeight, &r.Weight)
	return r
}

// arcRescoring scores the arcs, and searches them again with those scores added.
type arcRescoring struct {
	rescorer   Rescorer
	rescoring  confidence.Rescoring
	decoder    *decoder.Decoder
	search     bool // with no weight, the scores serve only confidence
	posteriors bool // only the joint search's own entities need them
}

func (e *Engine) arcRescoring(rescorer Rescorer, rescoring confidence.Rescoring) arcRescoring {
	return arcRescoring{rescorer, rescoring, e.decoder(e.config.models()), rescoring.Weight != 0, e.config.Model.Tagger == nil}
}

// RescoreArcs runs that one stage, so that its weights can be tuned without a first search each time.
func (e *Engine) RescoreArcs(h Hypothesis, rescorer Rescorer, rescoring confidence.Rescoring) (Hypothesis, error) {
	s := e.arcRescoring(rescorer, rescoring)
	s.search = true
	return s.run(h)
}

func (s arcRescoring) run(h Hypothesis) (Hypothesis, error) {
	arcs := h.Search.Arcs.WithProbabilities(s.rescorer.Probabilities(h.Search.Arcs))
	h.Search.Arcs, h.Words = arcs, slices.Clone(h.Words)
	if s.search {
		options := h.Search.Options
		options.Posteriors = s.posteriors
		result, err := s.decoder.DecodeWith(arcs.Lattice, arcs.LinkScores(s.rescoring), options)
		if err != nil {
			return h, err
		}
		for i, link := range result.Path {
			result.Path[i] = arcs.Origins[link]
		}
		for i, word := range result.Words {
			result.Words[i].Link = arcs.Origins[word.Link]
		}
		result.Work, result.Vocabulary, result.Unknown = addWork(h.Stats.Work, result.Work), h.Stats.LatticeWords, h.Stats.LatticeUnknown
		h.Search.Path = result.Path
		h = newHypothesis(h.Search, result)
	}
	// The second search's own posteriors are too sharp to rank words by.
	for i := range h.Words {
		word := &h.Words[i]
		word.Posterior = arcs.Posterior(arcs.LinkOf(word.Link))
		word.Confidence = word.Posterior
	}
	return h, nil
}

// ArcFeatures describes each word by the probabilities of its arc and of its rivals. The arcs must have been rescored.
func (h *Hypothesis) ArcFeatures() [][]float64 {
	return h.Search.Arcs.WordFeatures(ofEach(h.Words, func(w *Word) int32 { return h.Search.Arcs.LinkOf(w.Link) }))
}
