package train

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/text/metrics"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/model/tagger"
	"github.com/lattent/lattent/internal/text/align"
	"github.com/lattent/lattent/internal/text/spoken"
	"github.com/lattent/lattent/lm"
)

// SVMBias is the untuned entity bias. It is about the best on the development data of every corpus that was tried.
const SVMBias = 0.5

// FitSVM gives the tuner an untuned model of the svm method. The tagger learns from the sentences, and from what is
// recognised in the first third of the set, which may be empty. It returns the rest of the set, to tune on: weights
// and confidence learned on utterances that the tagger has seen would trust it too much. The paths are for errors.
func (t *Tuner) FitSVM(sentences Corpus, set Set, paths []string) (rest Set, err error) {
	inCorpus := func(err error) error { return fmt.Errorf("%s: %w", strings.Join(paths, ", "), err) }
	if t.Model, err = WithTagger(sentences, "svm", nil); err != nil {
		return nil, inCorpus(err)
	}
	const fewest = 30
	if len(set) >= fewest {
		taken := set[:len(set)/3]
		found, err := taken.Decode(engine.Config{Model: t.Model, LM: t.LM}, t.Jobs)
		if err != nil {
			return nil, err
		}
		t.Report(fmt.Sprintf("the tagger learns from the recognition errors in %d of the %d utterances", len(taken), len(set)))
		sentences, set = slices.Concat(sentences, taken.References(), taken.Recognised(found, t.Model)), set[len(taken):]
	}
	if t.Model.Tagger, err = tagger.TrainSVM(sentences, tagger.SVMOptions{Jobs: t.Jobs}); err != nil {
		return nil, inCorpus(err)
	}
	tuning := &t.Model.Tuning
	tuning.TextBias, tuning.WithLM.EntityBias, tuning.Estimated.EntityBias, tuning.Alone.EntityBias = SVMBias, SVMBias, SVMBias, SVMBias
	return set, nil
}

// References returns the true words and entities of each example.
func (s Set) References() Corpus {
	sentences := make(Corpus, len(s))
	for i, example := range s {
		sentences[i].Words = example.Reference.Words
		for _, entity := range example.Reference.Entities {
			sentences[i].Entities = append(sentences[i].Entities, lm.Entity(entity))
		}
	}
	return sentences
}

// Recognised labels the words that were found for each example, in the form in which the model's tagger gets them.
// A word has confidence 1 if it is right and 0 if not. An entity keeps its label only if all its words are right.
func (s Set) Recognised(found []*engine.Hypothesis, model *engine.Model) Corpus {
	sentences := make(Corpus, len(s))
	for i, u := range found {
		var text tagger.Text
		for _, token := range spoken.Normalise(u.Texts(), model.Entities.Knows) {
			text.Words, text.Written = append(text.Words, token.Text), append(text.Written, u.Words[token.Source].Text)
		}
		sentences[i] = labelRecognised(text, s[i].Reference)
	}
	return sentences
}

func labelRecognised(heard tagger.Text, reference metrics.Utterance) tagger.Sentence {
	sentence := tagger.Sentence{Text: heard}
	sentence.Confidences = make([]float64, len(heard.Words))
	const lost = -1
	var places []int // of each word of the reference among those heard
	next := 0
	for _, edit := range align.Words(spoken.FoldAll(reference.Words), spoken.FoldAll(heard.Words)) {
		switch edit {
		case align.Correct:
			places, sentence.Confidences[next] = append(places, next), 1
		case align.Substitution, align.Deletion:
			places = append(places, lost)
		}
		if edit != align.Deletion {
			next++
		}
	}
	for _, entity := range reference.Entities {
		span := places[entity.Start:entity.End]
		if !slices.Contains(span, lost) && span[len(span)-1]-span[0] == len(span)-1 {
			sentence.Entities = append(sentence.Entities, lm.Entity{Type: entity.Type, Start: span[0], End: span[0] + len(span)})
		}
	}
	return sentence
}
