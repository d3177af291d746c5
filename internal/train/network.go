package train

import (
	"slices"
	"strings"

	"github.com/lattent/lattent/decoder/names"
	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/model/linking"
	"github.com/lattent/lattent/internal/model/tagger"
	"github.com/lattent/lattent/internal/phonetic"
	"github.com/lattent/lattent/internal/text/spoken"
	"github.com/lattent/lattent/lm"
)

// WrittenNames gives a list's names and aliases as the neural tagger takes them. The list may be nil.
func WrittenNames(list *names.List) (all []tagger.Name) {
	if list == nil {
		return nil
	}
	for _, entry := range list.Entries {
		all = append(all, tagger.Name{Words: strings.Fields(entry.Text), Type: entry.Type})
	}
	for i := 0; i < len(list.Subjects) && list.Entries == nil; i++ {
		subject := &list.Subjects[i]
		for name := range subject.AllNames {
			listed := tagger.Name{Words: strings.Fields(name), Type: subject.Type, Fame: subject.Fame, Alias: name != subject.Name}
			if listed.Alias {
				listed.Fame *= aliasShare
			}
			all = append(all, listed)
		}
	}
	return all
}

// aliasShare is the part of a name's fame that an alias has.
const aliasShare = 0.87

// Linking learns the capitals of names from a corpus and from some subjects, and keeps others by heart. With letters,
// those are also found by sound.
func Linking(sentences Corpus, spelt, kept []names.Subject, letters *phonetic.Dictionary) *linking.Model {
	capitals := linking.NewCapitals(func(yield func([]string) bool) {
		for _, s := range sentences {
			for _, entity := range s.Entities {
				if spoken.IsNameType(entity.Type) && !yield(s.Words[entity.Start:entity.End]) {
					return
				}
			}
		}
		for _, subject := range spelt {
			for range 1 + int(2*subject.Fame) {
				if !yield(strings.Fields(subject.Name)) {
					return
				}
			}
		}
	})
	return &linking.Model{Capitals: capitals, Known: linking.NewKnown(kept, letters)}
}

// NeuralModel returns an untuned model with a neural tagger, from what the trainer was given. The dictionary may be nil.
func (t CRFTrainer) NeuralModel(sentences Corpus, dictionary *phonetic.Dictionary) (*engine.Model, error) {
	network, err := tagger.TrainNetwork(sentences, tagger.NetworkOptions{
		Names: WrittenNames(t.Names), Unlabelled: t.Unlabelled, Jobs: t.Jobs, Report: t.Report, Tick: t.Tick,
	})
	if err != nil {
		return nil, err
	}
	entities, err := lm.TrainEntities(Corpus(tagger.Spoken(sentences)).Labelled(), lm.Nested)
	if err != nil {
		return nil, err
	}
	model := engine.NewModel(entities)
	model.Tagger, model.Method = network, tagger.NeuralMethod
	if dictionary != nil {
		model.Letters = dictionary.Reduced(model.Entities.Knows)
	}
	var subjects []names.Subject
	if t.Names != nil {
		subjects = slices.Clone(t.Names.Subjects)
	}
	for i := range subjects {
		subjects[i].ID = "" // only the list of a search gives ids
	}
	model.Linking = Linking(sentences, subjects, subjects, model.Letters)
	return model, nil
}
