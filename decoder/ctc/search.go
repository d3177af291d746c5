package ctc

import (
	"math/bits"
	"slices"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/ngram"
)

// A search passes tokens over frames. To keep them apart from a recogniser's tokens, they are called prefixes here.
//
// It is CTC's prefix beam search, except that prefixes merge as soon as their futures are the
// same: they have one LM state and the same letters of an unfinished word. What came before is kept in a lattice.
type search struct {
	*Model
	weights
	frames   frames
	scorer   ngram.Scorer
	spelling *letterCache

	now   int32
	open  pool // of any word
	steps []step
	wordEnds
	spotter
}

// A step is an unfinished word, as its last token left it.
type step struct {
	text          uint64 // a hash, which is 0 for no letters
	history       uint64 // the last letters
	previous      int32
	column, frame int32
	from          int32 // the boundary at which the word began
	state         fst.State
	node          int32
	spelt         float32 // the LM score of the letters, as those of an unknown word
	paid          float32 // the score that an LM of tokens has given them, which the prefix holds already
}

func (s *search) run() {
	s.scorer = s.newScorer()
	s.begin()
	s.steps = append(s.steps[:0], s.emptyStep(0))
	s.open.prefixes = append(s.open.prefixes, prefix{token: impossible, ahead: s.opening, unknown: s.opening, last: none})
	s.beginNames()
	rows := s.frames.rows
	for s.now = 0; int(s.now) < len(rows); s.now++ {
		row := rows[s.now]
		if row.first < row.end {
			s.advance(row.blank, s.frames.choices[row.first:row.end])
			continue
		}
		// A run of frames in which only the blank is likely costs as much as one.
		for ; int(s.now)+1 < len(rows) && rows[s.now+1].first == rows[s.now+1].end; s.now++ {
			row.blank += rows[s.now+1].blank
		}
		s.open.readBlanks(row.blank)
		s.listed.readBlanks(row.blank)
	}
	s.finish()
}

// advance reads one frame. The best token and the best prefix come first, which sets the floor for the rest.
func (s *search) advance(blank float32, choices []choice) {
	repeats := s.frames.spread(choices)
	s.open.stay(blank, repeats)
	s.listed.stay(blank, repeats)
	words, names := s.open.prefixes, s.listed.prefixes
	for _, c := range choices {
		s.firstOpen = int32(len(s.boundaries))
		s.readToken(words, c)
		if s.names != nil {
			s.spot(names, c)
		}
		for b := s.firstOpen; int(b) < len(s.boundaries); b++ {
			start := s.emptyStep(b)
			s.extend(&start, none, s.boundaries[b].score+c.score, c.column, true)
		}
	}
	s.open.prune(s.now)
	s.pruneNames()
}

// sift is pool.sift with a look at each child in the tree. They are seldom in the cache, and here many are fetched at once.
func (s *search) sift(prefixes []prefix, c choice) []int32 {
	follows := s.tokens[c.column].follows
	fitting := s.open.sift(prefixes, c.score, follows, false)
	if follows >= hasOthers {
		return fitting
	}
	nodes, scale, least, fit := s.words.nodes, s.scale, s.open.floor-c.score, 0
	for _, i := range fitting {
		p := &prefixes[i]
		child := (int(p.first) + bits.OnesCount32(p.mask&(follows-1))) * oneIf(p.mask&follows != 0)
		fitting[fit] = i
		fit += oneIf(p.was+scale*nodes[child].best+s.penalty >= least) | oneIf(p.was+p.unknown >= least)
	}
	return fitting[:fit]
}

func (s *search) readToken(prefixes []prefix, c choice) {
	t := &s.tokens[c.column]
	mayPart := t.opens || t.mayOpen || s.closes
	for _, i := range s.sift(prefixes, c) {
		p := &prefixes[i]
		score := p.before(c.column)
		if score+c.score+p.ahead < s.open.floor {
			continue
		}
		from, parts := &s.steps[p.wasStep], mayPart && s.parts(p.last, t)
		if from.text == 0 || !parts && !t.mayOpen {
			s.extend(from, p.wasStep, score+c.score, c.column, true)
			continue
		}
		s.endWord(p, score, c.score)
		if !parts { // where words may part anywhere, an unknown one is a single token
			s.extend(from, p.wasStep, score+c.score, c.column, false)
		}
	}
}

// parts reports whether a word must end between two tokens.
func (a *alphabet) parts(last int32, next *token) bool {
	return next.opens || last != none && a.tokens[last].closes
}

func (s *search) emptyStep(from int32) step {
	return step{previous: none, column: none, from: from, state: s.boundaries[from].state, node: root}
}

// roughLetter is the score of a letter once an unknown word is out of the beam, and is kept only as a last resort.
const roughLetter = -5

// extend adds a token to an unfinished word, which is step previous. The score includes the token's.
func (s *search) extend(from *step, previous int32, score float32, column int32, mayBeUnknown bool) {
	t, node := &s.tokens[column], from.node
	for i := range len(t.letters) {
		node = s.words.child(node, t.letters[i])
	}
	known, needed := s.words.nodes[node].best, s.open.floor-score-s.penalty
	spelt, paid, history, state := from.spelt, from.paid, from.history, from.state
	switch unknownIsOut := s.scale*(spelt+s.unknownAhead) < needed; {
	case node == outside && (unknownIsOut || !mayBeUnknown):
		return
	case unknownIsOut:
		spelt, history = spelt+roughLetter*float32(len(t.letters)), history<<(8*len(t.letters))|t.history
	case s.spelling != nil:
		for i := range len(t.letters) {
			spelt, history = spelt+s.spelling.score(history, t.letters[i]), history<<8|uint64(t.letters[i])
		}
	case s.byToken != nil:
		added := s.read(&state, s.byToken[column])
		paid, score, needed = paid+added, score+s.scale*added, needed-s.scale*added
	}
	ahead := s.scale * larger(known, spelt+s.unknownAhead)
	if ahead < needed {
		return
	}
	text := from.text*t.shift + t.hash
	p := s.open.offer(keyOf(text, state, column), score, ahead+s.penalty, column)
	if p == nil {
		return
	}
	p.mask, p.first, p.unknown = s.words.nodes[node].mask, s.words.nodes[node].first, s.scale*(spelt+s.unknownAhead)+s.penalty
	if from.text == 0 {
		previous = none
	}
	p.step = int32(len(s.steps))
	// Field by field, since a whole struct would be built aside and copied.
	s.steps = slices.Grow(s.steps, 1)[:p.step+1]
	next := &s.steps[p.step]
	next.text, next.history, next.previous, next.column, next.frame = text, history, previous, column, s.now
	next.from, next.state, next.node, next.spelt, next.paid = from.from, state, node, spelt, paid
}

func keyOf(text uint64, state uint32, column int32) uint64 {
	const otherBase = 0xC2B2AE3D27D4EB4F
	return (text + (uint64(state)<<21+uint64(column)+1)*otherBase) * hashBase
}
