package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/text/corpus"
	"github.com/lattent/lattent/internal/text/metrics"
	"github.com/lattent/lattent/internal/train"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/text"
)

// commonTypes are the types that every corpus has, by the names that each gives them.
var commonTypes = map[string]string{"PER": "PER", "PERSON": "PER", "LOC": "LOC", "PLACE": "LOC", "ORG": "ORG"}

// wikiGold has no splits of its own.
const wikiGold = "written/wikigold.conll.txt"

// domains measures the model of news on text and lattices from elsewhere.
func (e *experiment) domains() error {
	if e.corpus != "news" {
		return nil
	}
	model, err := e.fullModel()
	if err != nil {
		return err
	}
	results := newTable("domains", "The model of news elsewhere: F1 for people, places and organisations", "text", "PER", "LOC", "ORG", "all three", "all three, in lower case")
	paths := []string{"news/" + e.split + ".conll", "parliament/" + e.split + ".conll", "written/ewt-" + e.split + ".iob2.zst", wikiGold}
	for _, path := range paths {
		corpus, err := train.ReadCorpus([]string{filepath.Join(e.data, path)}, corpus.Options{Warn: func(string) {}})
		if err != nil {
			return err
		}
		if half := len(corpus) / 2; path == wikiGold && e.split == "test" {
			corpus, path = corpus[half:], path+", second half"
		} else if path == wikiGold {
			corpus, path = corpus[:half], path+", first half"
		}
		written, err := tagCommonTypes(model, corpus, func(word string) string { return word })
		lower, failure := tagCommonTypes(model, corpus, strings.ToLower)
		if err := errors.Join(err, failure); err != nil {
			return err
		}
		total := metrics.Sum(written)
		results.add(path, percent(total.OfType("PER").F1()), percent(total.OfType("LOC").F1()), percent(total.OfType("ORG").F1()),
			interval(metrics.Resample(written, 0).Estimate(metrics.Counts.F1)), percent(metrics.Sum(lower).F1()))
	}
	return errors.Join(e.out.show(results), e.confidenceElsewhere(model))
}

func tagCommonTypes(model *engine.Model, corpus train.Corpus, recase func(string) string) ([]metrics.Counts, error) {
	set := make(train.Set, len(corpus))
	for i, sentence := range corpus {
		set[i].Reference = asUtterance(sentence.Words, sentence.Entities)
	}
	set, err := set.Map(func(example train.Example) (*lattice.Lattice, error) {
		return text.Sentence("", strings.Fields(recase(strings.Join(example.Reference.Words, " "))))
	})
	if err != nil {
		return nil, err
	}
	found, err := set.Decode(engine.Config{Model: model}, runtime.NumCPU())
	counts := make([]metrics.Counts, len(found))
	for i, u := range found {
		counts[i] = metrics.Compare(withCommonTypes(set[i].Reference), withCommonTypes(train.Hypothesis(u)))
	}
	return counts, err
}

func withCommonTypes(u metrics.Utterance) metrics.Utterance {
	for i, entity := range u.Entities {
		u.Entities[i].Type = commonTypes[entity.Type]
	}
	u.Entities = slices.DeleteFunc(u.Entities, func(entity metrics.Entity) bool { return entity.Type == "" })
	return u
}

func (e *experiment) confidenceElsewhere(model *engine.Model) error {
	other := experiment{folder: filepath.Join(e.data, "parliament")}
	set, err := other.readSet(e.split, ".lattices.tar.zst")
	if err != nil {
		return err
	}
	results := newTable("domains-confidence", "The model of news on the parliament lattices", "search", "WER", "NCE", "AUC", "calibration error")
	for i, config := range []engine.Config{{LM: e.recogniser, OneBest: true}, {LM: e.recogniser}, {}} {
		config.Model = model
		counts, err := set.Evaluate(config, runtime.NumCPU())
		t, failure := judge(set, config)
		if err := errors.Join(err, failure); err != nil {
			return err
		}
		q := metrics.ResampleTrials(t.words, 0).Estimates()
		results.add([]string{"--one-best", "the default", "no --lm"}[i], percent(metrics.Sum(counts).WER()), fineInterval(q.NCE), fineInterval(q.AUC), fmt.Sprintf("%.3f", q.CalibrationError.Value))
	}
	return e.out.show(results)
}
