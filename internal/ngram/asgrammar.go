package ngram

import (
	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/lm"
)

// Grammar returns a model as the search of lattices takes it.
func Grammar(m Model) lm.Grammar {
	if model, ok := Compiled(m); ok {
		return model.Grammar()
	}
	return binaryGrammar{m}
}

type binaryGrammar struct{ Model }

func (g binaryGrammar) NewScorer() fst.Scorer { return g.Model.NewScorer().(*binaryScorer) }

func (s *binaryScorer) Depth(state fst.State, label fst.Label) int {
	return s.Scorer.Depth(state, s.indices[label])
}

func (s *binaryScorer) Err() error { return nil }
