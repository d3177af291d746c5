package beams

import (
	"slices"
	"strings"
)

// A prefixTree has a node for each start of some words, byte by byte. A node's children lie side by side.
type prefixTree struct {
	bytes    []byte  // that leads to each node
	children []int32 // those of node n are children[n] up to children[n+1]
	words    []int32 // the index of the word that each node spells, or none
}

// The root spells nothing, and none stands for what no word begins with.
const root, none = 0, -1

func newPrefixTree(words []string) *prefixTree {
	sorted := make([]int32, len(words))
	for i := range sorted {
		sorted[i] = int32(i)
	}
	slices.SortFunc(sorted, func(a, b int32) int { return strings.Compare(words[a], words[b]) })

	// Each level is the runs of words that share that many bytes.
	t, level := &prefixTree{bytes: []byte{0}}, [][]int32{sorted}
	for depth := 0; len(level) > 0; depth++ {
		var next [][]int32
		for _, run := range level {
			word := int32(none)
			for len(run) > 0 && len(words[run[0]]) == depth {
				word, run = run[0], run[1:]
			}
			t.words, t.children = append(t.words, word), append(t.children, int32(len(t.bytes)))
			for len(run) > 0 {
				first, size := words[run[0]][depth], 1
				for size < len(run) && words[run[size]][depth] == first {
					size++
				}
				t.bytes, next, run = append(t.bytes, first), append(next, run[:size]), run[size:]
			}
		}
		level = next
	}
	t.children = append(t.children, int32(len(t.bytes)))
	return t
}

// walk returns the node that some text leads to from another.
func (t *prefixTree) walk(node int32, text string) int32 {
	for i := 0; i < len(text) && node != none; i++ {
		first := t.children[node]
		child := slices.Index(t.bytes[first:t.children[node+1]], text[i])
		if child < 0 {
			return none
		}
		node = first + int32(child)
	}
	return node
}

// word returns the index of the word that a node spells, or none.
func (t *prefixTree) word(node int32) int32 {
	if node == none {
		return none
	}
	return t.words[node]
}
