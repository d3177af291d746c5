package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"unicode"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/results"
	"github.com/lattent/lattent/internal/text/corpus"
	"github.com/lattent/lattent/internal/text/metrics"
	"github.com/lattent/lattent/internal/train"
	"github.com/lattent/lattent/lattice/text"
	"github.com/lattent/lattent/lm"
)

// properTypes are the paper's organisations, persons and locations, as the corpora spell them.
var properTypes = []string{"ORG", "PER", "PERSON", "LOC", "PLACE"}

// tagged repeats Renals and Gotoh's experiments, and measures what the class models learn from a list of names.
func (e *experiment) tagged() error {
	corpus, err := e.readCorpus()
	if err != nil {
		return err
	}
	model, err := e.modelOf("tagged")
	if err != nil {
		return err
	}
	sentences := corpus.Labelled()
	return errors.Join(e.taggedByType(model), e.taggedConstraints(sentences), e.taggedCapitals(model), e.heldBackNames(sentences))
}

// taggedByType is the paper's Table 1, with the joint search of its section 3 as a last row.
func (e *experiment) taggedByType(model *engine.Model) error {
	types := slices.DeleteFunc(model.Types(), func(name string) bool { return !slices.Contains(properTypes, name) })
	columns := []string{"words from", "WER"}
	for _, name := range types {
		columns = append(columns, name+" R / P / F1")
	}
	t := newTable("tagged-"+e.corpus, fmt.Sprintf("%s, %s split: the tagged LM", e.corpus, e.split), append(columns, "F1, all types")...)
	err := evaluate(model, e.usualConditions(), func(name string, counts []metrics.Counts) {
		total := metrics.Sum(counts)
		row := []any{name, percent(total.WER())}
		for _, name := range types {
			var one metrics.Counts
			if at := slices.IndexFunc(total.Types, func(m metrics.TypeMatches) bool { return m.Type == name }); at >= 0 {
				one.Entities = total.Types[at].Matches
			}
			row = append(row, fmt.Sprintf("%.1f / %.1f / %.1f", one.Recall(), one.Precision(), one.F1()))
		}
		t.add(append(row, withInterval(counts, metrics.Counts.F1))...)
	})
	if err != nil {
		return err
	}
	return e.out.show(t)
}

// A modelRun is the counts of one model, on true text and on lattices.
type modelRun struct{ text, lattices []metrics.Counts }

func (e *experiment) tryEntities(entities *lm.EntityModel, err error) (t modelRun, _ error) {
	if err != nil {
		return t, err
	}
	return e.tryModel(engine.NewModel(entities))
}

func (e *experiment) tryModel(model *engine.Model) (t modelRun, err error) {
	config := engine.Config{Model: model, LM: e.recogniser}
	if t.text, err = e.trueText.Evaluate(config, runtime.NumCPU()); err != nil {
		return t, err
	}
	t.lattices, err = e.lattices.Evaluate(config, runtime.NumCPU())
	return t, err
}

var untunedColumns = []string{"true text: precision", "recall", "F1", "change in F1", "lattices: F1", "change in F1 on lattices"}

func (t modelRun) beside(baseline modelRun, labels ...any) []any {
	total := metrics.Sum(t.text)
	return append(labels, percent(total.Precision()), percent(total.Recall()), percent(total.F1()),
		interval(metrics.Difference(t.text, baseline.text, metrics.Counts.F1, 0)),
		percent(metrics.Sum(t.lattices).F1()), interval(metrics.Difference(t.lattices, baseline.lattices, metrics.Counts.F1, 0)))
}

// taggedConstraints also tries a small corpus, where the paper found the second constraint most useful.
func (e *experiment) taggedConstraints(sentences []lm.Sentence) error {
	t := newTable("tagged-constraints-"+e.corpus, e.corpus+": the tagged LM's constraints, with untuned weights",
		append([]string{"sentences", "constraints"}, untunedColumns...)...)
	for _, size := range []int{len(sentences), len(sentences) / 10} {
		entities, err := lm.TrainEntities(sentences[:size], lm.Tagged)
		if err != nil {
			return err
		}
		var neither modelRun
		both := entities.Constraints()
		for i, constraints := range []lm.Constraints{{}, {KnownOnly: true}, {Favour: both.Favour}, both} {
			found, err := e.tryEntities(entities.Constrain(constraints))
			if err != nil {
				return err
			}
			if i == 0 {
				neither = found
			}
			t.add(found.beside(neither, size, []string{"neither", "known pairs only", "favour pairs", "both"}[i])...)
		}
	}
	return e.out.show(t)
}

