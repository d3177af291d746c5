package train

import (
	"iter"
	"maps"
	"slices"

	"github.com/lattent/lattent/decoder/names"
	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/model/tagger"
	"github.com/lattent/lattent/internal/text/spoken"
)

// CRFMethod is the name of the method that a CRFTrainer trains by.
const CRFMethod = "crf"

// A CRFTrainer trains Béchet and Charton's tagger. All its fields may be left out.
type CRFTrainer struct {
	// Names are known to be entities.
	Names *names.List
	// Unlabelled is raw text for self-training. It is read once, and again for each of the Rounds.
	Unlabelled iter.Seq[[]string]
	Rounds     int
	Jobs       int
	// Report gets a line for each round, and Tick is called for each iteration of training.
	Report func(string)
	Tick   func()
}

// Model returns an untuned model around the tagger.
func (t CRFTrainer) Model(sentences Corpus) (*engine.Model, error) {
	c, err := t.Train(sentences)
	if err != nil {
		return nil, err
	}
	return WithTagger(sentences, CRFMethod, c)
}

// Train returns the tagger alone.
func (t CRFTrainer) Train(sentences Corpus) (*tagger.CRF, error) {
	options, known := tagger.CRFOptions{Jobs: t.Jobs, Rounds: t.Rounds, Report: t.Report, Tick: t.Tick}, sentences.vocabulary()
	if t.Names != nil {
		options.Names = namesOf(t.Names, known)
	}
	if t.Unlabelled != nil {
		options.Unlabelled = func(yield func(tagger.Text) bool) {
			for written := range t.Unlabelled {
				var text tagger.Text
				for _, token := range spoken.Normalise(written, known) {
					text.Words, text.Written = append(text.Words, token.Text), append(text.Written, written[token.Source])
				}
				if !yield(text) {
					return
				}
			}
		}
	}
	return tagger.TrainCRF(sentences, options)
}

// EntityTypes returns the types of the corpus's entities, in the order of their names.
func (c Corpus) EntityTypes() []string {
	types := map[string]bool{}
	for _, sentence := range c {
		for _, entity := range sentence.Entities {
			types[entity.Type] = true
		}
	}
	return slices.Sorted(maps.Keys(types))
}

// vocabulary returns a test for the corpus's folded words.
func (c Corpus) vocabulary() func(string) bool {
	var words fst.Symbols
	for _, sentence := range c {
		for _, word := range sentence.Words {
			words.Add(spoken.Fold(word))
		}
	}
	return func(word string) bool {
		_, known := words.Find(word)
		return known
	}
}

// listedCount is the sightings in the corpus that a name in a list is worth. Lists hold much that is seldom said.
const listedCount = 0.3

func namesOf(list *names.List, known func(string) bool) (all []tagger.Name) {
	entries := list.Entries
	for i := 0; i < len(list.Subjects) && list.Entries == nil; i++ {
		entries = append(entries, names.Entry{Text: list.Subjects[i].Name, Type: list.Subjects[i].Type, Weight: 1})
	}
	for _, name := range entries {
		for _, form := range spoken.NameForms(name.Text, known) {
			all = append(all, tagger.Name{Words: form, Type: name.Type, Count: listedCount * name.Weight})
		}
	}
	return all
}
