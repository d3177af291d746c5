package engine

import (
	"slices"

	"github.com/lattent/lattent/internal/model/confidence"
)

// FrameFeatures describes each word of a lattice that was made from frames.
func (h *Hypothesis) FrameFeatures() [][]float64 {
	return confidence.FrameFeatures(h.Search.Lattice, ofEach(h.Words, func(w *Word) int32 { return w.Link }))
}

// frameConfidence returns the stage of word confidence for a lattice from frames, which needs no model. It may be nil.
func (c *Config) frameConfidence() stage {
	if c.method() == Raw || c.SkipConfidence && c.Model == nil {
		return nil
	}
	return func(h Hypothesis) (Hypothesis, error) {
		return h.withConfidences(confidence.Frames.All(h.FrameFeatures())), nil
	}
}

// scoreFromFrames holds an entity's final confidence against the threshold. A CTC recogniser spells out what it
// mishears, and a tagger takes such words for names.
func (c *Config) scoreFromFrames(e confidence.EntityEvidence) (probability, margin float64) {
	const threshold = 0.4 // chosen on held-out data
	probability, _ = c.scoreAsText(e)
	return probability, probability - threshold
}

// The next two are for a listed name among words from frames. Their numbers were chosen on held-out data.

// isUnheard reports whether it is too doubtful to be an entity. The search may have put it in place of other words.
func (h *Hypothesis) isUnheard(probability float64) bool {
	return h.Search.Lattice.FromFrames && probability < 0.2
}

// withoutDoubtfulLonger drops the candidates that add words to it, unless the tagger is sure. Those are often misheard.
func (h *Hypothesis) withoutDoubtfulLonger(candidates []Candidate, name ListedName) []Candidate {
	return slices.DeleteFunc(candidates, func(c Candidate) bool {
		return h.Search.Lattice.FromFrames && (c.First < name.First || c.Last > name.Last) && !c.Listed && c.Tagged < 0.8
	})
}
