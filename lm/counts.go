package lm

import "github.com/lattent/lattent/fst"

// counts are how often each n-gram of a trie was seen.
type counts struct {
	*trie
	order int
	seen  []uint32
	// listed adds to seen, for as many nodes as it is long.
	listed []float64
	// dropRare leaves out the n-grams of the highest order that were seen only once.
	dropRare bool
	ends     []uint32 // the n-grams that end at the last word, by order
}

func newCounts(order int) counts {
	c := counts{trie: newTrie(), order: order, ends: make([]uint32, order+1)}
	for label := range fst.Label(firstWord) {
		c.node(0, label)
	}
	return c
}

func (c *counts) node(history uint32, word fst.Label) uint32 {
	node := c.trie.add(history, word)
	for len(c.seen) < len(c.grams) {
		c.seen = append(c.seen, 0)
	}
	return node
}

func (c *counts) add(sentence []fst.Label) {
	c.visit(sentence, func(node uint32) { c.seen[node]++ })
}

// visit calls found with the node of each n-gram of a sentence.
func (c *counts) visit(sentence []fst.Label, found func(node uint32)) {
	c.ends[1] = c.find(0, startLabel)
	for i := range len(sentence) + 1 {
		word := endLabel
		if i < len(sentence) {
			word = sentence[i]
		}
		for order := min(i+2, c.order); order > 0; order-- {
			c.ends[order] = c.node(c.ends[order-1], word)
			found(c.ends[order])
		}
	}
}
