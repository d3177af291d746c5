package decoder

import (
	"math"
	"slices"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

// Simple finds the best path by exact token passing, as section 2.2.1 of Horlock and King describes it.
// A token is in a lattice node and in a state of the models. When two meet in both, only the likelier is kept.
// It gives no confidences.
func Simple(l *lattice.Lattice, models Models, weights Weights) Result {
	s := simpleSearch{Models: models, Weights: weights, names: simpleNames(l, models, weights)}
	if words := models.wordModel(); words != nil {
		s.scorer = words.NewScorer()
	}
	scores := l.Scores(weights.Scales, nil)
	nodes := make([]tokenSet, l.NumNodes())
	nodes[0].offer(&simpleToken{state: s.start()})
	for i, link := range l.Links {
		word := s.lookup(l.Words[link.Word], l.Kinds[link.Word])
		for _, from := range nodes[link.From].tokens {
			for _, next := range s.readWithNames(from.state, word) {
				next.score += from.score + scores[i]
				next.previous, next.link = from, int32(i)
				nodes[link.To].offer(&next)
			}
		}
	}

	best, bestScore := nodes[l.End()].tokens[0], math.Inf(-1)
	for _, token := range nodes[l.End()].tokens {
		if score := token.score + s.end(token.state); score > bestScore && token.state.read == 0 {
			best, bestScore = token, score
		}
	}
	var steps []pathStep
	for token := best; token.previous != nil; token = token.previous {
		steps = append(steps, pathStep{token.link, token.class, token.opens})
	}
	slices.Reverse(steps)
	return newResult(l, models.Entities, steps, bestScore)
}

type simpleState struct {
	words   fst.State // in the word model
	outside fst.State // in the entity model's automaton of lm.Outside
	class   int
	inside  fst.State // in the automaton of class, unless that is lm.Outside
	// Within a listed name: which, and how many of its words have been read.
	name, read int
}

type simpleToken struct {
	state    simpleState
	score    float64
	previous *simpleToken
	link     int32
	class    int  // that read the link's word
	opens    bool // the link's word is the first of its class
}

type tokenSet struct {
	tokens []*simpleToken
	index  map[simpleState]int
}

// offer applies the Viterbi criterion.
func (set *tokenSet) offer(token *simpleToken) {
	if set.index == nil {
		set.index = map[simpleState]int{}
	}
	if at, met := set.index[token.state]; !met {
		set.index[token.state], set.tokens = len(set.tokens), append(set.tokens, token)
	} else if token.score > set.tokens[at].score {
		set.tokens[at] = token
	}
}

type simpleSearch struct {
	Models
	Weights
	names  []simpleName
	scorer fst.Scorer // of the word model, or nil
}

type simpleWord struct {
	symbol      string
	spoken      bool // it is no silence or filler
	inWordModel bool
	reading     lm.Reading
	byClass     []lm.Reading // nil if the entity model passes over the word
}

func (s simpleSearch) lookup(symbol string, kind lattice.Kind) (word simpleWord) {
	word.symbol, word.spoken = symbol, kind == lattice.Word
	word.reading, _, word.inWordModel = wordReading(s.wordModel(), symbol, kind)
	if s.Entities != nil && kind == lattice.Word {
		word.byClass, _, _ = s.Entities.Lookup(symbol, nil)
	}
	return word
}

func (s simpleSearch) start() (state simpleState) {
	if s.scorer != nil {
		state.words = s.scorer.Start()
	}
	if s.Entities != nil {
		state.outside = s.Entities.Automaton(lm.Outside).Start()
	}
	return state
}

// A stepper is an automaton, or any other scorer.
type stepper interface {
	Step(fst.State, fst.Label) (float32, fst.State)
}

// advance moves a state of one automaton over a word, and returns the score.
func advance(automaton stepper, state *fst.State, reading lm.Reading) float64 {
	var score float32
	score, *state = automaton.Step(*state, reading.Label)
	return float64(score) + float64(reading.Score)
}

// read returns every way for the models to generate a word: in the current class, outside it, or in a new class.
func (s simpleSearch) read(state simpleState, word simpleWord) (ways []simpleToken) {
	wordScore := 0.0
	if word.inWordModel {
		wordScore = s.WordLM * advance(s.scorer, &state.words, word.reading)
	}
	if word.byClass == nil {
		return []simpleToken{{state: state, score: wordScore}}
	}
	if s.Entities.Method() == lm.Tagged {
		return s.readTagged(state, word, wordScore)
	}
	add := func(next simpleState, score float64, opens bool) {
		within := &next.inside
		if next.class == lm.Outside {
			within = &next.outside
		}
		score += advance(s.Entities.Automaton(next.class), within, word.byClass[next.class])
		if !math.IsInf(score, -1) {
			ways = append(ways, simpleToken{state: next, score: wordScore + s.EntityLM*score, opens: opens})
		}
	}
	if state.class != lm.Outside {
		add(state, 0, false)
	}
	closing := s.closeClass(&state)
	add(state, closing, false)
	for class := 1; class < s.Entities.Classes(); class++ {
		next := simpleState{words: state.words, outside: state.outside, class: class, inside: s.Entities.Automaton(class).Start()}
		opening := advance(s.Entities.Automaton(lm.Outside), &next.outside, lm.Reading{Label: s.Entities.Tag(class)})
		if s.Entities.Type(class) != "" {
			opening += s.EntityBias
		}
		add(next, closing+opening, true)
	}
	return ways
}

// readTagged returns one way for each class. An entity begins where the class changes.
func (s simpleSearch) readTagged(state simpleState, word simpleWord, wordScore float64) (ways []simpleToken) {
	for class, reading := range word.byClass {
		way := simpleToken{state: simpleState{words: state.words, outside: state.outside, class: class}, opens: class != state.class && class != lm.Outside}
		score := advance(s.Entities.Automaton(class), &way.state.outside, reading)
		if way.opens {
			score += s.EntityBias
		}
		way.score = wordScore + s.EntityLM*score
		ways = append(ways, way)
	}
	return ways
}

// closeClass leaves the current class by its </s>, and returns the score.
func (s simpleSearch) closeClass(state *simpleState) (score float64) {
	if state.class != lm.Outside && s.Entities.Method() != lm.Tagged {
		score = advance(s.Entities.Automaton(state.class), &state.inside, lm.Reading{Label: fst.Final})
	}
	state.class, state.inside = lm.Outside, 0
	return score
}

// end returns the score of ending the sentence.
func (s simpleSearch) end(state simpleState) (score float64) {
	if s.scorer != nil {
		score = s.WordLM * advance(s.scorer, &state.words, lm.Reading{Label: fst.Final})
	}
	if s.Entities != nil {
		closing := s.closeClass(&state)
		score += s.EntityLM * (closing + advance(s.Entities.Automaton(lm.Outside), &state.outside, lm.Reading{Label: fst.Final}))
	}
	return score
}
