package ctc

import "github.com/lattent/lattent/lm"

// A spotter follows the listed names, as NeMo's CTC word spotter does, but in step with the
// search: a name starts where words end, and ends at a boundary, so that it meets its rivals with their LM scores.
//
// A name's score does not depend on the LM's state, so one prefix serves for whatever came before. These prefixes
// have a pool of their own, and cannot crowd out other words.
type spotter struct {
	listed    pool
	nameSteps []nameStep
	readings  []lm.Reading
}

// A nameStep is an unfinished name, as its last token left it.
type nameStep struct {
	previous      int32
	column, frame int32
	from          int32 // the best of the boundaries at which it began
	node          int32
	depth         int16 // of the node
	suffix        uint8 // the letters of "'s" that follow a whole name
	exact         bool  // no more letters of the last token may be changed
}

const possessive = "'s"

// These were chosen on held-out data. All are natural logs.
const (
	possessiveScore = -2
	partedCost      = 3 // for a space within a word of a name

	// The look-ahead of a name grows with each letter, as the bonus of icefall's context graph does. Its rivals pay
	// for a misheard word only at the end, so it would otherwise be pruned at its first doubtful letter.
	firstHope, letterHope = 1.5, 0.3

	// What a name may lose against the best token of each frame: on the way, and in the end. The end allows a multiple
	// of what those tokens lose against certainty, so words that were clearly heard stay as they are.
	firstLoss, letterLoss    = 6, 2.5
	finalLoss, lossesToDoubt = 0.1, 10
)

func (s *search) beginNames() {
	s.nameSteps = append(s.nameSteps[:0], nameStep{previous: none, column: none, node: root})
	if s.names != nil {
		s.listed.prefixes = append(s.listed.prefixes, prefix{token: impossible, ahead: s.nameAhead(root, 0), mask: s.names.nodes[root].mask, unknown: impossible, last: none})
	}
}

func (s *search) nameAhead(node int32, depth int16) float32 {
	return s.scale*(s.names.nodes[node].best+s.names.letterBonus*float32(depth)) + s.penalty + firstHope + letterHope*float32(depth)
}

// spot lets the names read a token, and starts more at the boundaries before it.
func (s *search) spot(prefixes []prefix, c choice) {
	t := &s.tokens[c.column]
	s.listed.floor = larger(s.listed.floor, s.open.floor)
	// An unlikely token is not changed as well: it must be the name's own.
	exact := c.score < -slightCost && t.follows != endsWord
	for _, i := range s.listed.sift(prefixes, c.score, t.follows, !exact) {
		p := &prefixes[i]
		score := p.before(c.column)
		from, parts := s.nameSteps[p.wasStep], s.parts(p.last, t)
		from.previous, from.column, from.frame, from.exact = p.wasStep, c.column, s.now, exact
		if from.depth == 0 {
			from.previous = none
		} else if (parts || t.mayOpen) && s.tokens[p.last].text != "" {
			s.endName(p, score, c.score)
			if parts && s.names.nodes[from.node].mask&endsWord == 0 {
				score -= partedCost
			}
		}
		if !parts || from.suffix == 0 {
			s.spellName(from, t.letters, score+c.score)
		}
	}
	best := s.firstOpen
	for b := best; int(b) < len(s.boundaries); b++ {
		if s.boundaries[b].score > s.boundaries[best].score {
			best = b
		}
	}
	if int(best) < len(s.boundaries) {
		s.spellName(nameStep{previous: none, column: c.column, frame: s.now, from: best, node: root, exact: exact}, t.letters, s.boundaries[best].score+c.score)
	}
}

