package decoder

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/text/spoken"
	"github.com/lattent/lattent/lm"
)

// Names is a list of names that a search favours. It is safe for concurrent use.
//
// It is an automaton that accepts each distinct phrase of the list, in any letter case. A path may cross a whole
// phrase as a listed name, which gets a bonus and, if the name has a type, makes it an entity of that type.
type Names struct {
	vocabulary fst.Symbols
	automaton  *fst.Automaton // a trie, whose final weights are the numbers of the phrases
	list       []lm.Name
	// A phrase has the number of the first name with its words. Next leads to each other one, and then is 0.
	next  []int32
	total float64 // of the weights
}

// MaxNames is the limit on the names of a list.
const MaxNames = 1 << 24

// NewNames compiles a list, which must not change afterwards. A type that the entity model lacks counts as none.
func NewNames(list []lm.Name) (*Names, error) {
	if len(list) > MaxNames {
		return nil, fmt.Errorf("the list is past the limit of %d names", MaxNames)
	}
	n := &Names{list: list, next: make([]int32, len(list))}
	n.vocabulary.Add("<FINAL>") // no folded word has capitals
	var b fst.Builder
	b.SuggestUnit(1)
	b.Grow(2*len(list), 3*len(list))
	b.AddState()
	children, latest := make(map[uint64]int32, 2*len(list)), []int32{-1} // latest has each state's last name
	for i, name := range list {
		if len(name.Words) == 0 || !(name.Weight >= 0) || math.IsInf(name.Weight, 1) {
			return nil, fmt.Errorf("the name %q is empty, or has a bad weight", strings.Join(name.Words, " "))
		}
		n.total += weightOf(name)
		var at int32
		for _, word := range name.Words {
			label := n.vocabulary.Add(spoken.Fold(word))
			key := uint64(at)<<32 | uint64(label)
			child, known := children[key]
			if !known {
				child = int32(b.AddState())
				children[key], latest = child, append(latest, -1)
				b.AddArc(int(at), int(child), label, 0)
			}
			at = child
		}
		if latest[at] < 0 {
			b.AddArc(int(at), 0, fst.Final, float32(i))
		} else {
			n.next[latest[at]] = int32(i)
		}
		latest[at] = int32(i)
	}
	var err error
	if n.automaton, err = b.Build(); err != nil {
		return nil, err
	}
	return n, nil
}

// weightOf keeps any sum of weights finite.
func weightOf(name lm.Name) float64 { return min(cmp.Or(name.Weight, 1), math.MaxFloat32) }

// label returns a word's label, or 0 if no name has the word. A possessive that no name has stands for its stem.
func (n *Names) label(word string) (label fst.Label, possessive bool) {
	word = spoken.Fold(word)
	label, known := n.vocabulary.Find(word)
	if stem, cut := strings.CutSuffix(word, "'s"); cut && !known {
		return n.vocabulary.Find(stem)
	}
	return label, false
}

// step returns the state after a word, and false if no phrase goes on with it.
func (n *Names) step(state fst.State, label fst.Label) (fst.State, bool) {
	weight, next := n.automaton.Step(state, label)
	return next, weight == 0 && label != 0
}

// phraseAt returns the phrase that ends in a state, or a number below zero.
func (n *Names) phraseAt(state fst.State) int32 {
	weight, _ := n.automaton.Step(state, fst.Final)
	return int32(max(weight, -1))
}

// namesOf returns the places in the list of the names that have a phrase's words.
func (n *Names) namesOf(phrase int32) func(func(int32) bool) {
	return func(yield func(int32) bool) {
		for name := phrase; yield(name) && n.next[name] != 0; {
			name = n.next[name]
		}
	}
}

// A NameMatch says that the words from Start to End-1 are a name of the list.
type NameMatch struct {
	Name       int // its place in the list
	Start, End int
	// Telling says that the list makes these words as likely as the models do, and far likelier than ordinary words.
	// It is false for a name as common as "Iraq" or "Bill", of which the models know more than the list.
	Telling bool
	// Possessive says that the last word has an "'s" that the name lacks.
	Possessive bool
}

const (
	// commonPhrase is the score above which a phrase outside any entity is taken for ordinary words.
	commonPhrase = -9
	// commonInWordModel is the same for one word in a word model, where names are among the common words.
	commonInWordModel = -10.5
	// A distinctive name's score from the list is within the slack of its best in the models, and has the margin over
	// its score as ordinary words.
	tellingSlack, tellingMargin = 1, 2.5
)

// MatchNames finds the listed names among chosen words, taking the longest from left to right. The matches are in
// order, and never overlap each other or cross the edge of an entity.
func (d *Decoder) MatchNames(words []string, entities []Entity) (matches []NameMatch) {
	names := d.search.lexicon.Names
	if names == nil {
		return nil
	}
	for start := 0; start < len(words); {
		var longest NameMatch
		var alive bool
		for end, state := start+1, names.automaton.Start(); end <= len(words); end++ {
			label, possessive := names.label(words[end-1])
			state, alive = names.step(state, label)
			if !alive {
				break
			}
			if phrase := names.phraseAt(state); phrase >= 0 {
				if match, ok := d.search.matchName(phrase, start, end, entities); ok {
					longest = match
					longest.Possessive = possessive
				}
			}
			if possessive {
				break
			}
		}
		start = max(start+1, longest.End)
		if longest.End > 0 {
			matches = append(matches, longest)
		}
	}
	return matches
}

// matchName chooses among the names of a phrase: that of the type of the entity around it, or else the heaviest.
func (d *search) matchName(phrase int32, start, end int, entities []Entity) (NameMatch, bool) {
	var around Entity
	first, _ := slices.BinarySearchFunc(entities, start+1, func(e Entity, end int) int { return e.End - end })
	for _, entity := range entities[first:] {
		if entity.Start >= end {
			break
		}
		if entity.Start <= start && end <= entity.End {
			around = entity
		} else if entity.Start < start || entity.End > end {
			return NameMatch{}, false
		}
	}
	names, best := d.lexicon.Names, phrase
	fits := func(name int32) bool { return around.End > 0 && names.list[name].Type == around.Type }
	for name := range names.namesOf(phrase) {
		if !fits(best) && (fits(name) || weightOf(names.list[name]) > weightOf(names.list[best])) {
			best = name
		}
	}
	p, level := d.priceOf(phrase), names.level(weightOf(names.list[best]))
	level -= p.homonym
	common := p.homonym > 0 || p.ordinary > commonPhrase || p.byClass == nil && end-start == 1 && p.ordinary > commonInWordModel
	match := NameMatch{Name: int(best), Start: start, End: end, Telling: level > p.usual()-tellingSlack && level > p.ordinary+tellingMargin}

	return match, fits(best) || around.Start == start && around.End == end || !common || match.Telling
}
