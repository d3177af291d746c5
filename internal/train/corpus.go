// Package train makes a model from a labelled corpus, and tunes its weights on lattices.
package train

import (
	"fmt"
	"strings"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/model/tagger"
	"github.com/lattent/lattent/internal/text/corpus"
	"github.com/lattent/lattent/lm"
)

// A Corpus is labelled sentences.
type Corpus []tagger.Sentence

// ReadCorpus reads the labelled sentences at or under some paths.
func ReadCorpus(paths []string, options corpus.Options) (Corpus, error) {
	var sentences Corpus
	for _, path := range paths {
		for s, err := range corpus.All(path, options) {
			if err != nil {
				return nil, err
			}
			sentence := tagger.Sentence{Text: tagger.Text{Words: s.Words}, Tags: s.Tags, Entities: make([]lm.Entity, len(s.Entities))}
			for i, entity := range s.Entities {
				sentence.Entities[i] = lm.Entity(entity)
			}
			sentences = append(sentences, sentence)
		}
	}
	return sentences, nil
}

// Labelled returns the corpus as the entity models take it.
func (c Corpus) Labelled() []lm.Sentence {
	sentences := make([]lm.Sentence, len(c))
	for i, sentence := range c {
		sentences[i] = lm.Sentence{Words: sentence.Words, Entities: sentence.Entities}
	}
	return sentences
}

// Model trains a model on the corpus at some paths, and leaves its weights untuned.
func Model(paths []string, method lm.Method, options corpus.Options) (*engine.Model, error) {
	sentences, err := ReadCorpus(paths, options)
	if err != nil {
		return nil, err
	}
	return Fit(sentences, method, paths)
}

// Fit is Model for sentences that are already read. The paths are for errors.
func Fit(sentences Corpus, method lm.Method, paths []string, listed ...lm.Name) (*engine.Model, error) {
	entities, err := lm.TrainEntities(sentences.Labelled(), method, listed...)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", strings.Join(paths, ", "), err)
	}
	return engine.NewModel(entities), nil
}

// WithTagger returns an untuned model in which the corpus's word n-gram helps to choose the words, and a tagger
// that was trained by the method finds their entities.
func WithTagger(sentences Corpus, method string, t tagger.Tagger) (*engine.Model, error) {
	words, err := lm.TrainEntities(sentences.Labelled(), lm.WordsOnly)
	if err != nil {
		return nil, err
	}
	model := engine.NewModel(words)
	model.Tagger, model.Method = t, method
	return model, nil
}
