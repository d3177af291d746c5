package decoder

import (
	"cmp"
	"slices"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/text/spoken"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

// A lexicon remembers what the models make of each word, from lattice to lattice.
type lexicon struct {
	Models
	met      wordTable
	readings []lm.Reading
	openings []opening
	// current has the entry of each word of the lattice being searched.
	current []entry
	keys    []wordKey // of those words
	fresh   []string  // those that may be met for the first time
	// What current was made from.
	spellings  []string
	kinds      []lattice.Kind
	fromFrames bool
	// vocabulary counts the entries that are words, and unknown those of them that the word model lacks.
	vocabulary, unknown int
}

// noHistory is the first state of an n-gram model.
const noHistory fst.State = 0

// mostRemembered bounds a lexicon's memory, however many lattices it meets.
const mostRemembered = 100_000

type entry struct {
	reading                    lm.Reading // in the word model
	alone                      fst.State  // after the word, with no other history
	aloneWeight                float32    // of that step
	wordUnigram, entityUnigram float32
	readings, openings         int32     // where the word's start, one for each class and for each but lm.Outside
	listed                     fst.Label // in the list of names, or 0
	match                      lm.Match
	inWords, inEntities        bool // whether each model reads the word, or passes over it
	silent                     bool // it may come within a name
}

// An opening is a word as the first of a class. That does not depend on what came before.
// In a tagged model it does, so the opening holds only the reading's own score.
type opening struct {
	class int32
	score float32
	state fst.State
}

func (x *lexicon) load(l *lattice.Lattice) {
	if x.fromFrames == l.FromFrames && slices.Equal(x.kinds, l.Kinds) && slices.Equal(x.spellings, l.Words) {
		return // as for a second search of the same utterance
	}
	x.fromFrames, x.kinds, x.spellings = l.FromFrames, append(x.kinds[:0], l.Kinds...), append(x.spellings[:0], l.Words...)
	if max(x.met.count, x.met.long.Len()) > mostRemembered {
		x.met, x.readings, x.openings = wordTable{}, x.readings[:0], x.openings[:0]
	}
	x.met.makeRoom(len(l.Words))
	x.keys, x.fresh = resize(x.keys, len(l.Words)), x.fresh[:0]
	for word, symbol := range l.Words {
		x.keys[word] = x.met.keyOf(symbol)
	}
	for word, key := range x.keys { // in a loop of its own, whose waits for memory overlap
		if x.met.home(key).key != key {
			x.fresh = append(x.fresh, l.Words[word])
		}
	}
	if x.Words != nil {
		x.Words.Expect(x.fresh)
	}
	x.current, x.vocabulary, x.unknown = resize(x.current, len(l.Words)), 0, 0
	for word, kind := range l.Kinds {
		e := &x.current[word]
		if kind != lattice.Word {
			*e = x.newEntry(l.Words[word], kind)
			continue
		}
		slot := x.met.find(x.keys[word])
		if slot.key != x.keys[word] {
			slot.key, slot.entry = x.keys[word], x.newEntry(l.Words[word], kind)
			x.met.count++
		}
		*e = slot.entry
		if l.FromFrames { // whose names have their bonus
			e.listed = 0
		}
		x.vocabulary, x.unknown = x.vocabulary+1, x.unknown+int(oneIf(e.match == lm.Unknown))
	}
}

func (x *lexicon) newEntry(symbol string, kind lattice.Kind) (e entry) {
	words := x.wordModel()
	e.reading, e.match, e.inWords = wordReading(words, symbol, kind)
	if x.Words != nil { // what is no word has the label of the end
		e.aloneWeight, e.alone = x.Words.Automaton().Step(noHistory, e.reading.Label)
	}
	if e.inWords && x.Words != nil {
		e.wordUnigram = e.aloneWeight + e.reading.Score
	} else if e.inWords {
		e.wordUnigram = words.Unigram(e.reading)
	}
	e.silent = kind != lattice.Word && !e.inWords
	if x.Names != nil && kind == lattice.Word {
		e.listed, _ = x.Names.label(symbol)
	}
	if x.Entities == nil || kind != lattice.Word {
		return e
	}
	if _, core, _ := spoken.Trim(symbol); len(core) > 1 && core != symbol && hasMarks(symbol) && !x.Entities.Knows(symbol) {
		symbol = core
	}
	var known bool
	e.inEntities, e.readings, e.openings = true, int32(len(x.readings)), int32(len(x.openings))
	x.readings, e.entityUnigram, known = x.Entities.Lookup(symbol, x.readings)
	if !known && words == nil {
		e.match = lm.Unknown
	}
	for class := 1; class < x.Entities.Classes(); class++ {
		automaton, reading := x.Entities.Automaton(class), x.readings[int(e.readings)+class]
		var score float32
		var state fst.State
		if x.Entities.Method() != lm.Tagged {
			score, state = automaton.Step(automaton.Start(), reading.Label)
		}
		x.openings = append(x.openings, opening{int32(class), score + reading.Score, state})
	}
	// Best first, so that the search can stop at the first that is out of the beam.
	slices.SortStableFunc(x.openings[e.openings:], func(a, b opening) int { return cmp.Compare(b.score, a.score) })
	return e
}

// appendReadings appends each class's reading of a word, from memory if it can.
func (x *lexicon) appendReadings(readings []lm.Reading, word string) []lm.Reading {
	x.met.makeRoom(0) // no lattice may have been loaded yet
	key := x.met.keyOf(word)
	if slot := x.met.find(key); slot.key == key {
		return append(readings, x.readings[slot.readings:][:x.Entities.Classes()]...)
	}
	readings, _, _ = x.Entities.Lookup(word, readings)
	return readings
}
