// Package carpa reads in place the n-gram models that Kaldi's arpa-to-const-arpa writes, usually as G.carpa.
//
// The model is a trie in one array of 32-bit cells. A node is an n-gram's score, its back-off weight, its number of
// children, and then each child's word and place, in order of word. An even place is the score of a child that needs
// no node. An odd one is 2 × offset + 1 from the parent or, if it is negative, an index into a table of far nodes.
// Words are the ids of words.txt, and scores are natural logs.
package carpa

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
)

const magic = "\x00B<ConstArpaLm> "

// IsFile reports whether head, the first bytes of some data, opens as such a model does.
func IsFile(head []byte) bool { return bytes.HasPrefix(head, []byte(magic)) }

// A Model is safe for concurrent use, through one [Scorer] for each goroutine.
type Model struct {
	// Start, End and Unknown are the ids of <s>, </s> and the word that stands for all others, which may be -1.
	Start, End, Unknown int32
	cells               []byte
	unigrams, far       []byte // each node's place in cells, plus one, in 64 bits; 0 for none
}

// View reads a file's data in place. It visits no node, so damage to one shows only when a Scorer meets it.
func View(data []byte) (*Model, error) {
	r, m := reader{rest: data}, new(Model)
	r.expect(magic + "<LmInfo> ")
	m.Start, m.End, m.Unknown = int32(r.number()), int32(r.number()), int32(r.number())
	r.number() // the order
	r.expect("</LmInfo> <LmStates> ")
	m.cells = r.array(4)
	r.expect("</LmStates> <LmUnigram> ")
	m.unigrams = r.array(8)
	r.expect("</LmUnigram> <LmOverflow> ")
	m.far = r.array(8)
	r.expect("</LmOverflow> </ConstArpaLm> ")
	if r.err == nil && (!m.Has(m.Start) || !m.Has(m.End)) {
		r.err = errors.New("the const ARPA model has no start or no end of a sentence")
	}
	return m, r.err
}

type reader struct {
	rest []byte
	err  error
}

func (r *reader) take(size uint64) (data []byte) {
	if r.err == nil && size > uint64(len(r.rest)) {
		r.err = errors.New("the const ARPA model is cut short")
	}
	if r.err == nil {
		data, r.rest = r.rest[:size], r.rest[size:]
	}
	return data
}

func (r *reader) expect(tokens string) {
	if found := r.take(uint64(len(tokens))); r.err == nil && string(found) != tokens {
		r.err = fmt.Errorf("the const ARPA model is damaged: it has %q where %q should be", found, tokens)
	}
}

// number reads an integer after its size, which for the count of cells depends on Kaldi's version.
func (r *reader) number() uint64 {
	var wide [8]byte
	if size := r.take(1); r.err == nil {
		copy(wide[:], r.take(uint64(size[0])))
	}
	return binary.LittleEndian.Uint64(wide[:])
}

func (r *reader) array(width uint64) []byte { return r.take(min(r.number(), 1<<60) * width) }

// Len returns one more than the largest id.
func (m *Model) Len() int { return len(m.unigrams) / 8 }

// Has reports whether an id is among the unigrams.
func (m *Model) Has(word int32) bool { return placeIn(m.unigrams, word) != none }

// Unigram returns the score of a word with no history, or -Inf.
func (m *Model) Unigram(word int32) float32 {
	if n, ok := m.node(placeIn(m.unigrams, word)); ok {
		return n.score
	}
	return float32(math.Inf(-1))
}

const none = -1

func placeIn(table []byte, index int32) int64 {
	if index < 0 || int(index) >= len(table)/8 {
		return none
	}
	return int64(binary.LittleEndian.Uint64(table[8*int(index):])) - 1
}

type node struct {
	place          int64
	score, backoff float32
	children       []byte
}

// node reports false for one that does not lie within the model.
func (m *Model) node(place int64) (node, bool) {
	const headSize, childSize = 12, 8
	if place < 0 || place > int64(len(m.cells)-headSize)>>2 {
		return node{}, false
	}
	cells := m.cells[4*place:]
	n := node{place: place, score: float(cells), backoff: float(cells[4:])}
	end := headSize + childSize*int64(binary.LittleEndian.Uint32(cells[8:]))
	if end > int64(len(cells)) || !(n.score+n.backoff <= math.MaxFloat32) {
		return node{}, false
	}
	n.children = cells[headSize:end]
	return n, true
}

func float(cell []byte) float32 { return math.Float32frombits(binary.LittleEndian.Uint32(cell)) }

// child returns the stored place of the n-gram that is longer by a word.
func (n *node) child(word int32) (stored int32, found bool) {
	for low, high := 0, len(n.children)/8; low < high; {
		middle := (low + high) / 2
		switch child := binary.LittleEndian.Uint64(n.children[8*middle:]); {
		case int32(child) == word:
			return int32(child >> 32), true
		case int32(child) < word:
			low = middle + 1
		default:
			high = middle
		}
	}
	return 0, false
}
