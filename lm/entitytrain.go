package lm

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/text/spoken"
)

// MaxTypes is the limit on the types of entity in one model.
const MaxTypes = 250

// A Sentence is words and the entities among them, which are in order and do not overlap.
type Sentence struct {
	Words    []string
	Entities []Entity
}

// An Entity is the words from Start to End-1.
type Entity struct {
	Type       string
	Start, End int
}

// A run is a sequence that one class's automaton reads from start to end.
type run struct {
	class  int
	labels []fst.Label
}

// TrainEntities trains a model on labelled sentences. The types of entity are those that they hold.
// Each name that has a type is counted into that type's class, with no context.
func TrainEntities(sentences []Sentence, method Method, names ...Name) (*EntityModel, error) {
	return trainEntities(sentences, method, names, 0)
}

// TrainPruned trains a Nested model of about so many n-grams, which also holds a plain n-gram of that size.
// [EntityModel.Words] returns that.
func TrainPruned(sentences []Sentence, nGrams int) (*EntityModel, error) {
	m, err := trainEntities(sentences, Nested, nil, max(nGrams, 1))
	if err != nil {
		return nil, err
	}
	var runs []run
	for _, sentence := range sentences {
		runs = m.appendRuns(runs, Sentence{Words: sentence.Words})
	}
	m.words, err = m.trainClass(Outside, runs, nil, max(nGrams, 1))
	return m, err
}

func trainEntities(sentences []Sentence, method Method, names []Name, nGrams int) (*EntityModel, error) {
	if !method.known() {
		return nil, fmt.Errorf("there is no method %q", method)
	}
	types, err := entityTypes(sentences)
	if err != nil {
		return nil, err
	}
	if method == WordsOnly {
		types, names = nil, nil
	}
	m := &EntityModel{facts: entityFacts{Method: method, Types: append([]string{""}, types...)}, vocabulary: newVocabulary()}
	if method == Horlock {
		m.facts.Types = append(m.facts.Types, "")
	}
	m.automata = make([]*fst.Automaton, len(m.facts.Types))
	for class := range m.automata {
		m.vocabulary.Add(fmt.Sprintf("<CLASS %d>", class)) // no folded word has capitals
	}
	var runs []run
	for _, sentence := range sentences {
		if method == WordsOnly {
			sentence.Entities = nil
		}
		runs = m.appendRuns(runs, sentence)
	}
	counts := m.countWords(runs)
	m.measureRarity(counts)
	m.spelling.train(m.vocabulary.Names(), m.Tag(m.Classes()), counts)
	if method == Tagged {
		if err := m.trainTagged(runs, counts); err != nil {
			return nil, err
		}
		return m.Extend(names)
	}
	sizes := make([]float64, m.Classes())
	for _, r := range runs {
		sizes[r.class]++
	}
	listed, err := m.listRuns(names, sizes)
	for class := 0; class < m.Classes() && err == nil; class++ {
		share := nGrams - nGrams/4
		if class != Outside {
			share = int(math.Ceil(float64(nGrams) / 4 * sizes[class] / (float64(len(runs)) - sizes[Outside])))
		}
		m.automata[class], err = m.trainClass(class, runs, listed, share)
	}
	if err != nil {
		return nil, err
	}
	return m, nil
}

func entityTypes(sentences []Sentence) ([]string, error) {
	var types []string
	for i, sentence := range sentences {
		end := 0
		for _, entity := range sentence.Entities {
			if entity.Type == "" || entity.Start < end || entity.End <= entity.Start || entity.End > len(sentence.Words) {
				return nil, fmt.Errorf("sentence %d has an entity that is empty, untyped or out of place", i+1)
			}
			end = entity.End
			if !slices.Contains(types, entity.Type) {
				types = append(types, entity.Type)
			}
			if len(types) > MaxTypes {
				return nil, fmt.Errorf("the corpus is past the limit of %d types of entity", MaxTypes)
			}
		}
	}
	if len(types) == 0 {
		return nil, errors.New("the corpus has no entities")
	}
	slices.Sort(types)
	return types, nil
}

// appendRuns cuts a sentence into one run for each entity, and the run of Outside that joins them.
func (m *EntityModel) appendRuns(runs []run, sentence Sentence) []run {
	labels := make([]fst.Label, len(sentence.Words))
	for i, word := range sentence.Words {
		labels[i] = max(m.vocabulary.Add(spoken.Fold(word)), unknownLabel)
	}
	var outside []fst.Label
	addRun := func(class int, words []fst.Label) {
		runs, outside = append(runs, run{class, words}), append(outside, m.Tag(class))
	}
	addOthers := func(words []fst.Label) {
		if m.facts.Method != Horlock {
			outside = append(outside, words...)
		} else if len(words) > 0 {
			addRun(m.Classes()-1, words)
		}
	}
	end := 0
	for _, entity := range sentence.Entities {
		addOthers(labels[end:entity.Start])
		addRun(slices.Index(m.facts.Types, entity.Type), labels[entity.Start:entity.End])
		end = entity.End
	}
	addOthers(labels[end:])
	return append(runs, run{Outside, outside})
}

// countWords returns how often each class holds each word.
func (m *EntityModel) countWords(runs []run) [][]int {
	counts := make([][]int, m.Classes())
	for class := range counts {
		counts[class] = make([]int, m.vocabulary.Len())
	}
	for _, r := range runs {
		for _, label := range r.labels {
			if label >= m.Tag(m.Classes()) {
				counts[r.class][label]++
			}
		}
	}
	return counts
}

func (m *EntityModel) measureRarity(byClass [][]int) {
	counts, total := make([]int, m.vocabulary.Len()), 1
	for _, inClass := range byClass {
		for label, count := range inClass {
			counts[label], total = counts[label]+count, total+count
		}
	}
	m.rarity = make([]byte, len(counts))
	for label, count := range counts {
		m.rarity[label] = byte(min(rarityScale*math.Log(float64(total)/max(float64(count), unseenCount)), math.MaxUint8))
	}
}

// trainClass uses the paper's orders and smoothing for Horlock. For Nested they were chosen on held-out data:
// names repeat whole, which suits Witten-Bell better than Kneser-Ney.
func (m *EntityModel) trainClass(class int, runs []run, listed []listedRun, nGrams int) (*fst.Automaton, error) {
	c, smoothing := newCounts(3), WittenBell
	switch {
	case m.facts.Method == Horlock && class == Outside:
		c, smoothing = newCounts(2), WittenBellBackoff
	case m.facts.Method == Horlock:
		smoothing = WittenBellBackoff
	case class == Outside:
		c, smoothing = newCounts(4), KneserNey
		c.dropRare = true
	}
	for _, r := range runs {
		if r.class == class {
			c.add(r.labels)
		}
	}
	for _, r := range listed {
		if r.class == class {
			c.addListed(r.labels, r.count)
		}
	}
	c.estimate(smoothing, true)
	c.prune(nGrams)
	return c.compileRounded()
}

func (c *counts) compileRounded() (*fst.Automaton, error) {
	for node := range c.grams {
		g := &c.grams[node]
		g.score, g.backoff = roundScore(g.score), roundScore(g.backoff)
	}
	return c.compile(c.order, scoreUnit)
}

// Rounding to scoreUnit errs by about 0.01% at most, and lets each weight lie within its arc.
const scoreUnit = 1.0 / 4096

func roundScore(score float32) float32 {
	return float32(math.Round(float64(score)/scoreUnit) * scoreUnit)
}
