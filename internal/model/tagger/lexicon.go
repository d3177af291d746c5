package tagger

import (
	"errors"
	"slices"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/sys/inplace"
)

// A lexicon gives the tags that each word, or each ending of a word, can have.
type lexicon struct {
	keys *fst.Symbols
	// The choices of a key lie from starts[key] to starts[key+1], the likeliest first.
	starts  []uint32
	choices []uint32
}

// A choice is a tag in its low half, and in its high half ln(P(tag | word) ÷ P(tag)) in steps of scoreUnit.
// That differs from ln P(word | tag) by a term that is the same for every tag.
const scoreUnit = 1.0 / 8

func choiceOf(tag int, steps int16) uint32 { return uint32(tag) | uint32(steps)<<16 }
func tagOf(choice uint32) int              { return int(uint16(choice)) }
func scoreOf(choice uint32) float32        { return float32(int32(choice)>>16) * scoreUnit }

func newLexicon() lexicon { return lexicon{keys: &fst.Symbols{}, starts: []uint32{0}} }

func (l *lexicon) add(key string, choices []uint32) {
	l.keys.Add(key)
	l.choices = append(l.choices, choices...)
	l.starts = append(l.starts, uint32(len(l.choices)))
}

// find returns nil for a key that the lexicon lacks.
func (l *lexicon) find(key string) []uint32 {
	if label, ok := l.keys.Find(key); ok {
		return l.choices[l.starts[label]:l.starts[label+1]]
	}
	return nil
}

func (l *lexicon) store(sections fst.Sections, name string) {
	sections[name+"/keys"] = l.keys.Bytes()
	sections[name+"/tags"] = inplace.Bytes(slices.Concat(l.starts, l.choices))
}

func viewLexicon(sections fst.Sections, name string) (lexicon, error) {
	keys, err := fst.ViewSymbols(sections[name+"/keys"])
	if err != nil {
		return lexicon{}, err
	}
	numbers, count := inplace.View[uint32](sections[name+"/tags"]), keys.Len()
	if len(numbers) <= count || int(numbers[count]) != len(numbers)-count-1 {
		return lexicon{}, errors.New("the lexicon is damaged")
	}
	return lexicon{keys, numbers[:count+1], numbers[count+1:]}, nil
}
