package main

import (
	"strings"

	"github.com/lattent/lattent/decoder/names"
	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/model/tagger"
	"github.com/lattent/lattent/internal/phonetic"
	"github.com/lattent/lattent/internal/train"
)

// leastFame chooses the names that the model knows by heart.
var leastFame = map[string]float64{"PER": 0.4, "LOC": 0.88, "ORG": 0.75}

// addNames adds the letter-to-sound rules, the capitals of names, and the famous names without their ids.
func (b builder) addNames(model *engine.Model) (*engine.Model, error) {
	dictionary, err := phonetic.Open(b.path("recogniser", "en-us.dict.zst"))
	if err != nil {
		return nil, err
	}
	labelled, _, err := readTaggerText(b.data)
	if err != nil {
		return nil, err
	}
	var famous []names.Subject
	for _, subject := range b.notable.Subjects {
		if subject.Fame >= leastFame[subject.Type] {
			subject.ID = ""
			famous = append(famous, subject)
		}
	}
	shortenNames(famous, labelled)
	model.Letters = dictionary.Reduced(model.Entities.Knows)
	model.Linking = train.Linking(labelled, b.notable.Subjects, famous, model.Letters)
	return model, nil
}

// shortenNames names a place or an organisation as the prose does, where that is part of its full name and of no more
// famous subject's: "China" for "People's Republic of China".
func shortenNames(subjects []names.Subject, prose []tagger.Sentence) {
	counts := map[string]int{}
	for _, s := range prose {
		for _, entity := range s.Entities {
			counts[strings.Join(s.Words[entity.Start:entity.End], " ")]++
		}
	}
	taken := map[string]float64{}
	for _, s := range subjects {
		for name := range s.AllNames {
			taken[name] = max(taken[name], s.Fame)
			if name == s.Name {
				taken[name] = 2
			}
		}
	}
	const fewest, lead, famous = 10, 3, 0.95
	for i, s := range subjects {
		for alias := range s.AllNames {
			isPart := strings.Contains(" "+s.Name+" ", " "+alias+" ") && taken[alias] == s.Fame
			if s.Type != "PER" && s.Fame >= famous && isPart && counts[alias] > max(fewest, lead*counts[subjects[i].Name]) {
				subjects[i].Name, subjects[i].Aliases = alias, s.Name+"|"+s.Aliases
			}
		}
	}
}
