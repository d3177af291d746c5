// Package tagger labels words that are already chosen: with parts of speech, and with entities.
//
// [TrainNetwork], [TrainCRF] and [TrainSVM] each give a [Tagger]. Package engine runs them on any input.
package tagger

import (
	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/lm"
)

// A Tagger finds the entities of a text. It is safe for concurrent use.
type Tagger interface {
	// Tag returns entities in order, which never overlap. A higher bias gives more of them.
	Tag(text Text, bias float64) []Entity
	// Types returns the types of entity, in the order of their names.
	Types() []string
	// Store adds the tagger to the sections of a file.
	Store(sections fst.Sections) error
}

// A Text is one utterance.
type Text struct {
	// Words are in the form that the model's corpus has them, except perhaps for letter case.
	Words []string
	// Written has the input's own spelling of the word that each came from, or is nil if that is the same.
	Written []string
	// Gaps has the punctuation before each word that is not itself among the words, or is nil.
	Gaps []string
	// Confidences has the probability that each word was recognised rightly, or is nil for true text.
	Confidences []float64
}

// An Entity is a span of a text, and the probability that it is right if the words are.
type Entity struct {
	lm.Entity
	Confidence float64
}

// A Sentence is a text to learn from.
type Sentence struct {
	Text
	Tags     []string // parts of speech, or nil
	Entities []lm.Entity
}
