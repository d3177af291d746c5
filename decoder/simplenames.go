package decoder

import (
	"math"

	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

// A simpleName is a phrase of the list, with its bonus in each class.
type simpleName struct {
	words   []string
	bonuses []float64
}

func simpleNames(l *lattice.Lattice, models Models, weights Weights) (names []simpleName) {
	if models.Names == nil {
		return nil
	}
	repeats := map[int32]bool{}
	for i, name := range models.Names.list {
		repeats[models.Names.next[i]] = true
		if i == 0 || !repeats[int32(i)] {
			p := newPrice(&lexicon{Models: models}, name.Words)
			p.settle(models, int32(i), sharesOf(models, weights, l.OwnLM() != lattice.NoLM))
			names = append(names, simpleName{name.Words, p.bonuses})
		}
	}
	return names
}

// readWithNames returns the ways to read a word: as no listed name, as the start of one, or as the next word of
// the one that the state is in.
func (s simpleSearch) readWithNames(state simpleState, word simpleWord) (ways []simpleToken) {
	name, read := state.name, state.read
	if !word.spoken && !word.inWordModel {
		return []simpleToken{{state: state, class: state.class}}
	}
	state.name, state.read = 0, 0
	goesOn := func(name, read int) bool {
		listed, _ := s.Names.label(s.names[name].words[read])
		found, _ := s.Names.label(word.symbol)
		return word.spoken && found == listed
	}
	for _, way := range s.read(state, word) {
		way.class = way.state.class
		if read > 0 {
			if goesOn(name, read) && !way.opens && way.class == state.class {
				ways = s.appendNameWays(ways, way, name, read+1)
			}
			continue
		}
		ways = append(ways, way)
		for name := range s.names {
			if begun := way; goesOn(name, 0) && !math.IsInf(s.names[name].bonuses[way.class], -1) {
				begun.score += s.names[name].bonuses[way.class]
				if !way.opens {
					begun.score -= s.partPenalty(way.class)
				}
				ways = s.appendNameWays(ways, begun, name, 1)
			}
		}
	}
	return ways
}

// appendNameWays appends a way that has read some words of a name. After the last, an entity ends or pays to go on.
func (s simpleSearch) appendNameWays(ways []simpleToken, way simpleToken, name, read int) []simpleToken {
	if read < len(s.names[name].words) {
		way.state.name, way.state.read = name, read
	} else if closed := way; s.partPenalty(way.class) > 0 {
		closed.score += s.EntityLM * s.closeClass(&closed.state)
		ways, way.score = append(ways, closed), way.score-s.partPenalty(way.class)
	}
	return append(ways, way)
}

func (s simpleSearch) partPenalty(class int) float64 {
	if class == lm.Outside || s.Entities.Type(class) == "" {
		return 0
	}
	return s.EntityLM * partPenalty
}
