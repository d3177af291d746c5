package lm

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/lattent/lattent/fst"
)

// Constraints are the two rules that Renals and Gotoh put on the search of a Tagged model.
// Neither applies to the words outside entities. The zero value switches both off.
type Constraints struct {
	// KnownOnly bars a word from a type unless the core or the extension holds it with that type.
	KnownOnly bool `json:"known_only"`
	// Favour is added to the score of a word in a type that holds it.
	Favour float64 `json:"favour"`
}

// taggedFacts are what a Tagged model has beside its n-gram and its table of pairs.
type taggedFacts struct {
	Constraints
	// Held is the sum of the counts in each class's extension. Novel is the count kept for the words that it lacks.
	Held  []float64 `json:"held"`
	Novel []float64 `json:"novel"`
}

// A pairTable has a little-endian 32-bit cell for each word and class. With coreBit set, the rest is the pair's own
// label in the n-gram. Otherwise the cell is a float: the word's count in the class's extension.
type pairTable []byte

const coreBit = 1 << 31

func (t pairTable) get(pair int) (token fst.Label, count float64) {
	cell := binary.LittleEndian.Uint32(t[4*pair:])
	if cell&coreBit != 0 {
		return cell &^ coreBit, 0
	}
	return 0, float64(math.Float32frombits(cell))
}

func (t pairTable) setToken(pair int, token fst.Label) {
	binary.LittleEndian.PutUint32(t[4*pair:], coreBit|token)
}

func (t pairTable) setCount(pair int, count float64) {
	binary.LittleEndian.PutUint32(t[4*pair:], math.Float32bits(float32(count)))
}

func (m *EntityModel) pair(word fst.Label, class int) int { return int(word)*m.Classes() + class }

const (
	taggedOrder   = 3 // as in the paper
	leastCore     = 3 // the count that gives a pair a token of its own, chosen on held-out data
	defaultFavour = 0.5
)

// trainTagged makes the n-gram and the extensions. The runs of each sentence end with that of Outside.
func (m *EntityModel) trainTagged(runs []run, byClass [][]int) error {
	facts := &taggedFacts{Constraints{true, defaultFavour}, make([]float64, m.Classes()), make([]float64, m.Classes())}
	m.facts.Tagged, m.pairs = facts, make(pairTable, 4*m.vocabulary.Len()*m.Classes())
	c, next := newCounts(taggedOrder), m.Tag(m.Classes())
	for class, counts := range byClass {
		c.node(0, m.Tag(class))
		facts.Novel[class] = 1
		for word, count := range counts {
			if pair := m.pair(fst.Label(word), class); count >= leastCore {
				m.pairs.setToken(pair, next)
				next++
			} else if count > 0 {
				m.pairs.setCount(pair, float64(count))
				facts.Held[class] += float64(count)
			}
			if count == 1 { // Good and Turing's estimate, as in the spelling model
				facts.Novel[class]++
			}
		}
	}
	for len(runs) > 0 {
		entities := slices.IndexFunc(runs, func(r run) bool { return r.class == Outside })
		c.add(m.tokens(runs[entities].labels, runs[:entities]))
		runs = runs[entities+1:]
	}
	c.estimate(KneserNey, false)
	automaton, err := c.compileRounded()
	for class := range m.automata {
		m.automata[class] = automaton
	}
	return err
}

// tokens returns a sentence as the n-gram reads it: each word is its pair's own token, or else its class's tag.
func (m *EntityModel) tokens(outside []fst.Label, entities []run) (tokens []fst.Label) {
	for i, label := range outside {
		r := run{Outside, outside[i : i+1]}
		if label >= m.Tag(Outside) && label < m.Tag(m.Classes()) {
			r, entities = entities[0], entities[1:]
		}
		for _, word := range r.labels {
			token, _ := m.pairs.get(m.pair(word, r.class))
			tokens = append(tokens, max(token, m.Tag(r.class)))
		}
	}
	return tokens
}

// readTagged turns the spelling model's readings of a word into those of the n-gram.
func (m *EntityModel) readTagged(word fst.Label, readings []Reading) {
	facts := m.facts.Tagged
	for class := range readings {
		token, count := m.pairs.get(m.pair(word, class))
		total, score := facts.Held[class]+facts.Novel[class], 0.0
		held := token != 0 || count > 0
		switch {
		case count > 0:
			score = math.Log(count / total)
		case !held:
			score = math.Log(facts.Novel[class]/total) + float64(readings[class].Score)
		}
		switch {
		case class != Outside && held:
			score += facts.Favour
		case class != Outside && facts.KnownOnly:
			score = impossible // finite, so that a list of names can make up for it
		}
		readings[class] = Reading{max(token, m.Tag(class)), float32(score)}
	}
}

var errNotTagged = errors.New("the model's method is not tagged")

// Constraints returns the constraints of a Tagged model. Other models have none.
func (m *EntityModel) Constraints() Constraints {
	if m.facts.Tagged == nil {
		return Constraints{}
	}
	return m.facts.Tagged.Constraints
}

// Constrain returns a Tagged model under other constraints. It shares the memory of m.
func (m *EntityModel) Constrain(constraints Constraints) (*EntityModel, error) {
	if m.facts.Tagged == nil {
		return nil, errNotTagged
	}
	changed := *m
	changed.facts.Tagged = &taggedFacts{constraints, m.facts.Tagged.Held, m.facts.Tagged.Novel}
	return &changed, nil
}

// Extend returns a Tagged model with the words of some names added to the extensions of their types.
// It shares the n-gram of m, which is not retrained.
func (m *EntityModel) Extend(names []Name) (*EntityModel, error) {
	extended, err := m.Constrain(m.Constraints())
	if err != nil {
		return nil, err
	}
	extended.vocabulary = new(fst.Symbols)
	for _, word := range m.vocabulary.Names() {
		extended.vocabulary.Add(word)
	}
	listed, err := extended.listRuns(names, m.facts.Tagged.Novel)
	if err != nil {
		return nil, err
	}
	extended.pairs = grown(m.pairs, 4*extended.vocabulary.Len()*m.Classes(), 0)
	held := slices.Clone(m.facts.Tagged.Held)
	for _, r := range listed {
		for _, word := range r.labels {
			if token, count := extended.pairs.get(m.pair(word, r.class)); token == 0 {
				extended.pairs.setCount(m.pair(word, r.class), count+r.count)
				held[r.class] += r.count
			}
		}
	}
	extended.facts.Tagged.Held = held
	return extended, nil
}

func (m *EntityModel) taggedTablesFit() bool {
	facts := m.facts.Tagged
	if facts == nil || m.facts.Method != Tagged {
		return facts == nil && m.facts.Method != Tagged
	}
	return len(facts.Held) == m.Classes() && len(facts.Novel) == m.Classes() && len(m.pairs) == 4*m.vocabulary.Len()*m.Classes()
}
