package pipeline

import (
	"cmp"
	"slices"

	"github.com/lattent/lattent/internal/confidence"
	"github.com/lattent/lattent/internal/private"
)

// votes are an entity's probabilities, as in confidence.EntityEvidence.
type votes struct {
	joint, tagged, lattice float64
	listed                 bool // a list of names vouches for it, so the model's threshold does not apply
}

// taggerShare is the tagger's say in a combined model that has not learned better.
const taggerShare = 0.65

// chooseEntities gives each entity its confidence, and keeps those that pass the threshold and overlap no likelier one.
func (p *Pipeline) chooseEntities(u *Utterance, s *searched) {
	words, passed := u.confidences(), u.Entities[:0]
	for _, entity := range u.Entities {
		evidence := p.entityEvidence(entity, words)
		evidence.OffPath = slices.ContainsFunc(u.Words[entity.First:entity.Last+1], s.strays)
		if u.Search != nil {
			kept := private.Of(u.Search)
			kept.Entities = append(kept.Entities, confidence.Candidate{Type: entity.Type, Text: entity.Text, EntityEvidence: evidence})
		}
		if entity.Confidence, entity.surplus = p.judgeEntity(evidence, s); p.config.EntityThreshold != nil {
			entity.surplus = entity.Confidence - *p.config.EntityThreshold
		} else if entity.votes.listed {
			entity.surplus = max(entity.surplus, 0)
		}
		if entity.surplus >= 0 {
			passed = append(passed, entity)
		}
	}
	slices.SortStableFunc(passed, func(a, b Entity) int { return cmp.Compare(b.surplus, a.surplus) })
	taken := make([]bool, len(words))
	u.Entities = slices.DeleteFunc(passed, func(entity Entity) bool {
		span := taken[entity.First : entity.Last+1]
		if slices.Contains(span, true) {
			return true
		}
		for i := range span {
			span[i] = true
		}
		return false
	})
	slices.SortFunc(u.Entities, func(a, b Entity) int { return a.First - b.First })
}

func (p *Pipeline) entityEvidence(entity Entity, words []float64) confidence.EntityEvidence {
	evidence := confidence.EntityEvidence{
		Type: slices.Index(p.types, entity.Type), Types: len(p.types),
		Joint: entity.votes.joint, Tagged: entity.votes.tagged, Lattice: entity.votes.lattice,
		Words: words[entity.First : entity.Last+1], Before: 1, After: 1,
	}
	if entity.First > 0 {
		evidence.Before = words[entity.First-1]
	}
	if entity.Last+1 < len(words) {
		evidence.After = words[entity.Last+1]
	}
	return evidence
}

// judgeEntity returns an entity's confidence, and how far it is above the model's own threshold.
func (p *Pipeline) judgeEntity(e confidence.EntityEvidence, s *searched) (probability, surplus float64) {
	if model := s.judge.Entities; p.weighedEntities(s) && model != nil {
		probability = model.Calibration.Apply(e.Features())
		return probability, probability - model.Threshold
	}
	probability, threshold := max(e.Joint, e.Tagged), p.config.Model.Tuning.TextThreshold
	switch {
	case p.combined():
		probability, threshold = taggerShare*e.Tagged+(1-taggerShare)*e.Joint, untunedThreshold
	case p.weighedEntities(s):
		if p.config.Model.tagger() != nil {
			probability *= slices.Min(e.Words)
		}
		return probability, probability - p.tuned(s.input).EntityThreshold
	}
	if judges := p.judges(); judges != nil && judges.TextEntities != nil {
		probability, threshold = judges.TextEntities.Calibration.Apply(e.AsText().Features()), judges.TextEntities.Threshold
	}
	return probability * slices.Min(e.Words), probability - threshold
}
