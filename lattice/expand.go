package lattice

import (
	"math"

	"github.com/lattent/lattent/fst"
)

// A LanguageModel scores the words of one lattice, by their numbers in it. Scores are natural-log.
type LanguageModel interface {
	Start() fst.State
	// Step is given nulls, fillers and markers too. To pass over one, it returns 0 and the same state.
	Step(state fst.State, word int32) (float32, fst.State)
	// Final returns the score for ending the sentence.
	Final(state fst.State) float32
}

// Expand returns the lattice rescored: along every path, Link.LM sums to keep × the lattice's own LM score plus
// weight × the model's. The end of the sentence is scored on the last link. Words, times and acoustic scores stay
// as they are, and posteriors are dropped. Paths that the model scores -Inf are dropped whatever the weight; if
// that is all of them, the error is ErrNoPath.
//
// A node is split once for each state of the model that reaches it. Copies whose futures differ only by a
// constant, as they do when their histories back off alike, are then merged again, and the constant moves to the
// link before. That gives the compact expansion of Weng, Stolcke and Sankar (1998) for any order, without its
// spurious back-off paths. The time is O(links before merging); past limit of those the error is ErrLimit.
func (l *Lattice) Expand(model LanguageModel, keep, weight float64, limit int) (*Lattice, error) {
	if l.End() == 0 {
		l = l.withOneNull()
	}
	e := expansion{
		l: l, model: model, weight: weight, kept: make([]float64, len(l.Links)),
		out: reshape(l), known: map[uint64]int32{}, copies: make([][]nodeCopy, l.NumNodes()),
	}
	l.AddOwnLM(e.kept, keep)
	e.out.HasLM, e.out.LMIsEstimate, e.out.LMIsScaled = true, false, false
	start, end, budget := e.copyOf(0, model.Start()), e.copyOf(l.End(), 0), l.newBudget("expansion", limit)
	for node := range l.End() {
		for _, from := range e.copies[node] {
			e.leave(node, from)
			if err := budget.spend(len(e.out.links), 0); err != nil {
				return nil, err
			}
		}
		e.copies[node] = nil
	}
	split, err := e.out.Build(start, end)
	if err != nil {
		return nil, err
	}
	// The tolerance only absorbs the rounding of 32-bit scores.
	return split.mergeNodes(merging{tolerance: 1.0 / (1 << 15), onlyLM: true})
}

// withOneNull gives a lattice of one node a link to carry a score.
func (l *Lattice) withOneNull() *Lattice {
	longer := *l
	longer.First, longer.Links = []int32{0, 1, 1}, []Link{{To: 1, Posterior: 1}}
	longer.Phones, longer.Details, longer.Transitions = nil, nil, nil
	if l.Times != nil {
		longer.Times = []float64{l.Times[0], l.Times[0]}
	}
	return &longer
}

type expansion struct {
	l      *Lattice
	model  LanguageModel
	weight float64
	kept   []float64 // of each link's own LM score
	out    *Builder
	known  map[uint64]int32 // the copies that have not been left yet
	copies [][]nodeCopy
}

type nodeCopy struct {
	node  int32
	state fst.State
}

func copyKey(node int32, state fst.State) uint64 { return uint64(node)<<32 | uint64(state) }

func (e *expansion) copyOf(node int32, state fst.State) int32 {
	number, ok := e.known[copyKey(node, state)]
	if !ok {
		number = e.out.AddNode(e.l.time(node))
		e.known[copyKey(node, state)], e.copies[node] = number, append(e.copies[node], nodeCopy{number, state})
	}
	return number
}

func (e *expansion) leave(node int32, from nodeCopy) {
	delete(e.known, copyKey(node, from.state))
	word, wordScore, next := int32(-1), float32(0), from.state
	for i := e.l.First[node]; i < e.l.First[node+1]; i++ {
		link := e.l.Links[i]
		if link.Word != word {
			word = link.Word
			wordScore, next = e.model.Step(from.state, word)
		}
		score, state := float64(wordScore), next
		if link.To == e.l.End() && !math.IsInf(score, -1) {
			score, state = score+float64(e.model.Final(state)), 0
		}
		if !math.IsInf(score, -1) {
			link.From, link.To, link.LM = from.node, e.copyOf(link.To, state), float32(e.kept[i]+e.weight*score)
			e.out.addCopy(link, e.l, i)
		}
	}
}
