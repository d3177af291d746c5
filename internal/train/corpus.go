// Package train makes a model from a labelled corpus, and tunes its weights on lattices.
package train

import (
	"fmt"
	"strings"

	"github.com/lattent/lattent/decoder/pipeline"
	"github.com/lattent/lattent/internal/corpus"
	"github.com/lattent/lattent/lm"
)

// ReadCorpus reads the labelled sentences at or under some paths.
func ReadCorpus(paths []string, warn func(string)) ([]lm.Sentence, error) {
	var sentences []lm.Sentence
	for _, path := range paths {
		for s, err := range corpus.All(path, warn) {
			if err != nil {
				return nil, err
			}
			sentence := lm.Sentence{Words: s.Words, Entities: make([]lm.Entity, len(s.Entities))}
			for i, entity := range s.Entities {
				sentence.Entities[i] = lm.Entity(entity)
			}
			sentences = append(sentences, sentence)
		}
	}
	return sentences, nil
}

// Model trains a model on the corpus at some paths, and leaves its weights untuned.
func Model(paths []string, method lm.Method, warn func(string)) (*pipeline.Model, error) {
	sentences, err := ReadCorpus(paths, warn)
	if err != nil {
		return nil, err
	}
	return Fit(sentences, method, paths)
}

// Fit is Model for sentences that are already read. The paths are for errors.
func Fit(sentences []lm.Sentence, method lm.Method, paths []string) (*pipeline.Model, error) {
	entities, err := lm.TrainEntities(sentences, method)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", strings.Join(paths, ", "), err)
	}
	return pipeline.NewModel(entities), nil
}
