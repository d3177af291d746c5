package engine

import (
	"cmp"
	"slices"

	"github.com/lattent/lattent/internal/model/confidence"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

// A ConfidenceMethod is a way to estimate the confidence of words.
type ConfidenceMethod string

// The methods. Where the model or the lattice cannot serve one, a calibrated posterior stands in.
const (
	SVM       ConfidenceMethod = "svm"       // the arcs' SVM
	Sudoh     ConfidenceMethod = "sudoh"     // Sudoh, Tsukada and Isozaki's
	Hazen     ConfidenceMethod = "hazen"     // Hazen, Seneff and Polifroni's
	Posterior ConfidenceMethod = "posterior" // the search's posterior, calibrated
	Raw       ConfidenceMethod = "raw"       // the search's posterior as it is, for entities too
)

// noConfidence has learned nothing.
var noConfidence = new(confidence.LatticeModel)

func (c *Config) method() ConfidenceMethod { return cmp.Or(c.Confidence, SVM) }

// confidenceModel returns nil where confidences are to stay raw.
func (c *Config) confidenceModel() *confidence.Model {
	if c.Model == nil || c.method() == Raw {
		return nil
	}
	return c.Model.Confidence
}

// latticeModel returns what was learned for a lattice's source of LM scores, or failing that for any other.
func (c *Config) latticeModel(l *lattice.Lattice) *confidence.LatticeModel {
	if c.Model == nil || c.Model.Confidence == nil || l.Transcript {
		return noConfidence
	}
	learned := cmp.Or(c.Model.Confidence.Lattices[c.source(l)], anyLatticeModel(c.Model.Confidence))
	if c.method() == Raw {
		return &confidence.LatticeModel{Arcs: learned.Arcs, Rescoring: learned.Rescoring}
	}
	return learned
}

func anyLatticeModel(m *confidence.Model) *confidence.LatticeModel {
	if m == nil {
		return noConfidence
	}
	return cmp.Or(m.Lattices[lattice.StatedLM], m.Lattices[lattice.EstimatedLM], m.Lattices[lattice.NoLM], noConfidence)
}

// chooseWordConfidence returns the stage that turns posteriors into confidences. Hazen's method comes after it, since
// only the words of an utterance tell whether that method can serve.
func (c *Config) chooseWordConfidence(k kind, rescored bool, lacked string) (main, hazen stage) {
	model := c.confidenceModel()
	switch {
	case k.FromFrames:
		return c.frameConfidence(), nil
	case model == nil:
		return nil, nil
	case k.Transcript && isHeard(k.Lattice) && model.Transcribed != nil && c.Model.Words != nil && cmp.Or(k.Language, "en") == "en":
		return byTranscript(model.Transcribed, c.Model.Words), nil
	case k.Transcript && k.HasPosteriors:
		return byPosteriors(model.Transcripts, ""), nil
	case !k.isJointLattice():
		return byPosteriors(k.learned.OneBest, ""), nil
	case c.method() == Posterior:
		return byPosteriors(k.learned.Posterior, ""), nil
	case c.method() == Sudoh && model.Sudoh != nil:
		return bySudoh(model.Sudoh), nil
	case c.method() == SVM && rescored && k.learned.Words != nil:
		return byArcs(k.learned.Words), nil
	case c.method() == Hazen && model.Hazen != nil:
		hazen = byHazen(model.Hazen, c.Words())
	}
	return byPosteriors(k.learned.Posterior, cmp.Or(lacked, otherLattices)), hazen
}

// byPosteriors notes what the lattice lacked, if a better method was asked for. The calibration may be nil.
func byPosteriors(calibration confidence.Calibration, lacked string) stage {
	return func(h Hypothesis) (Hypothesis, error) {
		h.Stats.Lacked = lacked
		if calibration == nil {
			return h, nil
		}
		return h.withConfidences(calibration.All(confidence.PosteriorFeatures(h.Posteriors()))), nil
	}
}

func byArcs(calibration confidence.Calibration) stage {
	return func(h Hypothesis) (Hypothesis, error) {
		return h.withConfidences(calibration.All(h.ArcFeatures())), nil
	}
}

func bySudoh(model *confidence.Sudoh) stage {
	return func(h Hypothesis) (Hypothesis, error) {
		return h.withConfidences(model.Confidences(h.Texts(), h.Posteriors())), nil
	}
}

func byHazen(model *confidence.Hazen, words lm.Grammar) stage {
	return func(h Hypothesis) (Hypothesis, error) {
		evidence := confidence.NewHazenEvidence(h.Search.hazenSearch(words))
		if !model.Suits(evidence) {
			return h, nil
		}
		confidences, goodness := model.Probabilities(evidence)
		h.goodness, h.Stats.Lacked = &goodness, ""
		return h.withConfidences(confidences), nil
	}
}

func (h Hypothesis) withConfidences(confidences []float64) Hypothesis {
	h.Words = slices.Clone(h.Words)
	for i, value := range confidences {
		if word := &h.Words[i]; word.Marks&lattice.ConfidenceEstimated == 0 { // an estimate stays as it is
			word.Confidence = value
		}
	}
	return h
}

// utteranceConfidence estimates the probability that no word is wrong. The model may be nil.
func utteranceConfidence(model *confidence.UtteranceModel) stage {
	return func(h Hypothesis) (Hypothesis, error) {
		h.Confidence = model.Confidence(h.Confidences())
		return h, nil
	}
}
