package lm

import (
	"math"
	"math/bits"
	"slices"

	"github.com/lattent/lattent/fst"
)

// MaxOrder is the limit on the length of n-grams.
const MaxOrder = 255

// A trie holds n-grams while an entity model is trained. Node 0 is the empty n-gram.
type trie struct {
	grams  []gram
	orders []uint8  // of each node
	slots  []uint32 // open addressing on (history, word); 0 is empty
	shift  uint8
	// Set by link.
	byOrder  []uint32 // the nodes but 0, shorter ones first
	suffixes []uint32 // of each node: its longest proper suffix that is a node
}

type gram struct {
	history        uint32
	word           fst.Label
	score, backoff float32 // the score is NaN until it is known
}

var unset = float32(math.NaN())

func isUnset(score float32) bool { return math.IsNaN(float64(score)) }

func newTrie() *trie {
	t := &trie{grams: make([]gram, 1), orders: make([]uint8, 1)}
	t.reserve(1)
	return t
}

// reserve makes room for a total number of n-grams.
func (t *trie) reserve(total int) {
	if 3*total < 2*len(t.slots) {
		return
	}
	size := bits.Len(uint(total + total/2))
	t.grams, t.orders = slices.Grow(t.grams, max(0, total-len(t.grams))), slices.Grow(t.orders, max(0, total-len(t.orders)))
	t.slots, t.shift = make([]uint32, 1<<size), uint8(64-size)
	for node, g := range t.grams[1:] {
		*t.slot(g.history, g.word) = uint32(node + 1)
	}
}

func (t *trie) slot(history uint32, word fst.Label) *uint32 {
	mask := uint64(len(t.slots) - 1)
	for i := (uint64(history)<<32 | uint64(word)) * 0x9E3779B97F4A7C15 >> t.shift; ; i = (i + 1) & mask {
		if node := t.slots[i]; node == 0 || t.grams[node].history == history && t.grams[node].word == word {
			return &t.slots[i]
		}
	}
}

// find returns the node of a history and a word, or 0.
func (t *trie) find(history uint32, word fst.Label) uint32 { return *t.slot(history, word) }

// add returns the node of a history and a word, which is made if it is new.
func (t *trie) add(history uint32, word fst.Label) uint32 {
	t.reserve(len(t.grams) + 1)
	slot := t.slot(history, word)
	if *slot == 0 {
		*slot = uint32(len(t.grams))
		t.grams, t.orders = append(t.grams, gram{history, word, unset, 0}), append(t.orders, t.orders[history]+1)
	}
	return *slot
}

// link finds each node's suffix, as Aho and Corasick find failure links. No node may be added afterwards.
func (t *trie) link() {
	var next [MaxOrder + 2]uint32
	for _, order := range t.orders[1:] {
		next[int(order)+1]++
	}
	for order := range MaxOrder {
		next[order+1] += next[order]
	}
	t.byOrder, t.suffixes = make([]uint32, len(t.grams)-1), make([]uint32, len(t.grams))
	for node, order := range t.orders[1:] {
		t.byOrder[next[order]] = uint32(node + 1)
		next[order]++
	}
	for _, node := range t.byOrder {
		for history := t.grams[node].history; history != 0 && t.suffixes[node] == 0; {
			history = t.suffixes[history]
			t.suffixes[node] = t.find(history, t.grams[node].word)
		}
	}
}

// lowerScore returns the score that a node's word has after its history less the oldest word.
func (t *trie) lowerScore(node uint32) float32 {
	suffix := t.grams[t.suffixes[node]]
	score := suffix.score
	for history := t.suffixes[t.grams[node].history]; history != suffix.history; history = t.suffixes[history] {
		score += t.grams[history].backoff
	}
	return score
}

// normalise sets the back-off weights so that the model sums to one in every context.
func (t *trie) normalise() {
	listed, lower := make([]float64, len(t.grams)), make([]float64, len(t.grams))
	for rest := t.byOrder; len(rest) > 0; {
		size := 0
		for size < len(rest) && t.orders[rest[size]] == t.orders[rest[0]] {
			size++
		}
		level := rest[:size]
		rest = rest[size:]
		if t.orders[level[0]] == 1 {
			continue
		}
		for _, node := range level {
			listed[t.grams[node].history] += math.Exp(float64(t.grams[node].score))
			lower[t.grams[node].history] += math.Exp(float64(t.lowerScore(node)))
		}
		for _, node := range level {
			history := t.grams[node].history
			t.grams[history].backoff = backoffFor(listed[history], lower[history])
		}
	}
}
