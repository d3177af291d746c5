package decoder

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

// A Decoder searches one lattice at a time, and keeps its memory from one to the next.
//
// It visits nodes in topological order. At each it gathers the tokens that have arrived, lets the models read the
// word of each group of links, and sends the resulting tokens along the group's links as one parcel.
type Decoder struct {
	search search
}

type search struct {
	Options
	arena
	lexicon lexicon
	words   *stepCache
	classes []stepCache
	tagged  bool // the entity model is lm.Tagged

	lattice   *lattice.Lattice
	compact   compact
	guesses   []float64 // of each word's score in the models
	ahead     []float64 // from each node to the end
	afterWord []float64 // from each group to the end, without its own word
	frontier  frontier
	nearBeam  float64 // for tokens in one node

	parcels     []parcel
	lastParcel  []int32   // of each node, or 0
	bestArrival []float64 // at each node

	lanes  lanes
	prices map[int32]*price // by phrase

	path       []pathStep
	posteriors posteriors
}

// A parcel is tokens on their way along a link.
type parcel struct {
	span
	link, previous int32 // previous is the parcel sent to the same node before this one
}

// Tokens that share more of their future leave less doubt, so they get a share of the beam. Each share is the least
// that lost no more paths on held-out lattices.
const (
	sameNodeShare = 0.625
	sameWordShare = 0.42 // in a search for words alone, having just read the same word
)

// An entity can be of any length, so a token within one remembers any earlier place in the lattice, and an exact
// joint search grows with the square of the lattice. Once a node holds a crowd, tokens that are far behind the best
// in their own node are dropped whatever the beam. On held-out lattices, half as far loses no path.
const (
	crowd       = 5000
	crowdedBeam = 20
)

// New returns a decoder for the models.
func New(models Models) *Decoder {
	d := search{lexicon: lexicon{Models: models}}
	if models.Words != nil {
		d.words = &stepCache{automaton: models.Words.Automaton()}
	}
	if models.Entities != nil {
		d.classes, d.tagged = make([]stepCache, models.Entities.Classes()), models.Entities.Method() == lm.Tagged
		for class := range d.classes {
			d.classes[class].automaton = models.Entities.Automaton(class)
		}
	}
	return &Decoder{d}
}

// Decode returns the best path through a lattice. The result does not depend on earlier calls.
func (d *Decoder) Decode(l *lattice.Lattice, options Options) (Result, error) {
	return d.search.run(l, options)
}

func (d *search) run(l *lattice.Lattice, options Options) (Result, error) {
	if !(options.LMScale > 0) || !(options.Beam >= 0) || d.classes != nil && !(options.EntityLM > 0) {
		return Result{}, errors.New("the LM scale, the beam and the entity model's weight must be above zero")
	}
	if d.prepare(l, options); len(d.lanes.hops) > MaxTokens {
		return Result{}, ErrTooManyTokens
	}
	lookups := d.lookups()
	here := d.start()
	for node := range l.End() + 1 {
		onLane := int(node) < len(d.lanes.nodes) && d.lanes.nodes[node] != laneNode{}
		if node > 0 && d.lastParcel[node] == 0 && !onLane {
			continue
		}
		cut := d.frontier.best(node+1) - d.Beam
		if onLane {
			here = d.gatherWithLanes(node, here, cut)
		} else if node > 0 {
			here = d.gather(node, cut)
		}
		if here.end-here.first > crowd && d.classes != nil {
			d.nearBeam = min(d.nearBeam, crowdedBeam)
		}
		if d.leave(node, here, cut); d.isFull() {
			return Result{}, ErrTooManyTokens
		}
	}
	last := d.finish(here)
	if last.first == last.end || math.IsNaN(last.best) || math.IsInf(last.best, 0) {
		return Result{}, errors.New("no path has a finite score")
	}
	result := newResult(l, d.lexicon.Entities, d.traceBack(last.first), last.best)
	for i := range result.Words {
		result.Words[i].Match = d.lexicon.current[l.Links[result.Words[i].Link].Word].match
	}
	result.Work = Work{Links: len(l.Links), Tokens: len(d.tokens) - 1, Lookups: d.lookups() - lookups}
	if options.Posteriors {
		d.posteriors.compute(d, &result)
	}
	return result, nil
}

func (d *search) prepare(l *lattice.Lattice, options Options) {
	d.Options, d.lattice = options, l
	d.Beam = cmp.Or(d.Beam, DefaultBeam)
	d.nearBeam = sameNodeShare * d.Beam
	d.compact.compile(l, d.Scales)
	d.lexicon.load(l)
	if d.lexicon.Names != nil {
		d.findCandidates()
	}
	d.lookAhead()
	d.frontier.reset(l.NumNodes())
	d.reset(d.Posteriors)
	d.parcels, d.lastParcel = append(d.parcels[:0], parcel{}), resize(d.lastParcel, l.NumNodes())
	clear(d.lastParcel)
	d.bestArrival = filled(d.bestArrival, l.NumNodes(), math.Inf(-1))
}