// spellName takes a name on by some letters, in each way that is within the beam.
func (s *search) spellName(at nameStep, letters string, score float32) {
	ahead := s.nameAhead(at.node, at.depth)
	room := -larger(s.listed.floor-score-ahead, s.boundaries[at.from].score-score-firstLoss-letterLoss*float32(at.depth))
	if room < 0 {
		return
	}
	if letters == "" {
		if p := s.listed.offer(keyOf(uint64(at.suffix), uint32(at.node), at.column), score, ahead, at.column); p != nil {
			p.mask, p.unknown = s.names.nodes[at.node].mask|hasOthers, impossible // for an apostrophe
			if at.suffix > 0 {
				p.mask = 1 << rank('s')
			}
			p.step, s.nameSteps = int32(len(s.nameSteps)), append(s.nameSteps, at)
		}
		return
	}
	if s.names.nodes[at.node].id != none && int(at.suffix) < len(possessive) && letters[0] == possessive[at.suffix] {
		next := at
		next.suffix++
		s.spellName(next, letters[1:], score)
	}
	if at.suffix > 0 {
		return
	}
	if child := s.names.child(at.node, letters[0]); child != outside {
		next := at
		next.node, next.depth = child, at.depth+1
		s.spellName(next, letters[1:], score)
	}
	if room >= slightCost && !at.exact {
		s.respell(at, letters, score, room)
	}
}

func (s *search) pruneNames() {
	s.listed.floor = larger(s.listed.floor, s.open.floor)
	s.listed.prune(s.now)
}

// endName ends the names that a prefix spells, whole or but for their last letter.
func (s *search) endName(p *prefix, score, next float32) {
	at := &s.nameSteps[p.wasStep]
	if at.depth == 0 || at.suffix == 1 || s.tokens[at.column].text == "" {
		return
	}
	s.endNamesAt(at.node, p, score, next)
	if at.suffix > 0 || at.depth < leastRespelt {
		return
	}
	for child := range s.names.children(at.node) {
		s.endNamesAt(child, p, score-s.names.gapCost(at.node, s.names.edges[child].letter), next)
	}
}

func (s *search) endNamesAt(node int32, p *prefix, score, next float32) {
	name, at := s.names.nodes[node].id, &s.nameSteps[p.wasStep]
	if name == none {
		return
	}
	best := s.boundaries[at.from]
	loss, doubt := best.score-score, float32(s.frames.greedy[best.frame]-s.frames.greedy[s.now])
	if loss > finalLoss*float32(at.depth)+lossesToDoubt*doubt {
		return
	}
	for ; name != none; name = s.names.same[name] {
		end := wordEnd{step: p.wasStep, end: p.end, kind: listedName, id: name, lm: s.names.scores[name] + s.names.letterBonus*float32(at.depth)}
		if at.suffix != 0 {
			end.kind, end.lm = possessiveName, end.lm+possessiveScore
		}
		added := s.penalty*float32(len(s.names.list[name].Words)) - loss
		if best.score+added+s.scale*end.lm+next+s.opening < s.open.floor {
			continue
		}
		readings := s.readingsOf(&end)
		for end.from = best.first; end.from < s.firstOpen && s.boundaries[end.from].first == best.first; end.from++ {
			if from := s.boundaries[end.from]; from.score+added+s.scale*end.lm+next+s.opening >= s.open.floor {
				for _, reading := range readings {
					s.read(&from.state, reading)
				}
				s.arrive(&end, from.state, from.score+added, next)
			}
		}
	}
}

// readingsOf returns what takes the LM past a name. An LM of tokens needs only the last, to go on from.
func (s *search) readingsOf(end *wordEnd) []lm.Reading {
	s.readings = s.readings[:0]
	switch {
	case s.byToken != nil:
		s.readings = append(s.readings, s.byToken[s.nameSteps[end.step].column])
	case s.lm != nil:
		for _, word := range s.wordsOf(end) {
			reading, _ := s.lm.model.Lookup(word)
			s.readings = append(s.readings, reading)
		}
	}
	return s.readings
}

func (m *Model) wordsOf(end *wordEnd) []string {
	words := m.names.list[end.id].Words
	if end.kind == possessiveName {
		last := len(words) - 1
		return append(words[:last:last], words[last]+possessive)
	}
	return words
}
