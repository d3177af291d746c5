package decoder

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

// A Decoder searches one lattice at a time, and keeps its memory from one to the next.
//
// It visits nodes in topological order. At each it gathers the tokens that have arrived, lets the models read the
// word of each group of links that share one, and sends the resulting tokens along each of those links as one batch.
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

	lattice *lattice.Lattice
	scores  []float64 // of each link
	lookAhead
	frontier frontier
	beams

	exits     []exit // of the present node
	batches   []batch
	lastBatch []int32 // of each node, or 0

	lanes        lanes
	phraseScores map[int32]*phraseScore // by phrase

	path       []pathStep
	posteriors posteriors
}

// A batch is tokens on their way along a link.
type batch struct {
	span
	link, previous int32 // previous is the batch sent to the same node before this one
}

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
	} else if models.Grammar != nil {
		d.words = new(stepCache)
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
	return d.search.run(l, nil, options)
}

// DecodeWith is Decode with a further score for each link, in the units of Weights.
func (d *Decoder) DecodeWith(l *lattice.Lattice, linkScores []float64, options Options) (Result, error) {
	if len(linkScores) != len(l.Links) {
		return Result{}, fmt.Errorf("there are %d scores for %d links", len(linkScores), len(l.Links))
	}
	return d.search.run(l, linkScores, options)
}

func (d *search) run(l *lattice.Lattice, linkScores []float64, options Options) (Result, error) {
	if !(options.LMScale > 0) || !(options.Beam >= 0) || d.classes != nil && !(options.EntityLM > 0) {
		return Result{}, errors.New("the LM scale, the beam and the entity model's weight must be above zero")
	}
	lookups := d.lookups()
	d.prepare(l, linkScores, options)
	if len(d.lanes.hops) > MaxTokens {
		return Result{}, ErrTooManyTokens
	}
	here, err := d.pass()
	if err != nil {
		return Result{}, err
	}
	last := d.finish(here)
	if d.words != nil && d.words.scorer.Err() != nil {
		return Result{}, d.words.scorer.Err()
	}
	if last.first == last.end || math.IsNaN(last.best) || math.IsInf(last.best, 0) {
		if d.lexicon.Grammar == nil || math.IsInf(d.Beam, 1) {
			return Result{}, noPath{}
		}
		options.Beam = math.Inf(1) // the grammar may have refused only the paths that the beam kept
		return d.run(l, linkScores, options)
	}
	result := newResult(l, d.lexicon.Entities, d.traceBack(last.first), last.best)
	for i := range result.Words {
		result.Words[i].Match = d.lexicon.current[l.Links[result.Words[i].Link].Word].match
	}
	if d.words != nil {
		result.Vocabulary, result.Unknown = d.lexicon.vocabulary, d.lexicon.unknown
	}
	result.Work = Work{Links: len(l.Links), Tokens: len(d.tokens) - 1, Lookups: d.lookups() - lookups}
	if options.Posteriors {
		d.posteriors.compute(d, &result)
	}
	return result, nil
}

// pass moves tokens from the start to the end node, and returns those that arrive.
func (d *search) pass() (span, error) {
	here := d.start()
	for node := range d.lattice.End() + 1 {
		d.frontier.pass(node)
		onLane := int(node) < len(d.lanes.nodes) && d.lanes.nodes[node] != laneNode{}
		if node > 0 && d.lastBatch[node] == 0 && !onLane {
			here = span{}
			continue
		}
		cut := d.frontier.best - d.beam
		if onLane {
			here = d.gatherWithLanes(node, here, cut)
		} else if node > 0 {
			here = d.gather(node, cut)
		}
		if here.end-here.first > crowd && d.classes != nil {
			d.nearBeam = min(d.nearBeam, crowdedBeam)
		}
		d.leave(node, here, cut)
		if d.isFull() {
			return span{}, ErrTooManyTokens
		}
	}
	return here, nil
}

