package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/decoder/names"
	"github.com/lattent/lattent/decoder/pipeline"
	"github.com/lattent/lattent/internal/train"
)

// knowledgeFlags name what the CRF learns from besides its corpus.
type knowledgeFlags struct {
	names      string
	unlabelled []string
	rounds     int
}

func (k *knowledgeFlags) addKnowledgeFlags(command *cobra.Command) {
	command.Flags().StringVar(&k.names, "names", "", "a `FILE` of names with their types, to learn from besides the corpus")
	command.Flags().StringArrayVar(&k.unlabelled, "unlabelled", nil, "raw `TEXT`, a sentence to a line, in which the CRF finds more names to learn from")
	command.Flags().IntVar(&k.rounds, "rounds", 2, "how many times to tag the raw text and train again")
}

// check is for faults that should show before any training.
func (k *knowledgeFlags) check(method string, hasCRF bool) error {
	switch {
	case !hasCRF && k.unlabelled != nil:
		return fmt.Errorf("--unlabelled is for a method with a CRF, not for %s", method)
	case method == "svm" && k.names != "":
		return errors.New("--names is for every method but svm")
	case k.rounds < 1:
		return errors.New("--rounds must be at least 1")
	}
	return nil
}

// trainer reads the list of names, and makes sure of the raw text.
func (k *knowledgeFlags) trainer(sentences train.Corpus, jobs int, r *report) (t train.CRFTrainer, err error) {
	t = train.CRFTrainer{Jobs: jobs, Rounds: k.rounds, Tick: r.tick, Report: r.say}
	if types := sentences.EntityTypes(); k.names != "" && len(types) > 0 {
		if t.Names, err = names.Read(k.names, types); err != nil {
			return t, err
		}
		if !slices.ContainsFunc(t.Names.Entries, func(entry names.Entry) bool { return entry.Type != "" }) {
			r.warn(fmt.Sprintf("%s: no name has a type, so the list teaches little; the types are %s", k.names, strings.Join(types, ", ")))
		}
	}
	for _, path := range k.unlabelled {
		info, err := os.Stat(path)
		if err != nil && path != "-" {
			return t, err
		}
		if path == "-" || !info.IsDir() && !info.Mode().IsRegular() {
			return t, fmt.Errorf("%s: raw text is read more than once, so it must be a file or a folder, compressed or not", path)
		}
	}
	if k.unlabelled != nil {
		met := map[string]bool{} // each round meets the same faults
		t.Unlabelled = train.Sentences(k.unlabelled, func(err error) {
			if !met[err.Error()] {
				met[err.Error()] = true
				r.fail(err)
			}
		})
	}
	return t, nil
}

// crfModel trains an untuned model of the crf method.
func (k *knowledgeFlags) crfModel(sentences train.Corpus, corpora []string, jobs int, r *report) (*pipeline.Model, error) {
	trainer, err := k.trainer(sentences, jobs, r)
	if err != nil {
		return nil, err
	}
	model, err := trainer.Model(sentences)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", strings.Join(corpora, ", "), err)
	}
	return model, nil
}
