package names

import (
	"math"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/lattent/lattent/internal/sound"
	"github.com/lattent/lattent/internal/spoken"
)

// A Matcher is a list made ready to be found by sound. It is safe for concurrent use.
type Matcher struct {
	dictionary *sound.Dictionary
	model      *SoundModel
	costs      *sound.Costs
	names      []listedName
	variants   []variant // by phrase of the index
	index      *sound.Index
	silent     []Entry
	types      []string // of the entities that the list is about
	crowding   float64  // the log-odds that a name loses by the length of the list
}

// A listedName is the entries that differ only in their type.
type listedName struct {
	entries []Entry
	words   []*soundedWord
	spoken  string  // the spokenKey of each word
	prior   float64 // the log of its weight, beside the mean
}

// A soundedWord is a written word with what is needed to match it.
type soundedWord struct {
	key       string // its letters and digits, in lower case and without accents
	spoken    []string
	spokenKey string         // the key of each spoken word, and a space
	phones    []sound.Phones // the likeliest first
	unlisted  bool           // the dictionary lacks some of it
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
func NewMatcher(list *List, dictionary *Dictionary, model *SoundModel) *Matcher {
	if model == nil {
		model = defaultSoundModel()
	}
	m := &Matcher{dictionary: dictionary.sounds, model: model, costs: sound.NewCosts(dictionary.sounds, model.confusions)}
	words, byText, total := map[string]*soundedWord{}, map[string]int{}, 0.0
	var phrases []sound.Phones
	for _, entry := range list.Entries {
		if entry.Type != "" && !slices.Contains(m.types, entry.Type) {
			m.types = append(m.types, entry.Type)
		}
		total += entry.Weight / float64(len(list.Entries))
		if at, ok := byText[spoken.Fold(entry.Text)]; ok {
			m.names[at].entries = append(m.names[at].entries, entry)
			continue
		}
		name := listedName{entries: []Entry{entry}}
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
	m.index, m.crowding = sound.NewIndex(phrases), crowding(len(m.names))
	return m
}

// Unpronounced returns the entries that cannot be found by sound, such as those in a script that the dictionary lacks.
func (m *Matcher) Unpronounced() []Entry { return m.silent }

// pronounce returns the name's pronunciations with their ranks, or none if a word of letters has none.
func (n *listedName) pronounce() (phrases []sound.Phones, ranks []int32) {
	phrases, ranks = []sound.Phones{""}, []int32{0}
	for _, word := range n.words {
		if len(word.phones) == 0 {
			if word.key != "" {
				return nil, nil
			}
			continue
		}
		var longer []sound.Phones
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
	if phrases[0] == "" || len(phrases[0]) > sound.LongestPhrase {
		return nil, nil
	}
	return phrases, ranks
}

func soundOut(written string, dictionary *sound.Dictionary) *soundedWord {
	word := &soundedWord{key: keyOf(written)}
	var others []sound.Phones
	for i, form := range Forms(written, dictionary.Has) {
		if i == 0 {
			word.spoken, word.unlisted = form, slices.ContainsFunc(form, func(part string) bool { return !dictionary.Has(part) })
			for _, part := range form {
				word.spokenKey += keyOf(part) + " "
			}
		}
		var whole sound.Phones
		for _, part := range form {
			if ways := dictionary.Pronounce(part, wordVariants); len(ways) > 0 {
				if whole += ways[0]; len(form) == 1 {
					others = append(others, ways[1:]...)
				}
			}
		}
		word.addPhones(whole)
	}
	for _, phones := range others {
		word.addPhones(phones)
	}
	return word
}

func (w *soundedWord) addPhones(phones sound.Phones) {
	if phones != "" && len(w.phones) < wordVariants && !slices.Contains(w.phones, phones) {
		w.phones = append(w.phones, phones)
	}
}

func (w *soundedWord) likeliest() sound.Phones {
	if len(w.phones) == 0 {
		return ""
	}
	return w.phones[0]
}

func keyOf(written string) string {
	folded := spoken.Fold(written)
	if folded == "&" {
		return "and"
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return -1
	}, norm.NFD.String(folded))
}
