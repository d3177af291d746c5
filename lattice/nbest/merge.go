package nbest

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/lattent/lattent/lattice"
)

// A hypothesis is one row of a list. Its scores are the totals, which its steps may account for or not.
type hypothesis struct {
	start, acoustic, lm float64
	steps               []step
}

type step struct {
	word              string // empty for a pause
	end, acoustic, lm float64
}

// A tree holds hypotheses with their common beginnings shared. A node comes after its parent.
type tree struct {
	nodes    []treeNode
	children map[branch]int32
}

type treeNode struct {
	time  float64
	links []lattice.Link // one that leads to leaf ends a hypothesis
}

const leaf = -1

type branch struct {
	from, word        int32
	end, acoustic, lm uint64 // as bits, so that unknown times are equal
}

// merge collapses a list into a word graph, as Hazen, Seneff and Polifroni (2002) do before they parse it.
// Beginnings are shared, and then endings that are alike in words, times and scores. So the paths are exactly the
// hypotheses, each with its own totals. A list without any gives the empty lattice.
func merge(header lattice.Header, hypotheses []hypothesis) (*lattice.Lattice, error) {
	b := &lattice.Builder{Header: header}
	t := tree{nodes: []treeNode{{time: math.NaN()}}, children: map[branch]int32{}}
	for _, h := range hypotheses {
		if root := &t.nodes[0]; h.start < root.time || math.IsNaN(root.time) {
			root.time = h.start
		}
	}
	// Where no hypothesis has a score, the order is all there is to go by.
	unscored := !slices.ContainsFunc(hypotheses, func(h hypothesis) bool { return h.acoustic != 0 || h.lm != 0 })
	for rank, h := range hypotheses {
		if unscored {
			const step = 1e-3 // too little to weigh against a new LM
			h.acoustic = -step * float64(rank)
		}
		if h.start > t.nodes[0].time {
			h.steps = slices.Insert(h.steps, 0, step{end: h.start})
		}
		if h.acoustic+h.lm > -math.MaxFloat32 {
			t.add(b, h)
		}
	}
	latest := t.nodes[0].time
	for _, node := range t.nodes {
		latest = max(latest, node.time)
	}
	end := b.AddNode(latest)
	if len(hypotheses) == 0 {
		return b.Build(end, end)
	}
	return b.Build(t.shareEndings(b, end, latest), end)
}

// add puts what the hypothesis's totals have over its links on the first link that is its alone.
// The links after that are then the same for every hypothesis that ends in the same way.
func (t *tree) add(b *lattice.Builder, h hypothesis) {
	var at int32
	shared := 0
	branchOf := func(s step) branch {
		return branch{at, b.Word(s.word), math.Float64bits(s.end), math.Float64bits(s.acoustic), math.Float64bits(s.lm)}
	}
	for ; shared < len(h.steps); shared++ {
		index, ok := t.children[branchOf(h.steps[shared])]
		if !ok {
			break
		}
		taken := t.nodes[at].links[index]
		h.acoustic, h.lm, at = h.acoustic-float64(taken.Acoustic), h.lm-float64(taken.LM), taken.To
	}
	fork, first := at, len(t.nodes[at].links)
	for i, s := range h.steps[shared:] {
		link := lattice.Link{To: int32(len(t.nodes)), Word: b.Word(s.word), Acoustic: float32(s.acoustic), LM: float32(s.lm)}
		if i > 0 {
			h.acoustic, h.lm = h.acoustic-float64(link.Acoustic), h.lm-float64(link.LM)
		}
		t.children[branchOf(s)] = int32(len(t.nodes[at].links))
		t.nodes[at].links = append(t.nodes[at].links, link)
		t.nodes, at = append(t.nodes, treeNode{time: s.end}), link.To
	}
	t.nodes[at].links = append(t.nodes[at].links, lattice.Link{To: leaf})
	own := &t.nodes[fork].links[first]
	own.Acoustic, own.LM = float32(h.acoustic), float32(h.lm)
}

// shareEndings adds one node to the builder for all the tree's nodes with the same future, and returns the root's.
func (t *tree) shareEndings(b *lattice.Builder, end int32, latest float64) int32 {
	var key []byte
	describe := func(node treeNode) {
		key = key[:0]
		if !math.IsNaN(node.time) {
			key = binary.LittleEndian.AppendUint64(key, math.Float64bits(node.time))
		}
		for _, link := range node.links {
			for _, number := range [...]uint32{uint32(link.To), uint32(link.Word), math.Float32bits(link.Acoustic), math.Float32bits(link.LM)} {
				key = binary.LittleEndian.AppendUint32(key, number)
			}
		}
	}
	describe(treeNode{latest, []lattice.Link{{To: end}}}) // a node that only leads to the end is the end
	merged, numbers := map[string]int32{string(key): end}, make([]int32, len(t.nodes))
	for i, node := range slices.Backward(t.nodes) {
		for j, link := range node.links {
			node.links[j].To = end
			if link.To != leaf {
				node.links[j].To = numbers[link.To]
			}
		}
		describe(node)
		number, ok := merged[string(key)]
		if !ok {
			number = b.AddNode(node.time)
			merged[string(key)] = number
			for _, link := range node.links {
				link.From = number
				b.AddLink(link)
			}
		}
		numbers[i] = number
	}
	return numbers[0]
}
