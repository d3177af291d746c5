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
	words    fst.Symbols
	entries  []entry // by the label in words
	readings []lm.Reading
	openings []opening
	// current has the entry of each word of the lattice being searched.
	current []entry
	// vocabulary counts those that are words, and unknown those of them that the word model lacks.
	vocabulary, unknown int
}

// mostRemembered bounds a lexicon's memory, however many lattices it meets.
const mostRemembered = 1 << 17

type entry struct {
	reading                    lm.Reading // in the word model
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
	if x.words.Len() > mostRemembered {
		x.words.Reset()
		x.entries, x.readings, x.openings = x.entries[:0], x.readings[:0], x.openings[:0]
	}
	x.current, x.vocabulary, x.unknown = x.current[:0], 0, 0
	for word, symbol := range l.Words {
		if kind := l.Kinds[word]; kind != lattice.Word {
			x.current = append(x.current, x.newEntry(symbol, kind))
			continue
		}
		label := x.words.Add(symbol)
		if int(label) == len(x.entries) {
			x.entries = append(x.entries, x.newEntry(symbol, lattice.Word))
		}
		x.current = append(x.current, x.entries[label])
		if l.FromFrames { // whose names have their bonus
			x.current[word].listed = 0
		}
		x.vocabulary++
		if x.entries[label].match == lm.Unknown {
			x.unknown++
		}
	}
}

func (x *lexicon) newEntry(symbol string, kind lattice.Kind) (e entry) {
	words := x.wordModel()
	e.reading, e.match, e.inWords = wordReading(words, symbol, kind)
	if e.inWords {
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
	if label, met := x.words.Find(word); met {
		return append(readings, x.readings[x.entries[label].readings:][:x.Entities.Classes()]...)
	}
	readings, _, _ = x.Entities.Lookup(word, readings)
	return readings
}
