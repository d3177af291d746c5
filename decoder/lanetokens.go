package decoder

import (
	"math"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/lm"
)

// gatherWithLanes is gather for a node that a lane touches. It also moves the lanes' tokens on from the node.
func (d *search) gatherWithLanes(node int32, here span, cut float64) span {
	x := &d.lanes
	if node > 0 {
		ended := d.gatherLane(x.nodes[node].lastBatch)
		d.gather(node, cut)
		d.endNames(ended, max(cut, d.frontier.arrivals[node]-d.nearBeam)-d.outlooks[node].best()-d.saved)
		here = d.endSet()
	}
	var closed span
	// Lanes look ahead by unigrams, so they get the whole beam.
	cut = max(cut-d.saved, here.best+d.outlooks[node].best()-d.Beam)
	for at := x.nodes[node].lastStop; at != 0; at = x.stops[at].previous {
		s := &x.stops[at]
		c := &x.candidates[s.candidate]
		if s.lastBatch != 0 {
			d.leaveStop(s, d.gatherLane(s.lastBatch), span{}, cut)
		} else if s.next == c.first && here.best+c.guess+s.ahead >= cut {
			if closed.first == 0 && d.classes != nil {
				closed = d.closeClasses(here, here.best-d.nearBeam)
			}
			d.leaveStop(s, here, closed, cut)
		}
	}
	return here
}

func (d *search) gatherLane(lastBatch int32) span {
	d.startSet()
	for at := lastBatch; at != 0; at = d.batches[at].previous {
		p := &d.batches[at]
		for from := p.first; from < p.end; from++ {
			d.offerNear(d.tokens[from].state, d.tokens[from].score+d.scores[p.link], from, p.link)
		}
	}
	return d.endSet()
}

// offerNear offers a token that is within the near beam of its set's best so far.
func (d *search) offerNear(s state, score float64, from int32, via move) {
	if score > d.set.best-d.nearBeam {
		d.offer(s, score, from, via)
	}
}

// leaveStop sends tokens along each hop of a stop.
func (d *search) leaveStop(s *stop, here, closed span, cut float64) {
	x := &d.lanes
	sent, word := here, int32(-1)
	for at := s.lastHop; at != 0 && here.first < here.end; at = x.hops[at].previous {
		h := x.hops[at]
		link := &d.lattice.Links[h.link]
		if link.Word != word {
			sent, word = here, link.Word
			if !d.lexicon.current[word].silent {
				sent = d.readListed(&d.lexicon.current[word], s, here, closed, cut)
			}
		}
		if sent.first == sent.end {
			continue
		}
		last := &x.stops[h.to].lastBatch
		if h.to == 0 {
			last = &x.nodes[link.To].lastBatch
		}
		d.batches = append(d.batches, batch{sent, h.link, *last})
		*last = int32(len(d.batches) - 1)
	}
}

// readListed moves tokens over one word of a name. The first settles the class. Each gets a share of the bonus,
// so that no one link's score stands out to the models of confidence.
func (d *search) readListed(e *entry, s *stop, here, closed span, cut float64) span {
	c := &d.lanes.candidates[s.candidate]
	share := 1 / float64(c.end-c.first)
	// Only before the first word and after the last is there a fair estimate to hold against the beam.
	hopeful, floor := math.Inf(-1), math.Inf(-1)
	if s.next == c.first {
		hopeful = cut - s.ahead - c.guess
	}
	if s.next == c.end-1 {
		floor = cut - s.ahead
	}
	offer := func(next state, score float64, from int32, via move) {
		if score >= floor {
			d.offerNear(next, score, from, via)
		}
	}
	d.startSet()
	for _, tokens := range [2]span{here, closed} {
		for from := tokens.first; from < tokens.end; from++ {
			t := &d.tokens[from]
			at, before := t.state, t.score
			if before < hopeful {
				continue
			}
			if e.inWords {
				at, before = d.stepWords(t, e)
			}
			bonus := c.bonuses[at.class] * share
			if s.next == c.first {
				bonus -= d.partPenalty(at.class)
			}
			if !math.IsInf(bonus, -1) {
				next, score := d.stayInClass(e, at)
				offer(next, before+bonus+score, from, readsWord)
			}
			if s.next != c.first || at.class != lm.Outside {
				continue
			}
			for class := int32(1); int(class) < len(c.bonuses); class++ {
				if !math.IsInf(c.bonuses[class], -1) && at.inside != uint32(class) {
					next, score := d.openClass(e, at, class)
					offer(next, before+c.bonuses[class]*share+score, from, opensClass)
				}
			}
		}
	}
	return d.endSet()
}

func (d *search) partPenalty(class int32) float64 {
	if class == lm.Outside || d.lexicon.Entities.Type(int(class)) == "" {
		return 0
	}
	return d.EntityLM * partPenalty
}

// stayInClass returns the state and the weighted score of a word in the class of a state.
func (d *search) stayInClass(e *entry, at state) (state, float64) {
	if !e.inEntities {
		return at, 0
	}
	reading := d.lexicon.readings[e.readings+at.class]
	if d.tagged {
		found := d.classes[lm.Outside].step(at.outside, reading.Label)
		return state{words: at.words, outside: found.next, class: at.class}, d.EntityLM * (float64(found.weight) + float64(reading.Score))
	}
	next, weight := d.stepClass(at, reading.Label)
	return next, d.EntityLM * (float64(weight) + float64(reading.Score))
}

// openClass is stayInClass for a word that is the first of a class.
func (d *search) openClass(e *entry, at state, class int32) (state, float64) {
	opening := 0.0
	at.class = class
	if !d.tagged {
		tag := d.classes[lm.Outside].step(at.outside, d.lexicon.Entities.Tag(int(class)))
		at.outside, at.inside, opening = tag.next, d.classes[class].automaton.Start(), float64(tag.weight)
	}
	if d.lexicon.Entities.Type(int(class)) != "" {
		opening += d.EntityBias
	}
	next, score := d.stayInClass(e, at)
	return next, score + d.EntityLM*opening
}

// endNames adds the tokens that have read a whole name to the current set. One in an entity ends it, or pays to go on.
func (d *search) endNames(ended span, floor float64) {
	for from := ended.first; from < ended.end; from++ {
		t := d.tokens[from]
		if t.score < floor {
			continue
		}
		penalty := d.partPenalty(t.class)
		d.offerNear(t.state, t.score-penalty, from, readsWord)
		if penalty == 0 {
			continue
		}
		if !d.tagged {
			t.score += d.EntityLM * float64(d.classes[t.class].step(t.inside, fst.Final).weight)
		}
		d.offerNear(state{words: t.words, outside: t.outside}, t.score, from, closesClass)
	}
}
