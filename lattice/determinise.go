package lattice

import (
	"math"
	"slices"
)

// Determinise returns a lattice with one path for each word string of l. That path has the acoustic score and the
// LM score of the string's best path under scores, though not spread over its links in the same way.
//
// No two links from a node share a word. Fillers and markers are gone and their scores kept; every path ends with
// one link of the empty word, which is the final weight of an acceptor. A node has the time at which its word
// ends on the best way on, so times are approximate and a pause counts towards the next word. Posteriors are dropped.
//
// A beam above zero keeps every string within it of the best. Some others stay too, with the scores of one of
// their paths. The result can be exponentially larger than l: the error is ErrLimit as soon as it passes limit links,
// or the work or the memory of its subsets passes what that many links would take.
//
// This is the pruned determinisation of Povey and others (2012). The time is O(links out of all subsets), with a sort.
func (l *Lattice) Determinise(scores []float64, beam float64, limit int) (*Lattice, error) {
	if !(beam > 0) {
		beam = math.Inf(1)
	}
	l = l.withFixedLM()
	d := determiniser{
		subsets: l.newSubsets(scores, beam), out: derive(l), budget: l.newBudget("determinisation", limit),
		known: map[string]*subset{}, waiting: make([][]*subset, l.NumNodes()),
	}
	d.out.HasPosteriors = false
	d.end = d.out.AddNode(l.time(l.End()))
	start := d.reach(branch{tokens: []token{{}}}, make([][]int32, min(len(l.Transitions), 1)), 0, math.NaN())
	// A branch always moves a subset's first node on, so this order is topological. A subset's loss is known
	// before it is left, and it can be forgotten afterwards.
	for node, subsets := range d.waiting {
		for _, from := range subsets {
			if err := d.leave(from); err != nil {
				return nil, err
			}
		}
		d.waiting[node] = nil
	}
	return d.out.Build(start, d.end)
}

type determiniser struct {
	*subsets
	out     *Builder
	end     int32
	budget  budget
	known   map[string]*subset
	waiting [][]*subset // by first node
	closed  []token
	visited int
	held    int // tokens, in the subsets that wait
}

// A subset is a node of the result.
type subset struct {
	tokens     []token
	owed       [][]int32 // by each token: the transition ids that no link has yet
	node       int32
	loss, time float64 // the loss is that of the best path through it
}

// size is the memory that the subset holds, in tokens.
func (s *subset) size() int {
	const idsPerToken = 8
	ids := 0
	for _, owed := range s.owed {
		ids += len(owed)
	}
	return len(s.tokens) + ids/idsPerToken
}

func (d *determiniser) keyOf(tokens []token, owed [][]int32) []byte {
	d.identify(tokens)
	for _, ids := range owed {
		d.key = appendTransitions(d.key, ids)
	}
	return d.key
}

func (d *determiniser) leave(from *subset) error {
	delete(d.known, string(d.keyOf(from.tokens, from.owed)))
	d.out.SetTime(from.node, from.time)
	d.closed = d.closure(from.tokens, d.closed)
	d.held -= from.size()
	branches := d.branches(d.closed)
	const sorting = 8 // visits that an arrival costs
	d.visited = len(d.closed) - len(from.tokens) + sorting*len(d.arrived)
	for _, b := range branches {
		if loss := from.loss + b.best.loss; d.within(loss) {
			link := Link{From: from.node, To: d.end, Word: b.word, Acoustic: float32(b.best.acoustic), LM: float32(b.best.lm)}
			shared, owed := d.shareTransitions(from, b)
			if b.word != 0 {
				link.To = d.reach(b, owed, loss, from.time)
			}
			d.out.SetTransitions(len(d.out.links), shared)
			d.out.AddLink(link)
		}
	}
	const linksPerToken = 4 // a token is held twice, in its subset and in the key
	return d.budget.spend(max(len(d.out.links), linksPerToken*(d.held-d.l.NumNodes())), d.visited)
}

// reach returns the node that a branch leads to, and keeps its time from falling before the branch's own.
func (d *determiniser) reach(b branch, owed [][]int32, loss, time float64) int32 {
	key := d.keyOf(b.tokens, owed)
	to := d.known[string(key)]
	if to == nil {
		to = &subset{slices.Clone(b.tokens), owed, d.out.AddNode(math.NaN()), loss, d.l.time(b.best.node)}
		first := b.tokens[0].node
		d.known[string(key)], d.waiting[first] = to, append(d.waiting[first], to)
		d.visited, d.held = d.visited+len(b.tokens), d.held+to.size()
	}
	to.loss = min(to.loss, loss)
	if time > to.time {
		to.time = time
	}
	return to.node
}