// heldBackNames trains on a tenth of the corpus, with a list of the proper names in the rest.
func (e *experiment) heldBackNames(sentences []lm.Sentence) error {
	labelled := sentences[:len(sentences)/10]
	var list, counted []lm.Name
	places := map[string]int{}
	for _, sentence := range sentences[len(labelled):] {
		for _, entity := range sentence.Entities {
			name := lm.Name{Words: sentence.Words[entity.Start:entity.End], Type: entity.Type}
			if !slices.Contains(properTypes, name.Type) {
				continue
			}
			key := fmt.Sprint(name)
			if _, seen := places[key]; !seen {
				places[key], list, counted = len(list), append(list, name), append(counted, name)
			}
			counted[places[key]].Weight++
		}
	}
	title := fmt.Sprintf("%s: %d labelled sentences, and a list of the %d names in the rest, with untuned weights", e.corpus, len(labelled), len(list))
	t := newTable("held-back-names-"+e.corpus, title, append([]string{"model", "list"}, untunedColumns...)...)
	for _, method := range []lm.Method{lm.Horlock, lm.Nested, lm.Tagged} {
		without, err := e.tryEntities(lm.TrainEntities(labelled, method))
		if err != nil {
			return err
		}
		t.add(without.beside(without, method, "none")...)
		for i, names := range [][]lm.Name{list, counted} {
			with, err := e.tryEntities(lm.TrainEntities(labelled, method, names...))
			if err != nil {
				return err
			}
			t.add(with.beside(without, method, []string{"plain", "with counts as weights"}[i])...)
		}
	}
	return e.out.show(t)
}

// taggedCapitals takes the capitals out of written text, and counts those that the text output puts back. It leaves
// out each sentence's first word, and any word that is not all letters, as a recogniser's are.
func (e *experiment) taggedCapitals(model *engine.Model) error {
	t := newTable("capitals-"+e.corpus, e.corpus+": capitals from the tagged LM's entities, on written text",
		"text", "capitalised words", "precision", "recall", "words in the right case", "with no capitals")
	format, _ := results.Find("text")
	p := engine.New(engine.Config{Model: model})
	for _, name := range []string{"wikigold.conll.txt", "ewt-test.iob2.zst"} {
		path := filepath.Join(e.data, "written", name)
		if _, err := os.Stat(path); err != nil {
			warn(err.Error())
			continue
		}
		corpus, err := train.ReadCorpus([]string{path}, corpus.Options{Warn: func(string) {}})
		if err != nil {
			return err
		}
		var capitals metrics.Counts
		total := 0
		for _, sentence := range corpus {
			written := slices.DeleteFunc(sentence.Words, func(word string) bool {
				return strings.ContainsFunc(word, func(r rune) bool { return !unicode.IsLetter(r) })
			})
			restored, err := restoreCapitals(p, format, written)
			if err != nil {
				return err
			}
			for i := 1; i < len(written); i++ {
				total++
				countCapital(&capitals.Entities, written[i], restored[i])
			}
		}
		m := capitals.Entities
		right := func(errors int) string { return percent(100 - 100*float64(errors)/float64(total)) }
		t.add(name, m.Reference, percent(capitals.Precision()), percent(capitals.Recall()), right(m.Reference+m.Hypothesis-2*m.Correct), right(m.Reference))
	}
	return e.out.show(t)
}

func restoreCapitals(p *engine.Engine, format results.Format, written []string) ([]string, error) {
	l, err := text.Sentence("id", strings.Fields(strings.ToLower(strings.Join(written, " "))))
	if err != nil {
		return nil, err
	}
	u, err := p.Decode(l)
	if err != nil {
		return nil, err
	}
	line, err := format.Append(nil, &u.Utterance)
	return slices.DeleteFunc(strings.Fields(string(line))[1:], func(field string) bool { return field[0] == '[' }), err
}

func countCapital(m *metrics.Matches, written, restored string) {
	had, has := unicode.IsUpper([]rune(written)[0]), unicode.IsUpper([]rune(restored)[0])
	if had {
		m.Reference++
	}
	if has {
		m.Hypothesis++
	}
	if had && has {
		m.Correct++
	}
}
