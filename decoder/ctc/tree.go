package ctc

import (
	"iter"
	"math/bits"
	"slices"
)

// A tree is a prefix tree over the bytes of spellings. Each node knows the best score at or below it, which is the
// look-ahead.
type tree struct {
	nodes []node
	edges []edge  // that lead to each node
	same  []int32 // by id: another with the same spelling, or none
}

// A node's children lie side by side: those for a to z, which a count of bits finds, and then the others.
type node struct {
	best  float32
	first int32  // child
	id    int32  // of a spelling that ends here, or none
	mask  uint32 // a bit for each of a to z, and the flags
}

const (
	plainLetters = 26
	hasOthers    = 1 << plainLetters
	endsWord     = hasOthers << 1 // in a tree of names, one that another follows
)

type edge struct {
	letter byte
	last   bool // of its parent's
}

const (
	none = -1
	// Node 0 has no children and no hope. A spelling that leaves the tree stays there.
	outside, root = 0, 1
)

// impossible is finite, so that sums and differences of it are never NaN.
const impossible = -1e30

// rank is a letter's place in the order of children.
func rank(letter byte) byte { return letter - 'a' }

func (t *tree) child(parent int32, letter byte) int32 {
	n := &t.nodes[parent]
	if rank(letter) >= plainLetters {
		return t.otherChild(n, letter)
	}
	bit := uint32(1) << rank(letter)
	if n.mask&bit == 0 {
		return outside
	}
	return n.first + int32(bits.OnesCount32(n.mask&(bit-1)))
}

func (t *tree) otherChild(n *node, letter byte) int32 {
	for at, more := n.first, n.mask&hasOthers != 0; more; at, more = at+1, !t.edges[at].last {
		if t.edges[at].letter == letter {
			return at
		}
	}
	return outside
}

func (t *tree) children(parent int32) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		n := &t.nodes[parent]
		for at, more := n.first, n.mask&^endsWord != 0; more && yield(at); {
			at, more = at+1, !t.edges[at].last
		}
	}
}

// spellings are what a tree is built from.
type spellings struct {
	text  []byte
	items []spelling
}

type spelling struct {
	start, end uint32 // in text
	id         int32
	score      float32
}

// add takes the text from start on as one spelling. It drops that text instead if it is not wanted, or is too long.
func (s *spellings) add(start int, wanted bool, id int, score float32) bool {
	const longest = 1000
	if !wanted || len(s.text) == start || len(s.text) > start+longest {
		s.text = s.text[:start]
		return false
	}
	s.items = append(s.items, spelling{uint32(start), uint32(len(s.text)), int32(id), score})
	return true
}

// newTree sorts the spellings by radix, in time that follows their letters, and uses them up. Ids are below limit.
func newTree(s *spellings, limit int) *tree {
	room := 2 + len(s.items)*5/2
	b := treeBuilder{text: s.text, spare: make([]spelling, len(s.items))}
	b.nodes, b.edges, b.same = make([]node, 2, room), make([]edge, 2, room), make([]int32, limit)
	b.nodes[outside] = node{best: impossible, id: none}
	b.grow(root, s.items)
	return &b.tree
}

type treeBuilder struct {
	tree
	text  []byte
	spare []spelling
}

// grow makes all below a node from the rest of the spellings that pass through it.
func (b *treeBuilder) grow(at int32, items []spelling) {
	for ; len(items) == 1 && items[0].start < items[0].end; items[0].start++ {
		letter := b.text[items[0].start]
		b.nodes[at] = node{best: items[0].score, first: int32(len(b.nodes)), id: none, mask: 1 << min(rank(letter), plainLetters)}
		at, b.nodes, b.edges = int32(len(b.nodes)), append(b.nodes, node{}), append(b.edges, edge{letter, true})
	}
	n, longer := node{best: impossible, first: int32(len(b.nodes)), id: none}, items[:0]
	for _, item := range items {
		if item.score > n.best {
			n.best = item.score
		}
		if item.start == item.end {
			b.same[item.id], n.id = n.id, item.id
		} else {
			longer = append(longer, item)
		}
	}
	b.sort(longer)
	for _, item := range longer {
		if letter := b.text[item.start]; n.mask == 0 || letter != b.edges[len(b.edges)-1].letter {
			b.nodes, b.edges = append(b.nodes, node{}), append(b.edges, edge{letter: letter})
			n.mask |= 1 << min(rank(letter), plainLetters)
		}
	}
	b.edges[len(b.edges)-1].last = true
	b.nodes[at] = n
	for child := n.first; len(longer) > 0; child++ {
		size := 0
		for ; size < len(longer) && b.text[longer[size].start] == b.edges[child].letter; size++ {
			longer[size].start++
		}
		b.grow(child, longer[:size])
		longer = longer[size:]
	}
}

// sort orders spellings by their next letter.
func (b *treeBuilder) sort(items []spelling) {
	const few = 32
	if len(items) <= few {
		for i := 1; i < len(items); i++ {
			for j := i; j > 0 && rank(b.text[items[j].start]) < rank(b.text[items[j-1].start]); j-- {
				items[j], items[j-1] = items[j-1], items[j]
			}
		}
		return
	}
	var places [256]int32
	for _, item := range items {
		places[rank(b.text[item.start])]++
	}
	var total int32
	for letter, count := range places {
		places[letter], total = total, total+count
	}
	for _, item := range append(slices.Grow(b.spare[:0], len(items)), items...) {
		place := &places[rank(b.text[item.start])]
		items[*place] = item
		*place++
	}
}
