package decoder

import "math"

// beams are how far a token may fall behind others. Tokens that share more of their future can be compared more
// exactly, so they get a narrower one. Each is the least that lost no more paths on held-out lattices.
type beams struct {
	beam        float64 // behind the frontier
	saved       float64 // by which that is narrower than Options.Beam
	guessMargin float64 // more than beam, while a unigram stands in for the next word
	nearBeam    float64 // within one node
	wordBeam    float64 // in a search for words alone, having just read the same word
}

// newBeams takes Options.Beam to be for a look-ahead by unigrams. One by bigrams loses as few paths with less.
// Without times, the tokens that wait at once are further apart in the speech, so their estimates are less alike.
func newBeams(beam float64, bigrams, timed bool) beams {
	const nearShare, wordShare = 0.625, 0.5
	b := beams{beam: beam, nearBeam: nearShare * beam, wordBeam: wordShare * beam}
	if bigrams {
		unit := min(beam/DefaultBeam, 1)
		b.saved, b.guessMargin = 3*unit, 2*unit
		if timed {
			b.saved += unit
		}
		b.beam -= b.saved
	}
	return b
}

// A frontier knows the best estimate among the tokens that wait after the present node. Every path crosses that cut,
// with or without times.
type frontier struct {
	arrivals         []float64 // of each node: the best estimate among the tokens that have come to it
	best             float64
	leader, furthest int32 // the node where the best waits, and the last where any does
}

func (f *frontier) reset(nodes int) {
	*f = frontier{arrivals: filled(f.arrivals, nodes, math.Inf(-1))}
}

// pass moves the cut to just after a node. It looks only so far for a new leader, which keeps the cost linear.
// To miss the best only loosens the pruning.
func (f *frontier) pass(node int32) {
	const reach = 256
	if node < f.leader {
		return
	}
	least, leader := math.Inf(1), int32(0)
	for i, estimate := range f.arrivals[node+1 : max(min(f.furthest, node+reach), node)+1] {
		if -estimate < least {
			leader = int32(i)
		}
		least = min(least, -estimate)
	}
	f.best, f.leader = -least, node+1+leader
}

func (f *frontier) raise(node int32, estimate float64) {
	f.arrivals[node], f.furthest = max(f.arrivals[node], estimate), max(f.furthest, node)
	if estimate > f.best {
		f.best, f.leader = estimate, node
	}
}
