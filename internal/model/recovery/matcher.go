// Package recovery finds listed names by their sound, where a recogniser has heard other words.
//
// A [Matcher] holds a list, and gives a [Finder] for each goroutine. A [Trainer] learns the [Model] that they go by.
package recovery

import (
	"math"
	"slices"
	"strings"

	"github.com/lattent/lattent/decoder/names"
	"github.com/lattent/lattent/internal/phonetic"
	"github.com/lattent/lattent/internal/text/spoken"
)

// A Matcher is a list made ready to be found by sound. It is safe for concurrent use.
type Matcher struct {
	dictionary *phonetic.Dictionary
	model      *Model
	costs      *phonetic.Costs
	names      []listedName
	variants   []variant // by phrase of the index
	index      *phonetic.Index
	silent     []names.Entry
	types      []string // of the entities that the list is about
	crowding   float64  // the log-odds that a name loses by the length of the list
}

// A listedName is the entries that differ only in their type.
type listedName struct {
	entries []names.Entry
	words   []*pronouncedWord
	spoken  string  // the spokenKey of each word
	prior   float64 // the log of its weight, beside the mean
}

// A variant is one pronunciation of a name.
type variant struct {
	name int32
	rank int32 // the sum of the ranks of its words' pronunciations
}

// Limits on pronunciations.
const (
	wordVariants = 3
	nameVariants = 6
)

// NewMatcher pronounces and indexes a list. The model may be nil, which gives defaults.
func NewMatcher(list *names.List, dictionary *phonetic.Dictionary, model *Model) *Matcher {
	if model == nil {
		model = defaultModel()
	}
	m := &Matcher{dictionary: dictionary, model: model, costs: phonetic.NewCosts(dictionary, model.confusions)}
	words, byText, total := map[string]*pronouncedWord{}, map[string]int{}, 0.0
	var phrases []phonetic.Phones
	for _, entry := range list.Entries {
		if entry.Type != "" && !slices.Contains(m.types, entry.Type) {
			m.types = append(m.types, entry.Type)
		}
		total += entry.Weight / float64(len(list.Entries))
		if at, ok := byText[spoken.Fold(entry.Text)]; ok {
			m.names[at].entries = append(m.names[at].entries, entry)
			continue
		}
		name := listedName{entries: []names.Entry{entry}}
		for written := range strings.FieldsSeq(entry.Text) {
			if words[written] == nil {
				words[written] = soundOut(written, m.dictionary)
			}
			name.words, name.spoken = append(name.words, words[written]), name.spoken+words[written].spokenKey
		}
		pronounced, ranks := name.pronounce()
		if len(pronounced) == 0 {
			m.silent = append(m.silent, entry)
			continue
		}
		for _, rank := range ranks {
			m.variants = append(m.variants, variant{int32(len(m.names)), rank})
		}
		byText[spoken.Fold(entry.Text)] = len(m.names)
		m.names, phrases = append(m.names, name), append(phrases, pronounced...)
	}
	for i := range m.names {
		weight := 0.0
		for _, entry := range m.names[i].entries {
			weight = max(weight, entry.Weight)
		}
		const mostPrior = 3 // no weight makes up for a name that does not fit
		m.names[i].prior = max(-mostPrior, min(math.Log(weight/total), mostPrior))
	}
	if m.types == nil {
		m.types = model.types
	}
	m.index, m.crowding = phonetic.NewIndex(phrases), crowding(len(m.names))
	return m
}

// Unpronounced returns the entries that cannot be found by sound, such as those in a script that the dictionary lacks.
func (m *Matcher) Unpronounced() []names.Entry { return m.silent }

// pronounce returns the name's pronunciations with their ranks, or none if a word of letters has none.
func (n *listedName) pronounce() (phrases []phonetic.Phones, ranks []int32) {
	phrases, ranks = []phonetic.Phones{""}, []int32{0}
	for _, word := range n.words {
		if len(word.phones) == 0 {
			if word.key != "" {
				return nil, nil
			}
			continue
		}
		var longer []phonetic.Phones
		var longerRanks []int32
		for rank := range int32(nameVariants) {
			for i, phrase := range phrases {
				if way := int(rank - ranks[i]); way >= 0 && way < len(word.phones) && len(longer) < nameVariants {
					longer, longerRanks = append(longer, phrase+word.phones[way]), append(longerRanks, rank)
				}
			}
		}
		phrases, ranks = longer, longerRanks
	}
	if phrases[0] == "" || len(phrases[0]) > phonetic.LongestPhrase {
		return nil, nil
	}
	return phrases, ranks
}
