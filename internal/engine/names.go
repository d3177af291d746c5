package engine

import (
	"fmt"
	"slices"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/decoder/names"
	"github.com/lattent/lattent/internal/model/linking"
	"github.com/lattent/lattent/internal/model/recovery"
	"github.com/lattent/lattent/internal/phonetic"
	"github.com/lattent/lattent/internal/text/spoken"
	"github.com/lattent/lattent/lm"
)

// Names is a list of names, compiled for the search. It is safe for concurrent use.
type Names struct {
	list     *names.List
	entries  []int32 // of each spoken form
	compiled *decoder.Names
	learned  *recovery.Model // of the model that the list is compiled for, or nil
	sounds   *recovery.Matcher
	known    *linking.Known // its subjects, or nil
}

// A ListedName says that the words of an utterance from First to Last are an entry of the list.
type ListedName struct {
	names.Entry
	First, Last int
}

// NewNames compiles a list for the models of a Config. Either may be nil.
func NewNames(list *names.List, model *Model, words *lm.Model) (*Names, error) {
	return (&Config{Model: model, LM: words}).CompileNames(list)
}

// CompileNames compiles a list for the configuration's models.
func (c *Config) CompileNames(list *names.List) (*Names, error) {
	model, words := c.Model, c.Words()
	// A name may be spelt one way in the recogniser's lattices, and another way for the entity model.
	var vocabularies []func(string) bool
	if model != nil {
		vocabularies = append(vocabularies, model.Entities.Knows)
	}
	if words != nil || model == nil {
		vocabularies = append(vocabularies, func(word string) bool { return words == nil || isIn(words, word) })
	}
	n := &Names{list: list, entries: make([]int32, 0, len(list.Entries))}
	if list.Subjects != nil {
		n.known = linking.NewKnown(list.Subjects, nil)
	}
	if model != nil {
		n.learned = model.Sounds
	}
	forms := make([]lm.Name, 0, len(list.Entries))
	for i, entry := range list.Entries {
		first := len(forms)
		for _, known := range vocabularies {
			asked := false
			for _, form := range spoken.NameForms(entry.Text, func(word string) bool { asked = true; return known(word) }) {
				if !slices.ContainsFunc(forms[first:], func(name lm.Name) bool { return slices.Equal(name.Words, form) }) {
					forms, n.entries = append(forms, lm.Name{Words: form, Type: entry.Type, Weight: entry.Weight}), append(n.entries, int32(i))
				}
			}
			if !asked {
				break // no vocabulary can make a difference
			}
		}
	}
	var err error
	if n.compiled, err = decoder.NewNames(forms); err != nil {
		return nil, fmt.Errorf("%s: %w", list.Source, err)
	}
	return n, nil
}

// WithSounds returns names that are also recovered where they sound like the words that were heard, and the entries
// that the dictionary cannot pronounce.
func (n *Names) WithSounds(dictionary *phonetic.Dictionary) (_ *Names, unpronounced []names.Entry) {
	sounded := *n
	sounded.sounds = recovery.NewMatcher(n.list, dictionary, n.learned)
	return &sounded, sounded.sounds.Unpronounced()
}

// areExpected is false for a list that is only knowledge of the world, which leaves the search alone.
func (n *Names) areExpected() bool { return n != nil && len(n.list.Entries) > 0 }

func (n *Names) bySound() bool { return n.areExpected() && n.sounds != nil }
