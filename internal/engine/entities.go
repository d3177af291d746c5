package engine

import (
	"cmp"
	"slices"

	"github.com/lattent/lattent/internal/model/confidence"
	"github.com/lattent/lattent/internal/text/spoken"
)

// An entityScorer returns an entity's confidence, and by how much it passes the model's threshold.
type entityScorer func(confidence.EntityEvidence) (probability, margin float64)

func (c *Config) chooseEntityScorer(k kind) entityScorer {
	switch fromSearch := c.searchFindsEntities(k); {
	case k.FromFrames:
		return c.scoreFromFrames
	case fromSearch && k.learned.Entities != nil:
		return func(e confidence.EntityEvidence) (float64, float64) {
			probability := k.learned.Entities.Calibration.Apply(e.Features())
			return probability, probability - k.learned.Entities.Threshold
		}
	case fromSearch && c.Model.Method != Combined:
		return func(e confidence.EntityEvidence) (float64, float64) {
			probability := max(e.Joint, e.Tagged)
			if c.Model.Tagger != nil { // which takes the words for given
				probability *= slices.Min(e.Words)
			}
			return probability, probability - c.tuned(k.Lattice).EntityThreshold
		}
	}
	return c.scoreAsText
}

// scoreAsText holds the probability given the words against the threshold, so that a doubtful word drops no entity.
func (c *Config) scoreAsText(e confidence.EntityEvidence) (probability, margin float64) {
	const taggerShare = 0.65 // of the vote, in a combined model that has not learned better
	var threshold float64
	switch learned := c.confidenceModel(); {
	case learned != nil && learned.Transcribed != nil:
		e.Tagged = max(e.Joint, e.Tagged)
		probability = e.Tagged
		if e.IsName && learned.Transcribed.Names != nil {
			probability = learned.Transcribed.NameConfidence(e)
		} else {
			probability *= slices.Min(e.Words)
		}
		return probability, e.Tagged - untunedThreshold
	case learned != nil && learned.TextEntities != nil:
		probability, threshold = learned.TextEntities.Calibration.Apply(e.AsText().Features()), learned.TextEntities.Threshold
	case c.Model.Method == Combined:
		probability, threshold = taggerShare*e.Tagged+(1-taggerShare)*e.Joint, untunedThreshold
	default:
		probability, threshold = max(e.Joint, e.Tagged), c.Model.Tuning.TextThreshold
	}
	return probability * slices.Min(e.Words), probability - threshold
}

// entityChoice gives each candidate its confidence, and keeps those that pass the threshold and overlap no likelier one.
type entityChoice struct {
	types     []string
	score     entityScorer
	threshold *float64 // the user's, in place of the model's
}

func (s entityChoice) run(h Hypothesis) (Hypothesis, error) {
	type passed struct {
		Entity
		margin float64
	}
	var all []passed
	confidences := h.Confidences()
	for _, c := range h.Candidates {
		probability, margin := s.score(c.Evidence(s.types, confidences))
		if s.threshold != nil {
			margin = probability - *s.threshold
		} else if c.Listed && !h.isUnheard(probability) {
			margin = max(margin, 0)
		}
		if margin >= 0 {
			entity := Entity{Type: c.Type, Text: c.Text, First: c.First, Last: c.Last, Start: h.Words[c.First].Start, End: h.Words[c.Last].End}
			entity.Confidence = probability
			all = append(all, passed{entity, margin})
		}
	}
	slices.SortStableFunc(all, func(a, b passed) int { return cmp.Compare(b.margin, a.margin) })
	h.Entities = nil
	taken := make([]bool, len(h.Words))
	for _, entity := range all {
		span := taken[entity.First : entity.Last+1]
		if slices.Contains(span, true) {
			continue
		}
		for i := range span {
			span[i] = true
		}
		h.Entities = append(h.Entities, entity.Entity)
	}
	slices.SortFunc(h.Entities, func(a, b Entity) int { return a.First - b.First })
	return h, nil
}

// Evidence describes a candidate, given the model's types and the confidence of each word of the utterance.
func (c Candidate) Evidence(types []string, words []float64) confidence.EntityEvidence {
	evidence := confidence.EntityEvidence{
		Type: slices.Index(types, c.Type), Types: len(types), Joint: c.Joint, Tagged: c.Tagged, Lattice: c.Lattice,
		Words: words[c.First : c.Last+1], Before: 1, After: 1, IsName: spoken.IsNameType(c.Type), Person: c.Type == "PER", Known: c.Known, Rare: c.Rare,
		Estimated: c.Estimated,
	}
	if c.First > 0 {
		evidence.Before = words[c.First-1]
	}
	if c.Last+1 < len(words) {
		evidence.After = words[c.Last+1]
	}
	return evidence
}
