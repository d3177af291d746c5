package pipeline

import (
	"cmp"

	"github.com/lattent/lattent/internal/confidence"
	"github.com/lattent/lattent/internal/private"
	"github.com/lattent/lattent/lattice"
)

// A ConfidenceMethod is a way to judge the confidence of words.
type ConfidenceMethod string

// The methods. Where the model or the lattice cannot serve one, a calibrated posterior stands in.
const (
	SVM       ConfidenceMethod = "svm"       // the arcs' SVM
	Sudoh     ConfidenceMethod = "sudoh"     // Sudoh, Tsukada and Isozaki's
	Hazen     ConfidenceMethod = "hazen"     // Hazen, Seneff and Polifroni's
	Posterior ConfidenceMethod = "posterior" // the search's posterior, calibrated
	Raw       ConfidenceMethod = "raw"       // the search's posterior as it is, for entities too
)

// noJudge has learned nothing.
var noJudge = new(confidence.Judge)

func (p *Pipeline) method() ConfidenceMethod { return cmp.Or(p.config.Confidence, SVM) }

// judges returns nil where confidences are to stay raw.
func (p *Pipeline) judges() *confidence.Model {
	if p.config.Model == nil || p.method() == Raw {
		return nil
	}
	return p.config.Model.confidence()
}

// judgeOf returns the judge for a lattice's source of LM scores, or failing that any other, for its calibrations.
func (p *Pipeline) judgeOf(l *lattice.Lattice) *confidence.Judge {
	if p.config.Model == nil || p.config.Model.confidence() == nil || l.Transcript {
		return noJudge
	}
	judge := cmp.Or(p.config.Model.confidence().Lattices[p.source(l)], anyJudge(p.config.Model.confidence()))
	if p.method() == Raw {
		return &confidence.Judge{Arcs: judge.Arcs, Rescoring: judge.Rescoring}
	}
	return judge
}

func anyJudge(m *confidence.Model) *confidence.Judge {
	if m == nil {
		return noJudge
	}
	return cmp.Or(m.Lattices[lattice.StatedLM], m.Lattices[lattice.EstimatedLM], m.Lattices[lattice.NoLM], noJudge)
}

// judgeWords turns the words' posteriors into confidences.
func (p *Pipeline) judgeWords(u *Utterance, s *searched) {
	judges, evidence := p.judges(), confidence.Evidence{Posteriors: u.confidences()}
	if s.arcs != nil && p.method() == SVM {
		evidence.Words = s.arcs.WordFeatures(s.result.Words)
	}
	if u.Search != nil {
		kept := private.Of(u.Search)
		kept.Posteriors, kept.Words = evidence.Posteriors, evidence.Words
	}
	calibration := s.judge.Posterior
	switch {
	case judges == nil:
		return
	case s.input.Transcript && s.input.HasPosteriors:
		calibration = judges.Transcripts
	case !s.heard():
		calibration = s.judge.OneBest
	case p.method() == Sudoh && judges.Sudoh != nil:
		u.setConfidences(judges.Sudoh.Confidences(u.Texts(), evidence.Posteriors))
		return
	case p.method() == Hazen && p.judgeByHazen(u, s, judges.Hazen):
		return
	case evidence.Words != nil && s.judge.Words != nil:
		u.setConfidences(s.judge.Words.All(evidence.Words))
		return
	case p.method() != Posterior:
		u.Stats.Lacked = cmp.Or(s.lacked, "lattices of another kind")
	}
	if calibration != nil {
		u.setConfidences(calibration.All(confidence.PosteriorFeatures(evidence.Posteriors)))
	}
}

// judgeByHazen reports whether the method suits the lattice.
func (p *Pipeline) judgeByHazen(u *Utterance, s *searched, model *confidence.Hazen) bool {
	evidence := confidence.NewHazenEvidence(s.forHazen(p.config.LM))
	if model == nil || !model.Suits(evidence) {
		return false
	}
	words, goodness := model.Probabilities(evidence)
	u.setConfidences(words)
	s.goodness = &goodness
	return true
}

func (u *Utterance) setConfidences(confidences []float64) {
	for i, value := range confidences {
		u.Words[i].Confidence = value
	}
}
