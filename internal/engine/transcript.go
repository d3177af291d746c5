package engine

import (
	"math"
	"slices"

	"github.com/lattent/lattent/internal/model/confidence"
	"github.com/lattent/lattent/internal/text/spoken"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

// isHeard reports whether a recogniser made a lattice. Text with neither times nor confidences is taken to be true.
func isHeard(l *lattice.Lattice) bool { return !l.Transcript || l.Times != nil || l.HasPosteriors }

// byTranscript is the stage that gives a transcript's words their confidence, with or without their producer's.
func byTranscript(model *confidence.TranscriptModel, words *lm.Model) stage {
	return func(h Hypothesis) (Hypothesis, error) {
		evidence := h.WordEvidence(words)
		h.Words = slices.Clone(h.Words)
		for i, probability := range model.Confidences(evidence) {
			if word := &h.Words[i]; word.Marks&(lattice.Looped|lattice.NonSpeech) == 0 {
				word.Confidence = probability
			}
		}
		return h, nil
	}
}

// WordEvidence describes each word of a transcript, with its scores by a model of lower-case words.
func (h *Hypothesis) WordEvidence(words *lm.Model) []confidence.WordEvidence {
	evidence, isCaseless := make([]confidence.WordEvidence, len(h.Words)), isCaseless(h.Words)
	state := words.Automaton().Start()
	for i, word := range h.Words {
		_, core, _ := spoken.Trim(word.Text)
		reading, match := words.Lookup(spoken.Fold(core))
		var score float32
		score, state = words.Automaton().Step(state, reading.Label)
		evidence[i] = confidence.WordEvidence{
			Text: core, InContext: float64(score), Alone: float64(words.Unigram(reading) - reading.Score), Unknown: match == lm.Unknown,
			Seconds: word.End - word.Start, Given: word.Posterior, Caseless: isCaseless,
		}
		if word.Marks&lattice.TimeEstimated != 0 {
			evidence[i].Seconds = math.NaN()
		}
		if word.Marks&lattice.ConfidenceEstimated != 0 {
			evidence[i].Given = math.NaN()
		}
	}
	return evidence
}
