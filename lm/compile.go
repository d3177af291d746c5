package lm

import (
	"math"
	"strings"

	"github.com/lattent/lattent/fst"
)

// impossible is ARPA's -99.
const impossible = -99 * math.Ln10

// fourDecimals is the precision of the ARPA files that CMU's tools write.
const fourDecimals = 1e-4 * math.Ln10

// compile turns a linked trie into an automaton. An n-gram becomes a state only if the next word can tell it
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

// newModel compiles a trie that has its scores. It first gives a unigram to every word without one.
func newModel(t *trie, vocabulary *fst.Symbols) (*Model, error) {
	m := &Model{vocabulary: vocabulary, facts: modelFacts{Case: letterCase(vocabulary)}}
	rarest := float32(0)
	for node, g := range t.grams {
		if t.orders[node] == 1 && g.word >= firstWord && g.score > impossible/2 {
			rarest = min(rarest, g.score)
		}
	}
	for label := range fst.Label(vocabulary.Len()) {
		t.add(0, label)
	}
	unknown := t.grams[t.find(0, unknownLabel)].score
	m.facts.Closed = isUnset(unknown)
	if !m.facts.Closed {
		m.facts.UnknownShare = min(0, rarest-unknown)
	}
	for label := range fst.Label(vocabulary.Len()) {
		switch g := &t.grams[t.find(0, label)]; {
		case !isUnset(g.score):
		case label == endLabel:
			g.score = 0
		case label == startLabel:
			g.score = impossible
		default: // about ten times rarer than any word, even in a tiny model
			g.score = float32(math.Ln10 * (min(math.Round(float64(rarest)/math.Ln10), -7) - 1))
		}
	}
	if len(t.suffixes) != len(t.grams) {
		t.link()
	}
	m.facts.Counts = make([]int, t.orders[t.byOrder[len(t.byOrder)-1]])
	for _, order := range t.orders[1:] {
		m.facts.Counts[order-1]++
	}
	var err error
	m.automaton, err = t.compile(m.Order(), fourDecimals)
	return m, err
}

// letterCase returns "lower" or "upper" if under 2% of the words with letters break the rule, or else "".
func letterCase(vocabulary *fst.Symbols) string {
	withUpper, withLower := 0, 0
	for _, word := range vocabulary.Names()[firstWord:] {
		if word == "" || word[0] == '<' || word[0] == '[' {
			continue
		}
		if word != strings.ToLower(word) {
			withUpper++
		}
		if word != strings.ToUpper(word) {
			withLower++
		}
	}
	switch {
	case 50*withUpper < withLower:
		return "lower"
	case 50*withLower < withUpper:
		return "upper"
	}
	return ""
}
