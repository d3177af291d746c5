package main

import (
	"cmp"
	"fmt"
	"runtime"
	"slices"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/text/corpus"
	"github.com/lattent/lattent/internal/text/metrics"
	"github.com/lattent/lattent/internal/train"
)

// paths trains a neural model on the corpus, and measures what its tagger gains from reading competing paths.
// Every row has the same words, and a threshold that was chosen on the tuning set.
func (e *experiment) paths() error {
	progress("%s: training a neural model", e.corpus)
	sentences, err := train.ReadCorpus([]string{e.corpusPath()}, corpus.Options{Warn: warn})
	if err != nil {
		return err
	}
	model, err := train.CRFTrainer{}.NeuralModel(sentences, nil)
	if err != nil {
		return err
	}
	tuner := e.tuner(model)
	tuner.BestOnly = true
	if err := tuner.Learn(e.tune, sentences); err != nil {
		return err
	}
	found, err := slices.Concat(e.tune, e.lattices).Decode(engine.Config{Model: model, LM: e.recogniser}, runtime.NumCPU())
	if err != nil {
		return err
	}
	results := newTable("paths-"+e.corpus, fmt.Sprintf("The neural tagger on %s, %s split", e.corpus, e.split), "entities by", "WER", "F1", "gain")
	var first []metrics.Counts
	add := func(title string, counts []metrics.Counts) {
		if first == nil {
			first = counts
		}
		total := metrics.Sum(counts)
		results.add(title, percent(total.WER()), percent(total.F1()), interval(metrics.Difference(counts, first, metrics.Counts.F1, 1)))
	}
	for _, method := range []struct {
		title string
		score func(engine.Candidate) float64
	}{
		{"the best path", func(c engine.Candidate) float64 { return c.Tagged }},
		{"competing paths", func(c engine.Candidate) float64 { return c.Lattice }},
	} {
		threshold := slices.MaxFunc([]float64{0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.6, 0.7}, func(a, b float64) int {
			return cmp.Compare(metrics.Sum(chosenBy(e.tune, found, method.score, a)).F1(), metrics.Sum(chosenBy(e.tune, found, method.score, b)).F1())
		})
		add(method.title, chosenBy(e.lattices, found[len(e.tune):], method.score, threshold))
	}
	var counts []metrics.Counts
	for i, example := range e.lattices {
		counts = append(counts, metrics.Compare(example.Reference, train.Hypothesis(found[len(e.tune)+i])))
	}
	add("both, with the words' confidence, as decode does", counts)
	return e.out.show(results)
}

// chosenBy scores the candidates that reach a threshold and overlap no better one.
func chosenBy(set train.Set, found []*engine.Hypothesis, score func(engine.Candidate) float64, threshold float64) (counts []metrics.Counts) {
	for i, example := range set {
		chosen := metrics.Utterance{Words: found[i].Texts()}
		for _, c := range slices.SortedFunc(slices.Values(found[i].Candidates), func(a, b engine.Candidate) int { return cmp.Compare(score(b), score(a)) }) {
			if score(c) >= threshold && !slices.ContainsFunc(chosen.Entities, func(e metrics.Entity) bool { return e.Start <= c.Last && c.First < e.End }) {
				chosen.Entities = append(chosen.Entities, metrics.Entity{Type: c.Type, Start: c.First, End: c.Last + 1})
			}
		}
		slices.SortFunc(chosen.Entities, func(a, b metrics.Entity) int { return a.Start - b.Start })
		counts = append(counts, metrics.Compare(example.Reference, chosen))
	}
	return counts
}
