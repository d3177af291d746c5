package pipeline

import (
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

// An entity model deserves most of the say over speech like its corpus, and harms other speech if it has that much.
// Where it explains the chosen words much worse than the recogniser's LM does, the search runs again with this share
// of its weight.
const unfamiliarShare = 0.5

// measureFit notes by how much the entity model's score for the chosen words is above the recogniser's LM's, for each
// word. That is known only where one LM has stated scores for them.
func (p *Pipeline) measureFit(s *searched) {
	if p.source(s.input) != lattice.StatedLM || p.config.KeepOwnLM > 0 || p.config.OldLM != nil {
		return
	}
	path, w := s.input.Only(s.result.Path), s.options.Weights
	entity, words := s.result.Score, 0.0
	for i, score := range path.Scores(w.Scales, nil) {
		entity, words = entity-score, words+float64(path.Links[i].LM)
	}
	if p.config.LM != nil {
		words = p.config.LM.Score(s.input.Spoken(s.result.Path), new(lm.Tally))
	}
	entity = (entity - w.WordLM*words) / w.EntityLM
	s.fit = new((entity - words) / float64(len(s.result.Words)+1))
}

func (p *Pipeline) isUnfamiliar(s *searched) bool {
	least := p.tuned(s.input).LeastFit
	return s.fit != nil && least != nil && *s.fit < *least && p.config.EntityWeight == nil
}
