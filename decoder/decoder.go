// Package decoder searches a lattice for the best words and entities together.
//
// It passes tokens over the product of the lattice, a word model and an entity model, which is never built in full
// (Horlock and King, 2003). Make a [Decoder] for each goroutine and call [Decoder.Decode]. [Simple] is the same
// search without pruning or tricks, to read and to test against.
package decoder

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/lattent/lattent/internal/text/spoken"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

// Models are what a lattice is searched with. Any may be nil.
type Models struct {
	Words    *lm.Model
	Entities *lm.EntityModel
	Names    *Names
	// Grammar is the word model where there is no Words. It may refuse paths.
	Grammar lm.Grammar
}

// wordModel returns nil if there is none.
func (m Models) wordModel() lm.Grammar {
	if m.Words == nil {
		return m.Grammar
	}
	return m.Words.Grammar()
}

// Weights combine the scores of a path, as natural logs:
//
//	its links' scores under Scales + WordLM × the word model + EntityLM × (the entity model + EntityBias × entities)
//
// Each listed name that it crosses adds a bonus. A weight that is left at zero switches its model off, so start from
// [NewWeights].
type Weights struct {
	lattice.Scales
	WordLM     float64
	EntityLM   float64 // above zero, if there is an entity model
	EntityBias float64
}

// NewWeights returns the weights with which to search a lattice with some models. A word model takes the place of the
// lattice's own LM scores, and an entity model shares the LM's weight equally with whichever of those there is.
// The settings take the place of those that the lattice states.
func NewWeights(l *lattice.Lattice, models Models, settings lattice.Settings) Weights {
	if models.wordModel() == nil && models.Entities == nil {
		return Weights{Scales: l.Scales(settings, lattice.Settings{})}
	}
	w := Weights{Scales: l.ScalesForNewLM(settings, lattice.Settings{})}
	if models.wordModel() != nil {
		w.WordLM, w.OwnLM = 1, 0
	}
	switch {
	case models.Entities == nil:
	case models.wordModel() == nil && l.OwnLM() == lattice.NoLM:
		w.EntityLM = 1
	default:
		w.EntityLM, w.WordLM, w.OwnLM = 0.5, w.WordLM/2, w.OwnLM/2
	}
	if settings.LMScale != nil && *settings.LMScale == 0 {
		w.WordLM = 0
	}
	return w
}

// Options say how to search.
type Options struct {
	Weights
	// Beam is how far a token may fall behind the best and live, in the units of Weights.
	// Zero means DefaultBeam. +Inf is exact search, with one exception: once a node of a joint search holds
	// 5,000 tokens, those more than 20 behind the best in their own node are dropped.
	Beam float64
	// Posteriors asks for confidences, which are 1 without it.
	Posteriors bool
}

// DefaultBeam loses the best path of under 0.5% of lattices.
const DefaultBeam = 12

// MaxTokens is the limit on the tokens of one search, and on the steps between them.
const MaxTokens = 50_000_000

// ErrTooManyTokens is the error for a search past MaxTokens.
var ErrTooManyTokens = fmt.Errorf("the search is past the limit of %d tokens", MaxTokens)

// noPath is the error of a search that nothing survives.
type noPath struct{}

func (noPath) Error() string { return "no path has a finite score" }
func (noPath) Unwrap() error { return lattice.ErrNoPath }

// A Result is the best path of a lattice.
type Result struct {
	Path     lattice.Path
	Score    float64
	Words    []Word // the links of Path that hold words
	Entities []Entity
	// Posteriors has each link's share of the paths that the search kept, if Options asked for it.
	// It is valid until the decoder's next call.
	Posteriors []float64
	// Vocabulary counts the lattice's distinct words if there is a word model, and Unknown those that it lacks.
	Vocabulary, Unknown int
	Work                Work
}

// A Word is one word of the best path.
type Word struct {
	Link int32
	// Confidence is the posterior probability that this word was being spoken halfway through the link.
	Confidence float64
	// Match says how the word model found the word, or the entity model if that is the only one.
	Match lm.Match
}

// An Entity is the words of a Result from Start to End-1.
type Entity struct {
	Type       string
	Start, End int
	// Confidence is the posterior probability of an entity with this type and these words at about this time.
	Confidence float64
}

// Work counts what a search did.
type Work struct {
	Links, Tokens int
	Lookups       int // steps in any of the models' automata
}

// Add adds other to w.
func (w *Work) Add(other Work) {
	w.Links, w.Tokens, w.Lookups = w.Links+other.Links, w.Tokens+other.Tokens, w.Lookups+other.Lookups
}

// A pathStep is one link of a path, with the class that read its word.
type pathStep struct {
	link  int32
	class int
	opens bool
}

// newResult spells out a path.
func newResult(l *lattice.Lattice, entities *lm.EntityModel, steps []pathStep, score float64) Result {
	r := Result{Path: make(lattice.Path, len(steps)), Score: score, Words: make([]Word, 0, len(steps))}
	for i, step := range steps {
		r.Path[i] = step.link
		if l.Kinds[l.Links[step.link].Word] != lattice.Word {
			continue
		}
		r.Words = append(r.Words, Word{Link: step.link, Confidence: 1})
		if entities == nil || entities.Type(step.class) == "" {
			continue
		}
		if step.opens {
			r.Entities = append(r.Entities, Entity{Type: entities.Type(step.class), Start: len(r.Words) - 1, Confidence: 1})
		}
		r.Entities[len(r.Entities)-1].End = len(r.Words)
	}
	return r
}

// wordReading returns how the word model reads a symbol, and false if it passes over it.
// A word that it lacks is tried without its outer punctuation. A filler is read only if the model was trained on it, as some are on [noise].
func wordReading(words lm.Grammar, symbol string, kind lattice.Kind) (reading lm.Reading, match lm.Match, reads bool) {
	if words == nil || kind != lattice.Word && kind != lattice.Filler {
		return reading, match, false
	}
	const placeholder = -100 // SRILM lists -pau- with a log10 probability of -99
	reading, match = words.Lookup(symbol)
	if match == lm.Unknown && kind == lattice.Word && hasMarks(symbol) {
		_, core, _ := spoken.Trim(symbol)
		if core == "" {
			return reading, lm.Exact, false
		}
		reading, match = words.Lookup(core)
	}
	return reading, match, kind == lattice.Word || match != lm.Unknown && words.Unigram(reading) > placeholder
}

// hasMarks reports whether a word has the punctuation of writing. An apostrophe or a hyphen is part of its spelling.
func hasMarks(word string) bool {
	return strings.ContainsFunc(word, func(r rune) bool { return unicode.IsPunct(r) && !strings.ContainsRune("'’-_", r) })
}
