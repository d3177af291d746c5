package main

import (
	"cmp"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/text/corpus"
	"github.com/lattent/lattent/internal/text/metrics"
	"github.com/lattent/lattent/internal/train"
	"github.com/lattent/lattent/lm"
)

// A textCorpus names labelled text in the data folder. Without a file to test on, the last tenth is held out.
type textCorpus struct{ name, train, test string }

var textCorpora = []textCorpus{
	{"news", "news/train.conll.zst", "news/test.conll"},
	{"japanese", "japanese/train.bio.zst", "japanese/test.bio.zst"},
	{"french", "french/newspapers.bio.zst", ""},
	{"wikigold", wikiGold, ""},
	{"web-treebank", "written/ewt-dev.iob2.zst", "written/ewt-test.iob2.zst"},
}

func (c textCorpus) read(data string) (learnt, held train.Corpus, err error) {
	if learnt, err = train.ReadCorpus([]string{filepath.Join(data, c.train)}, corpus.Options{Warn: warn}); err != nil {
		return nil, nil, err
	}
	if cut := len(learnt) - len(learnt)/10; c.test == "" {
		return learnt[:cut], learnt[cut:], nil
	}
	held, err = train.ReadCorpus([]string{filepath.Join(data, c.test)}, corpus.Options{Warn: warn})
	return learnt, held, err
}

// textCorporaFlags lets a comparison with CRFsuite choose its corpora. The result checks that they and CRFsuite are there.
func textCorporaFlags(command *cobra.Command, data *string) func() ([]textCorpus, error) {
	var all []string
	for _, c := range textCorpora {
		all = append(all, c.name)
	}
	dataFlag(command, data)
	names := command.Flags().StringSlice("corpora", all, "the corpora to compare on")
	return func() (chosen []textCorpus, err error) {
		var files []string
		for _, name := range *names {
			at := slices.Index(all, name)
			if at < 0 {
				return nil, fmt.Errorf("--corpora names the unknown corpus %q", name)
			}
			c := textCorpora[at]
			chosen, files = append(chosen, c), append(files, c.train, cmp.Or(c.test, c.train))
		}
		err = needData(*data, slices.Compact(files)...)
		if _, missing := exec.LookPath("crfsuite"); missing != nil {
			err = errors.Join(err, errors.New("crfsuite is not on PATH"))
		}
		return chosen, err
	}
}

func asUtterance(words []string, entities []lm.Entity) metrics.Utterance {
	u := metrics.Utterance{Words: words}
	for _, entity := range entities {
		u.Entities = append(u.Entities, metrics.Entity(entity))
	}
	return u
}
