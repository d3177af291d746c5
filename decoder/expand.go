package decoder

import (
	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

// LanguageModel returns a word model as Lattice.Expand takes it, for one lattice. It scores words just as a search does.
func LanguageModel(l *lattice.Lattice, words *lm.Model) lattice.LanguageModel {
	return GrammarModel(l, words.Grammar(), words.Grammar().NewScorer())
}

// GrammarModel is LanguageModel for any grammar, with one of its scorers. The caller checks that scorer's Err afterwards.
func GrammarModel(l *lattice.Lattice, words lm.Grammar, scorer fst.Scorer) lattice.LanguageModel {
	r := wordReader{scorer, make([]lm.Reading, len(l.Words)), make([]bool, len(l.Words))}
	for word, symbol := range l.Words {
		r.readings[word], _, r.reads[word] = wordReading(words, symbol, l.Kinds[word])
	}
	return r
}

type wordReader struct {
	scorer   fst.Scorer
	readings []lm.Reading
	reads    []bool
}

func (r wordReader) Start() fst.State { return r.scorer.Start() }

func (r wordReader) Step(state fst.State, word int32) (float32, fst.State) {
	if !r.reads[word] {
		return 0, state
	}
	score, next := r.scorer.Step(state, r.readings[word].Label)
	return score + r.readings[word].Score, next
}

func (r wordReader) Final(state fst.State) float32 {
	score, _ := r.scorer.Step(state, fst.Final)
	return score
}
