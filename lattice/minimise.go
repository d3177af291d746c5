package lattice

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"
)

// Minimise merges the nodes from which the same words follow with the same acoustic and LM scores, apart from a
// constant that moves to the links before. A determinised lattice becomes the smallest of its kind; any other
// just shrinks. Paths keep their scores to within 2^-10 a link, which is OpenFst's tolerance. A merged node has
// the latest of its times. Posteriors and phones are dropped. Nodes merge only if their transition ids agree.
//
// This is Revuz's algorithm (1992) on pushed weights (Mohri, 1997), in O(links) time with a sort at each node.
// The result is never larger than l, so there is no limit.
func (l *Lattice) Minimise() (*Lattice, error) {
	bare := *l.withFixedLM()
	bare.Phones, bare.Details = nil, nil
	return bare.mergeNodes(merging{tolerance: 1.0 / (1 << 10)})
}

type merging struct {
	tolerance float64
	onlyLM    bool // times, acoustic scores, phones and confidences must be the same, and stay where they are
}

// A future is a link seen from its source: the scores run on to the end, by the first link of each later node.
// That way on depends only on what follows a node, so it serves to push weights.
type future struct {
	word, to                int32
	acoustic, lm, posterior float64
}

func compareFutures(a, b future) int {
	return cmp.Or(cmp.Compare(a.word, b.word), cmp.Compare(a.to, b.to), cmp.Compare(a.acoustic, b.acoustic), cmp.Compare(a.lm, b.lm))
}

func (l *Lattice) mergeNodes(m merging) (*Lattice, error) {
	b, known := reshape(l), map[string]int32{}
	b.addNodesOf(l)
	standIn, pushed := make([]int32, l.NumNodes()), make([]future, l.NumNodes())
	standIn[l.End()] = l.End()
	var futures []future
	var key []byte
	for node := l.End() - 1; node >= 0; node-- {
		futures = futures[:0]
		for _, link := range l.Leaving(node) {
			on := pushed[link.To]
			futures = append(futures, future{
				link.Word, standIn[link.To], float64(link.Acoustic) + on.acoustic, float64(link.LM) + on.lm, float64(link.Posterior),
			})
		}
		slices.SortFunc(futures, compareFutures)
		pushed[node] = futures[0]
		if m.onlyLM {
			pushed[node].acoustic = 0
		}
		key = m.identify(key[:0], l.time(node), futures, pushed[node])
		for link := l.First[node]; link < l.First[node+1] && l.hasDetails(); link++ {
			key = l.appendDetails(key, link)
		}
		if same, ok := known[string(key)]; ok {
			standIn[node] = same
			continue
		}
		standIn[node], known[string(key)] = node, node
		for i, link := range l.Leaving(node) {
			old, to := pushed[link.To], standIn[link.To]
			link.To = to
			link.Acoustic += float32(old.acoustic - pushed[to].acoustic)
			link.LM += float32(old.lm - pushed[to].lm)
			b.addCopy(link, l, l.First[node]+int32(i))
		}
	}
	return b.Build(0, l.End())
}

// identify appends bytes that are equal for nodes that can merge.
func (m merging) identify(key []byte, time float64, futures []future, pushed future) []byte {
	if m.onlyLM {
		key = appendNumbers(key, time)
	}
	for _, f := range futures {
		key = binary.AppendUvarint(binary.AppendUvarint(key, uint64(f.word)), uint64(f.to))
		key = appendNumbers(key, math.Round((f.lm-pushed.lm)/m.tolerance))
		if m.onlyLM {
			key = appendNumbers(key, f.acoustic, f.posterior)
		} else {
			key = appendNumbers(key, math.Round((f.acoustic-pushed.acoustic)/m.tolerance))
		}
	}
	return key
}
