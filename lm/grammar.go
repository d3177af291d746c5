package lm

import "github.com/lattent/lattent/fst"

// A Grammar is any model of word strings that a search can use: a [Model], another toolkit's n-gram model, or a
// finite-state grammar. It is safe for concurrent use, and can be compared with ==. Lookup and Unigram are as a Model's.
type Grammar interface {
	Lookup(word string) (Reading, Match)
	Unigram(Reading) float32
	// NewScorer is called once for each utterance.
	NewScorer() fst.Scorer
}

// Grammar returns the model as a Grammar, or nil if the model is nil.
func (m *Model) Grammar() Grammar {
	if m == nil {
		return nil
	}
	return modelGrammar{m}
}

type modelGrammar struct{ *Model }

func (g modelGrammar) NewScorer() fst.Scorer { return modelScorer{g.Automaton()} }

type modelScorer struct{ *fst.Automaton }

func (modelScorer) Err() error { return nil }
