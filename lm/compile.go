package lm

import (
	"math"

	"github.com/lattent/lattent/fst"
)

// impossible is ARPA's -99.
const impossible = -99 * math.Ln10

// fourDecimals is the precision of the ARPA files that CMU's tools write.
const fourDecimals = 1e-4 * math.Ln10

// compile turns the linked trie of an entity model into an automaton. An n-gram becomes a state only if the next word can tell it
// from its suffix: it has a longer n-gram or a back-off weight.
func (t *trie) compile(order int, unit float64) (*fst.Automaton, error) {
	isState, states := make([]bool, len(t.grams)), 1
	for _, node := range t.byOrder {
		g := &t.grams[node]
		isState[g.history] = true
		isState[node] = isState[node] || g.backoff != 0 && int(t.orders[node]) < order
	}
	for _, is := range isState {
		if is {
			states++
		}
	}
	var b fst.Builder
	b.SuggestUnit(unit)
	b.Grow(states, len(t.grams))
	const unreachable = -1
	reached := make([]int32, len(t.grams)) // the state after each n-gram
	b.AddState()
	for _, node := range t.byOrder {
		g := &t.grams[node]
		from := reached[g.history]
		if from == unreachable {
			reached[node] = unreachable
			continue
		}
		if isUnset(g.score) { // pruning has left a longer n-gram without this prefix
			g.score = t.grams[g.history].backoff + t.lowerScore(node)
		}
		reached[node] = reached[t.suffixes[node]]
		if isState[node] && g.word != endLabel {
			state := b.AddState()
			b.SetFailure(state, int(reached[node]), g.backoff)
			reached[node] = int32(state)
		}
		b.AddArc(int(from), max(0, int(reached[node])), g.word, g.score)
		if g.word == endLabel { // some toolkits list n-grams across sentences
			reached[node] = unreachable
		}
	}
	b.SetStart(int(reached[t.find(0, startLabel)]))
	return b.Build()
}
