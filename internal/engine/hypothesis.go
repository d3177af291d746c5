package engine

import (
	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/internal/model/confidence"
	"github.com/lattent/lattent/internal/text/spoken"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

// A Hypothesis is an utterance as the stages so far have left it, with the evidence for it.
type Hypothesis struct {
	Utterance
	Search Search
	// Spoken is the words in the form that the models read, once they are to be tagged.
	Spoken []spoken.Token
	// Candidates are all the entities that were proposed. They may overlap, and refer to the words as they were heard.
	Candidates []Candidate
	// Replaced are the words that gave way to names recovered by sound.
	Replaced []Word
	// Err is set if a stage failed. No later stage then runs.
	Err error

	goodness *float64 // the probability that the utterance is good, by Hazen's method
}

// A Search is where a hypothesis came from. Links are numbered as in Lattice.
type Search struct {
	Lattice *lattice.Lattice // the input, or its expansion by an old LM
	Options decoder.Options
	Path    lattice.Path
	// Joint says that the entity model helped to choose among a recogniser's paths.
	Joint bool
	// AsGiven says that the path and the posteriors are a transcript's own.
	AsGiven bool
	// Posteriors has each link's in the first search, if a later stage or Config.KeepSearch asks for them.
	Posteriors []float64
	// Arcs are the words that survived the first search, if they are to be rescored or learned from.
	Arcs *confidence.Arcs
	// Fit is as in Weights.LeastFit, or nil if it is unknown.
	Fit *float64

	entities latticeEntities
}

// A Candidate is a span of words that may be an entity. A probability that has no source is zero.
type Candidate struct {
	Type, Text  string
	First, Last int
	// Joint and Tagged are its probabilities, given the words, by the joint model and by a tagger. Lattice is its
	// posterior over all paths. Beside a neural tagger, which gives Lattice itself, Joint is over all paths too.
	Joint, Tagged, Lattice float64
	// Listed says that a list of names has it, so that the model's threshold does not apply.
	Listed bool
	// Known says that a neural tagger has learned it from a list, and Rare that it has seldom met its last word.
	Known, Rare bool
	// Estimated says that its words came with no confidence.
	Estimated bool
}

// HazenSearch returns what Hazen's features are made from.
func (s *Search) HazenSearch(words *lm.Model) confidence.HazenSearch {
	return s.hazenSearch(words.Grammar())
}

func (s *Search) hazenSearch(words lm.Grammar) confidence.HazenSearch {
	return confidence.HazenSearch{Lattice: s.Lattice, Path: s.Path, Posteriors: s.Posteriors, LMScale: s.Options.LMScale, LM: words}
}
