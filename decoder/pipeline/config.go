package pipeline

import (
	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

// Defaults of a Config.
const (
	DefaultMaxLinks          = engine.DefaultMaxLinks
	DefaultRecoveryThreshold = engine.DefaultRecoveryThreshold
	// By default an entity is accepted if it is right four times in five, and asked for again if it is more likely wrong.
	DefaultAcceptFrom    = engine.DefaultAcceptFrom
	DefaultConfirmFrom   = engine.DefaultConfirmFrom
	DefaultWordErrorCost = 0.3 // has no effect
)

// A Config says what to decode with. In the zero value, each lattice's own scores choose its words.
type Config struct {
	// Model finds entities, and helps to choose the words.
	Model *Model
	// LM takes the place of the lattice's own LM scores.
	LM *lm.Model
	// KeepOwnLM is the share of the word LM's score that the lattice's own scores keep beside LM, from 0 to 1.
	KeepOwnLM float64
	// OldLM is the model that made the lattice. With it, LM takes the place of that model's scores alone, and the
	// rest of a Kaldi graph cost stays: pronunciations, silence and transitions.
	OldLM *lm.Model
	// Names are favoured in the search, and written as their list spells them.
	Names *Names
	// RecoveryThreshold is the least probability of a name that is recovered by sound. Nil means DefaultRecoveryThreshold.
	RecoveryThreshold *float64

	// Settings win over those of the lattice and the model, and the other three over the model's.
	Settings                                  lattice.Settings
	EntityWeight, EntityBias, EntityThreshold *float64
	// Beam is as in decoder.Options. For words alone, zero means exact search of a small lattice, or with OldLM.
	Beam float64
	// MaxLinks limits a lattice that is expanded by an LM. Zero means DefaultMaxLinks.
	MaxLinks int
	// OneBest chooses the words by the recogniser's scores alone, and then tags them.
	OneBest bool
	// Confidence is the method for the confidence of words. Empty means SVM.
	Confidence ConfidenceMethod
	// ArcWeight takes the place of the model's weight for the scores of arcs in the search. Zero leaves them out.
	ArcWeight *float64
	// WordErrorCost has no effect: the words are never changed for an entity's sake.
	WordErrorCost *float64
	Rejection     Rejection
	// SkipConfidence saves the time of forward-backward where no threshold needs it. Confidences are then not to be used.
	SkipConfidence bool
	// KeepSearch fills in Utterance.Search.
	KeepSearch bool
}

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

// Rejection says what to do with words of low confidence, after Hazen, Seneff and Polifroni (2002). The zero value rejects no word.
type Rejection struct {
	// Threshold is the confidence below which a word becomes Rejected.
	Threshold float64
	// Soft lets a reject arc compete with each doubtful word, so that the language models count too: a word
	// that suits its context can stay though it is under the threshold, and one that does not can go though it is over.
	Soft bool
	// AcceptShare, if it is above zero, rejects whole utterances at the threshold that accepted this share of the good
	// ones in training.
	AcceptShare float64
	// AcceptFrom and ConfirmFrom are the least confidences of an entity for those decisions.
	// Nil means DefaultAcceptFrom and DefaultConfirmFrom.
	AcceptFrom, ConfirmFrom *float64
}

// Check returns an error if the configuration asks for confidence that its model has not learned.
func (c *Config) Check() error {
	converted := c.internal()
	return converted.Check()
}

func (c *Config) internal() engine.Config {
	converted := engine.Config{
		Model: c.Model.internal(), LM: c.LM, KeepOwnLM: c.KeepOwnLM, OldLM: c.OldLM, RecoveryThreshold: c.RecoveryThreshold,
		Settings: c.Settings, EntityWeight: c.EntityWeight, EntityBias: c.EntityBias, EntityThreshold: c.EntityThreshold,
		Beam: c.Beam, MaxLinks: c.MaxLinks, OneBest: c.OneBest, Confidence: engine.ConfidenceMethod(c.Confidence), ArcWeight: c.ArcWeight,
		Rejection: engine.Rejection(c.Rejection), SkipConfidence: c.SkipConfidence, KeepSearch: c.KeepSearch,
	}
	if c.Names != nil {
		converted.Names = c.Names.compiled
	}
	return converted
}