func (d *search) lookups() (total int) {
	if d.words != nil {
		total = d.words.lookups
	}
	for class := range d.classes {
		total += d.classes[class].lookups
	}
	return total
}

func (d *search) start() span {
	var s state
	if d.words != nil {
		s.words = d.words.automaton.Start()
	}
	if d.classes != nil {
		s.outside = d.classes[lm.Outside].automaton.Start()
	}
	d.startSet()
	d.offer(s, 0, 0, readsWord)
	return d.endSet()
}

// gather merges the tokens that have arrived at a node and are still within the beams.
func (d *search) gather(node int32, cut float64) span {
	best := d.bestArrival[node]
	floor := max(cut-d.ahead[node], best-d.nearBeam)
	d.startSet()
	for at := d.lastParcel[node]; at != 0 && best >= floor; at = d.parcels[at].previous {
		p := &d.parcels[at]
		linkScore := d.compact.scores[p.link]
		if p.best+linkScore < floor {
			continue
		}
		for from := p.first; from < p.end; from++ {
			if t := &d.tokens[from]; t.score+linkScore >= floor {
				d.offer(t.state, t.score+linkScore, from, p.link)
			}
		}
	}
	return d.endSet()
}

// leave passes a node's tokens along its links. They are held against the tokens that wait further on, never
// against themselves, so the search cannot die out.
func (d *search) leave(node int32, here span, cut float64) {
	if here.first == here.end {
		return
	}
	var closed span
	for g := d.compact.firstGroup[node]; g < d.compact.firstGroup[node+1]; g++ {
		group := d.compact.groups[g]
		floor := cut - d.afterWord[g]
		// The beam is tested before any look-up, with a guess in place of the word's score.
		hopeful := floor - d.guesses[group.Word]
		if here.best < hopeful || d.isFull() {
			continue
		}
		sent := here
		if e := &d.lexicon.current[group.Word]; e.inEntities {
			if closed.first == 0 {
				closed = d.closeClasses(here, here.best-d.nearBeam)
			}
			if d.tagged {
				sent = d.readTagged(e, here, closed, hopeful, floor)
			} else {
				sent = d.readJointly(e, here, closed, hopeful, floor)
			}
		} else if e.inWords {
			sent = d.readWord(e, here, hopeful, floor)
		}
		if sent.first < sent.end {
			cut = max(cut, sent.best+d.afterWord[g]-d.Beam)
			d.send(sent, group, cut)
		}
	}
}

// send passes tokens along the links of a group.
func (d *search) send(tokens span, group linkGroup, cut float64) {
	links, scores := d.lattice.Links, d.compact.scores
	for link := group.First; link < group.End; link++ {
		to, arrival := links[link].To, tokens.best+scores[link]
		if estimate := arrival + d.ahead[to]; estimate >= cut && arrival >= d.bestArrival[to]-d.nearBeam {
			d.frontier.raise(to, estimate)
			d.bestArrival[to] = max(d.bestArrival[to], arrival)
			p := extend(&d.parcels)
			p.first, p.end, p.best, p.link, p.previous = tokens.first, tokens.end, tokens.best, link, d.lastParcel[to]
			d.lastParcel[to] = int32(len(d.parcels) - 1)
		}
	}
}

// finish ends the sentence, which merges all tokens into one.
func (d *search) finish(here span) span {
	if d.classes != nil {
		here.end = d.closeClasses(here, math.Inf(-1)).end
	}
	d.startSet()
	for from := here.first; from < here.end; from++ {
		t := d.tokens[from]
		if t.class != lm.Outside {
			continue
		}
		if d.words != nil {
			t.score += d.WordLM * float64(d.words.step(t.words, fst.Final).weight)
		}
		if d.classes != nil {
			t.score += d.EntityLM * float64(d.classes[lm.Outside].step(t.outside, fst.Final).weight)
		}
		d.offer(state{}, t.score, from, endsSentence)
	}
	return d.endSet()
}

func (d *search) traceBack(last int32) []pathStep {
	d.path = d.path[:0]
	for t := &d.tokens[last]; t.previous != 0; t = &d.tokens[t.previous] {
		if t.via >= 0 {
			d.path = append(d.path, pathStep{link: t.via, class: int(t.class)})
		} else if t.via == opensClass {
			d.path[len(d.path)-1].opens = true
		}
	}
	slices.Reverse(d.path)
	return d.path
}