func (d *search) prepare(l *lattice.Lattice, linkScores []float64, options Options) {
	d.Options, d.lattice = options, l
	d.Beam = cmp.Or(d.Beam, DefaultBeam)
	d.scores = l.Scores(d.Scales, d.scores)
	for link, score := range linkScores {
		d.scores[link] += score
	}
	d.lexicon.load(l)
	d.bigramWeight = 0
	if d.words != nil {
		d.words.renew(d.lexicon.wordModel())
		if d.WordLM > 0 && !math.IsInf(d.Beam, 1) && d.findHistories() {
			d.bigramWeight = d.WordLM + entityBigramShare*d.EntityLM
		}
	}
	d.beams = newBeams(d.Beam, d.bigramWeight > 0, l.Times != nil)
	if d.lexicon.Names != nil {
		d.findCandidates()
	}
	d.estimate()
	d.frontier.reset(l.NumNodes())
	d.reset(d.Posteriors)
	d.batches, d.lastBatch = append(d.batches[:0], batch{}), resize(d.lastBatch, l.NumNodes())
	clear(d.lastBatch)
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
		s.words = d.words.scorer.Start()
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
	floor := max(cut, d.frontier.arrivals[node]-d.nearBeam)
	d.startSet()
	for at := d.lastBatch[node]; at != 0 && d.frontier.arrivals[node] >= floor; at = d.batches[at].previous {
		p := &d.batches[at]
		linkScore := d.scores[p.link]
		least := floor - d.rest[p.link] - linkScore
		if p.best < least {
			continue
		}
		for from := p.first; from < p.end; from++ {
			if t := &d.tokens[from]; t.score >= least {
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
	d.findExits(node, here, cut)
	for i := range d.exits {
		x := &d.exits[i]
		floor := max(cut-x.after, -math.MaxFloat64) // even exact search drops what a grammar refuses
		hopeful := floor - x.guess
		if here.best < hopeful || d.isFull() {
			continue
		}
		sent := here
		if e := &d.lexicon.current[x.word]; e.inEntities {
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
			cut = max(cut, sent.best+x.after-d.beam)
			d.send(sent, x.first, x.end, cut)
		}
	}
}

// An exit is the links from first to end-1, which leave a node with one word.
type exit struct {
	word, first, end int32
	after            float64 // the best estimate from their start, without the word's score in the models
	guess            float64 // of that score, on the hopeful side
}

// findExits lists those that are within the beam before any look-up, and starts to load what their look-ups will read.
func (d *search) findExits(node int32, here span, cut float64) {
	d.exits = d.exits[:0]
	links, likeliest := d.lattice.Links, d.outlooks[node].word
	for first, end, last := d.lattice.First[node], int32(0), d.lattice.First[node+1]; first < last; first = end {
		word, after := links[first].Word, d.scores[first]+d.rest[first]
		for end = first + 1; end < last && links[end].Word == word; end++ {
			after = max(after, d.scores[end]+d.rest[end])
		}
		guess := d.guesses[word] + d.guessMargin
		if d.bigramWeight > 0 && word == likeliest { // whose bigram has been held against the beam already
			guess = 0
		}
		if hopeful := cut - after - guess; !(here.best < hopeful) {
			x := extend(&d.exits)
			x.word, x.first, x.end, x.after, x.guess = word, first, end, after, guess
			d.expect(&d.lexicon.current[word], here, hopeful)
		}
	}
}

// send passes tokens along the links from first to end-1.
func (d *search) send(tokens span, first, end int32, cut float64) {
	for link := first; link < end; link++ {
		to, estimate := d.lattice.Links[link].To, tokens.best+d.scores[link]+d.rest[link]
		if estimate >= cut && estimate >= d.frontier.arrivals[to]-d.nearBeam {
			d.frontier.raise(to, estimate)
			p := extend(&d.batches)
			p.first, p.end, p.best, p.link, p.previous = tokens.first, tokens.end, tokens.best, link, d.lastBatch[to]
			d.lastBatch[to] = int32(len(d.batches) - 1)
		}
	}
}
