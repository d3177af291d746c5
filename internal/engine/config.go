package engine

import (
	"fmt"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/internal/model/confidence"
	"github.com/lattent/lattent/internal/ngram/grammar"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

// A Config says what to decode with. In the zero value, each lattice's own scores choose its words.
type Config struct {
	// Model finds entities, and helps to choose the words.
	Model *Model
	// LM takes the place of the lattice's own LM scores.
	LM *lm.Model
	// Grammar is another toolkit's model, which serves as LM does where there is none. OldGrammar likewise serves as OldLM.
	Grammar, OldGrammar *grammar.File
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
	// Rescorer, if set, takes the place of the model's SVM.
	Rescorer  Rescorer
	Rejection Rejection
	// SkipConfidence saves the time of forward-backward where no threshold needs it. Confidences are then not to be used.
	SkipConfidence bool
	// KeepSearch fills in all of Hypothesis.Search.
	KeepSearch bool
	// ForTraining searches every utterance with the model and in one piece, whatever its language or length.
	ForTraining bool
}

// Check returns an error if the configuration asks for confidence that its model has not learned.
func (c *Config) Check() error {
	const untrained = "%s needs a model that was trained with lattices and their references"
	var learned *confidence.Model
	if c.Model != nil {
		learned = c.Model.Confidence
	}
	switch utterances := anyLatticeModel(learned).Utterances; {
	case learned == nil && c.Confidence != "" && c.Confidence != SVM && c.Confidence != Raw:
		return fmt.Errorf(untrained, "confidence by "+c.Confidence)
	case c.Confidence == Hazen && learned.Hazen == nil:
		return fmt.Errorf(untrained+", among them both good and bad utterances", "Hazen's confidence")
	case c.Rejection.AcceptShare > 0 && (utterances == nil || utterances.Good == nil):
		return fmt.Errorf(untrained+", among them both good and bad utterances", "rejecting utterances")
	}
	return nil
}

// Words returns the word model, of whichever kind, or nil.
func (c *Config) Words() lm.Grammar { return either(c.LM, c.Grammar) }

func (c *Config) oldWords() lm.Grammar { return either(c.OldLM, c.OldGrammar) }

func either(own *lm.Model, other *grammar.File) lm.Grammar {
	if own == nil && other != nil {
		return other.Grammar
	}
	return own.Grammar()
}

// OfPieces reports whether the word model's words are SentencePiece's pieces.
func (c *Config) OfPieces() bool {
	return c.LM != nil && c.LM.OfPieces() || c.Grammar != nil && c.Grammar.OfPieces
}

func (c *Config) hasStrictGrammar() bool { return c.Grammar != nil && c.Grammar.Strict }

// models returns all that a search may use.
func (c *Config) models() decoder.Models {
	models := decoder.Models{Words: c.LM}
	if c.Grammar != nil {
		models.Grammar = c.Grammar.Grammar
	}
	if c.Model != nil {
		models.Entities = c.Model.Entities
	}
	if c.Names.areExpected() {
		models.Names = c.Names.compiled
	}
	return models
}
