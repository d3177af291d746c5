package pipeline

import (
	"fmt"

	"github.com/lattent/lattent/internal/confidence"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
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
	// Beam is as in decoder.Options.
	Beam float64
	// MaxLinks limits a lattice that is expanded by an LM. Zero means DefaultMaxLinks.
	MaxLinks int
	// OneBest chooses the words by the recogniser's scores alone, and then tags them.
	OneBest bool
	// Confidence is the method for the confidence of words. Empty means SVM.
	Confidence ConfidenceMethod
	// ArcWeight takes the place of the model's weight for the scores of arcs in the search. Zero leaves them out.
	ArcWeight *float64
	// WordErrorCost is what an expected word error costs, in expected entities, where a combined model would change
	// the words for an entity's sake. Nil means DefaultWordErrorCost.
	WordErrorCost *float64
	Rejection     Rejection
	// SkipConfidence saves the time of forward-backward where no threshold needs it. Confidences are then not to be used.
	SkipConfidence bool
	// KeepSearch fills in Utterance.Search.
	KeepSearch bool
}

// Check returns an error if the configuration asks for confidence that its model has not learned.
func (c *Config) Check() error {
	const untrained = "%s needs a model that was trained with lattices and their references"
	var learned *confidence.Model
	if c.Model != nil {
		learned = c.Model.confidence()
	}
	switch utterances := anyJudge(learned).Utterances; {
	case learned == nil && c.Confidence != "" && c.Confidence != SVM && c.Confidence != Raw:
		return fmt.Errorf(untrained, "confidence by "+c.Confidence)
	case c.Confidence == Hazen && learned.Hazen == nil:
		return fmt.Errorf(untrained+", among them both good and bad utterances", "Hazen's confidence")
	case c.Rejection.AcceptShare > 0 && (utterances == nil || utterances.Good == nil):
		return fmt.Errorf(untrained+", among them both good and bad utterances", "rejecting utterances")
	}
	return nil
}
