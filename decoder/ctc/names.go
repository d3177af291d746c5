package ctc

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/lattent/lattent/lm"
)

// A nameTree spells each name with its words run together, since recognisers often part a name in the wrong places.
type nameTree struct {
	*tree
	list        []lm.Name
	scores      []float32 // that the list gives to each, in place of the LM's
	letterBonus float32
	unspelt     []int
}

// The list gives every name the same small probability, times its weight, so a rare name gains much, a common word
// nothing, and a long list less than a short one. These were chosen on held-out data.
const (
	listedRate  = 0.3  // the probability that all the names share
	listPrior   = 1000 // names that a list is taken to have beside its own, so that a short one is not forced
	letterBonus = 0.5  // a long name is seldom matched by chance
	// With no LM other words cost nothing, so a name gains what its letters would have cost.
	letterBonusWithoutLM = 3
)

func newNameTree(list []lm.Name, a *alphabet, hasLM bool) (*nameTree, error) {
	total := 0.0
	weight := func(name lm.Name) float64 { return min(cmp.Or(name.Weight, 1), math.MaxFloat32) }
	for _, name := range list {
		if len(name.Words) == 0 || !(name.Weight >= 0) || math.IsInf(name.Weight, 1) {
			return nil, fmt.Errorf("the name %q is empty, or has a bad weight", strings.Join(name.Words, " "))
		}
		total += weight(name)
	}
	n := &nameTree{list: list, scores: make([]float32, len(list)), letterBonus: letterBonus}
	if !hasLM {
		n.letterBonus = letterBonusWithoutLM
	}
	s := spellings{text: make([]byte, 0, 16*len(list)), items: make([]spelling, 0, len(list))}
	var firstWords [][2]int // of the names that have more, as spans of the text
	for i, name := range list {
		start, before, ok := len(s.text), len(firstWords), true
		for j := 0; j < len(name.Words) && ok; j++ {
			if j > 0 {
				firstWords = append(firstWords, [2]int{start, len(s.text)})
			}
			s.text, ok = a.appendLetters(s.text, name.Words[j])
		}
		n.scores[i] = max(float32(math.Log(listedRate*weight(name)/(total+listPrior))), leastScore)
		if !s.add(start, ok, i, n.scores[i]) {
			n.unspelt, firstWords = append(n.unspelt, i), firstWords[:before]
		}
	}
	n.tree = newTree(&s, len(list))
	for _, span := range firstWords {
		at := int32(root)
		for _, letter := range s.text[span[0]:span[1]] {
			at = n.child(at, letter)
		}
		n.nodes[at].mask |= endsWord
	}
	return n, nil
}
