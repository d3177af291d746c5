package decoder

import (
	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

// LanguageModel returns a word model as Lattice.Expand takes it, for one lattice. It scores words just as a search does.
func LanguageModel(l *lattice.Lattice, words *lm.Model) lattice.LanguageModel {
	r := wordReader{words.Automaton(), make([]lm.Reading, len(l.Words)), make([]bool, len(l.Words))}
	for word, symbol := range l.Words {
		r.readings[word], _, r.reads[word] = wordReading(words, symbol, l.Kinds[word])
	}
	return r
}

type wordReader struct {
	automaton *fst.Automaton
	readings  []lm.Reading
	reads     []bool
}

func (r wordReader) Start() fst.State { return r.automaton.Start() }

func (r wordReader) Step(state fst.State, word int32) (float32, fst.State) {
	if !r.reads[word] {
		return 0, state
	}
	score, next := r.automaton.Step(state, r.readings[word].Label)
	return score + r.readings[word].Score, next
}

func (r wordReader) Final(state fst.State) float32 {
	score, _ := r.automaton.Step(state, fst.Final)
	return score
}
