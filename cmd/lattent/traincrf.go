package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/decoder/names"
	"github.com/lattent/lattent/internal/text/corpus"
	"github.com/lattent/lattent/internal/train"
)

// knowledgeFlags name what a tagger learns from besides its corpus.
type knowledgeFlags struct {
	command    *cobra.Command
	names      string
	unlabelled []string
	rounds     int
}

func (k *knowledgeFlags) addKnowledgeFlags(command *cobra.Command) {
	k.command = command
	addFileFlag(command, &k.names, "names", "a `FILE` of names with their types, to learn from besides the corpus")
	addFilesFlag(command, &k.unlabelled, "unlabelled", "raw `TEXT`, a sentence to a line, in which the tagger finds more names to learn from")
	command.Flags().IntVar(&k.rounds, "rounds", 2, "how many times the CRF is to tag the raw text and train again")
}

// check is for faults that should show before any training.
func (k *knowledgeFlags) check(method string, hasCRF bool) error {
	switch {
	case !hasCRF && k.unlabelled != nil:
		return fmt.Errorf("--unlabelled is for a method with a CRF or a network, not for %s", method)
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
		if t.Names, err = readNames(k.command, k.names, types, r); err != nil {
			return t, err
		}
		if t.Names.Subjects == nil && !slices.ContainsFunc(t.Names.Entries, func(entry names.Entry) bool { return entry.Type != "" }) {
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
		isNew := func(message string) bool {
			defer func() { met[message] = true }()
			return !met[message]
		}
		options := corpus.Options{Opener: openerOf(k.command), Warn: func(message string) {
			if isNew(message) {
				r.warn(message)
			}
		}}
		t.Unlabelled = train.Sentences(k.unlabelled, options, func(err error) {
			if isNew(err.Error()) {
				r.fail(err)
			}
		})
	}
	return t, nil
}
