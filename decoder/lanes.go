package decoder

import (
	"math"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/lattice"
)

// lanes are the part of the product of a lattice and a list that leads to whole names. They are laid out backwards,
// with the look-ahead, so a partial match never holds a token, and the estimate before a name includes its bonus.
//
// Tokens in a lane stay apart from the others until the name ends. They need no state for the list, which costs
// nothing when there is none, and they prune no other token.
type lanes struct {
	words      []listedWord // those that the lattice and the list share, from 1
	wordOf     []int32      // by the list's label: the place in words, or 0
	candidates []candidate  // from 1
	labels     []fst.Label  // of the candidates
	prefix     []fst.Label
	arcs       []fst.Arc // a stack of those still to explore
	latest     []int32   // like labels: the last stop made before that word

	nodes []laneNode // empty if there are no candidates
	stops []stop     // from 1
	hops  []hop      // from 1
}

type listedWord struct {
	label  fst.Label
	used   bool  // by a candidate
	ending int32 // the latest candidate that ends with it
}

// A candidate is a phrase with a bonus, all of whose words are in the lattice.
type candidate struct {
	*phraseScore
	first, end int32 // in labels
	sameEnding int32
}

type laneNode struct {
	lastStop  int32
	lastBatch int32 // of the tokens whose names end here
}

// A stop is a node from which the rest of a candidate can be read.
type stop struct {
	node, candidate   int32
	next              int32 // the word to read, in labels
	previous, lastHop int32 // previous is another stop at the node
	lastBatch         int32
	ahead             float64 // to the end of the lattice, without the name's score in the models
}

// A hop is a link from one stop to another, or to stop 0 if it ends the name.
type hop struct{ link, to, previous int32 }

// findCandidates walks the list's automaton over the lattice's vocabulary. Few names of even a long list pass.
func (d *search) findCandidates() {
	x, names := &d.lanes, d.lexicon.Names
	if x.wordOf == nil {
		x.wordOf = make([]int32, names.vocabulary.Len())
	}
	for _, word := range x.words {
		x.wordOf[word.label] = 0
	}
	x.words, x.candidates, x.labels = append(x.words[:0], listedWord{}), append(x.candidates[:0], candidate{}), x.labels[:0]
	for i := range d.lexicon.current {
		if label := d.lexicon.current[i].listed; label != 0 && x.wordOf[label] == 0 {
			x.wordOf[label], x.words = int32(len(x.words)), append(x.words, listedWord{label: label})
			names.automaton.ExpectStep(names.automaton.Start(), label)
		}
	}
	d.explore(names.automaton.Start(), sharesOf(d.lexicon.Models, d.Weights, d.lattice.OwnLM() != lattice.NoLM))
	x.nodes, x.stops, x.hops = x.nodes[:0], append(x.stops[:0], stop{}), append(x.hops[:0], hop{})
	if len(x.candidates) > 1 {
		x.nodes, x.latest = resize(x.nodes, d.lattice.NumNodes()), resize(x.latest, len(x.labels))
		clear(x.nodes)
		clear(x.latest)
	}
}

func (d *search) explore(state fst.State, shares lmShares) {
	x, names := &d.lanes, d.lexicon.Names
	if phrase := names.phraseAt(state); phrase >= 0 {
		p := d.priceOf(phrase)
		p.settle(d.lexicon.Models, phrase, shares)
		if !math.IsInf(p.guess, -1) {
			x.addCandidate(p)
		}
	}
	first := len(x.arcs)
	x.pushArcs(names, state)
	for i, end := first, len(x.arcs); i < end; i++ {
		x.prefix = append(x.prefix, x.arcs[i].Label)
		d.explore(x.arcs[i].To, shares)
		x.prefix = x.prefix[:len(x.prefix)-1]
	}
	x.arcs = x.arcs[:first]
}

// pushArcs finds a state's arcs for the lattice's words. It goes by the arcs or by the words, whichever is less work.
func (x *lanes) pushArcs(names *Names, state fst.State) {
	const arcsPerStep = 8 // a state's arcs lie together, and each step misses the cache
	first, budget := len(x.arcs), arcsPerStep*len(x.words)
	if state == names.automaton.Start() {
		budget = 0
	}
	for arc := range names.automaton.Arcs(state) {
		budget--
		if budget < 0 {
			break
		}
		if x.wordOf[arc.Label] != 0 {
			x.arcs = append(x.arcs, arc)
		}
	}
	if budget < 0 {
		x.arcs = x.arcs[:first]
		for _, word := range x.words[1:] {
			if next, alive := names.step(state, word.label); alive {
				x.arcs = append(x.arcs, fst.Arc{Label: word.label, To: next})
			}
		}
	}
	for _, arc := range x.arcs[first:] {
		names.automaton.Expect(arc.To)
	}
}

func (x *lanes) addCandidate(p *phraseScore) {
	var word *listedWord
	for _, label := range x.prefix {
		word = &x.words[x.wordOf[label]]
		word.used = true
	}
	first := int32(len(x.labels))
	x.labels = append(x.labels, x.prefix...)
	x.candidates = append(x.candidates, candidate{p, first, int32(len(x.labels)), word.ending})
	word.ending = int32(len(x.candidates) - 1)
}

// layLanes makes the stops of a node from those after it. It returns the best estimate of a name that begins there.
func (d *search) layLanes(node int32) float64 {
	x := &d.lanes
	for link := d.lattice.First[node]; link < d.lattice.First[node+1]; link++ {
		e, to := &d.lexicon.current[d.lattice.Links[link].Word], d.lattice.Links[link].To
		word := &x.words[x.wordOf[e.listed]]
		if !word.used && !e.silent || len(x.hops) > MaxTokens {
			continue
		}
		for at := word.ending; at != 0; at = x.candidates[at].sameEnding {
			x.addHop(node, at, x.candidates[at].end-1, hop{link: link}, d.scores[link]+d.rest[link])
		}
		for at := x.nodes[to].lastStop; at != 0; at = x.stops[at].previous {
			switch s := x.stops[at]; {
			case s.next == x.candidates[s.candidate].first:
			case e.silent:
				x.addHop(node, s.candidate, s.next, hop{link: link, to: at}, d.scores[link]+s.ahead)
			case x.labels[s.next-1] == e.listed:
				x.addHop(node, s.candidate, s.next-1, hop{link: link, to: at}, d.scores[link]+s.ahead)
			}
		}
	}
	best := math.Inf(-1)
	for at := x.nodes[node].lastStop; at != 0; at = x.stops[at].previous {
		if s := &x.stops[at]; s.next == x.candidates[s.candidate].first {
			best = max(best, s.ahead+x.candidates[s.candidate].guess)
		}
	}
	return best
}

func (x *lanes) addHop(node, candidate, next int32, h hop, ahead float64) {
	if at := x.latest[next]; at == 0 || x.stops[at].node != node {
		x.stops = append(x.stops, stop{node: node, candidate: candidate, next: next, previous: x.nodes[node].lastStop, ahead: ahead})
		x.latest[next], x.nodes[node].lastStop = int32(len(x.stops)-1), int32(len(x.stops)-1)
	}
	s := &x.stops[x.latest[next]]
	h.previous, s.lastHop, s.ahead = s.lastHop, int32(len(x.hops)), max(s.ahead, ahead)
	x.hops = append(x.hops, h)
}
