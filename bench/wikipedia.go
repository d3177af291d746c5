package main

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"runtime"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/ml/classify"
	"github.com/lattent/lattent/internal/text/metrics"
	"github.com/lattent/lattent/internal/train/wikipedia"
	"github.com/lattent/lattent/internal/train/wikipedia/dump"
)

func namesCommand(out *sheet) *cobra.Command {
	command := &cobra.Command{
		Use:   "names [DUMP...]",
		Short: "Cross-validate the typing of Wikipedia's pages, and time the making of a name list",
	}
	var data string
	dataFlag(command, &data)
	command.RunE = func(_ *cobra.Command, dumps []string) error {
		if len(dumps) == 0 {
			if err := needData(data, "wikipedia"); err != nil {
				return err
			}
			dumps, _ = filepath.Glob(filepath.Join(data, "wikipedia", "*"))
		}
		if len(dumps) == 0 {
			return fmt.Errorf("the wikipedia folder of %s is empty", data)
		}
		rules, err := wikipedia.LoadRules(input.Opener{}, "")
		if err != nil {
			return err
		}
		if err := pageTyping(out, dumps, rules); err != nil {
			return err
		}
		return dumpThroughput(out, dumps, rules)
	}
	return command
}

// typedPages scores each page as an utterance with one entity, or with none if it is OTHER.
func typedPages(e *wikipedia.Edition, guess func(page int) int) (counts []metrics.Counts, right int) {
	page := func(class int) metrics.Utterance {
		u := metrics.Utterance{Words: []string{wikipedia.Type(class).String()}}
		if wikipedia.Type(class) != wikipedia.Other {
			u.Entities = []metrics.Entity{{Type: u.Words[0], End: 1}}
		}
		return u
	}
	for i, example := range e.Examples {
		counts = append(counts, metrics.Compare(page(example.Class), page(guess(i))))
		if guess(i) == example.Class {
			right++
		}
	}
	return counts, right
}

func pageAccuracy(c metrics.Counts) float64 { return 100 - c.WER() }

func pageTyping(out *sheet, dumps []string, rules *wikipedia.Rules) error {
	const folds = 10
	graph, err := wikipedia.Read(dumps, wikipedia.Options{Rules: rules, Jobs: runtime.NumCPU()})
	if err != nil {
		return err
	}
	defer graph.Close()
	t := newTable("page-typing", "Page typing, by ten-fold cross-validation on the labelled articles",
		"edition", "classifier", "right", "accuracy above the commonest type", "F1 of names", "PER", "LOC", "ORG", "PROD")
	for _, e := range graph.Editions() {
		progress("%s: %d of %d articles are labelled, by %v", e.Name, len(e.Examples), e.Articles, e.Sources)
		votes, err := e.CrossValidate(folds, false)
		textVotes, textErr := e.CrossValidate(folds, true)
		if err := errors.Join(err, textErr); err != nil {
			return fmt.Errorf("%s: %w", e.Name, err)
		}
		commonest := slices.Index(e.Labelled[:], slices.Max(e.Labelled[:]))
		baseline, _ := typedPages(e, func(int) int { return commonest })
		add := func(name string, guess func(int) int) {
			counts, right := typedPages(e, guess)
			resampled := metrics.Resample(counts, 0)
			row := []any{e.Name, name, fmt.Sprintf("%d of %d", right, len(counts)),
				interval(metrics.Difference(counts, baseline, pageAccuracy, 0)), interval(resampled.Estimate(metrics.Counts.F1))}
			for kind := wikipedia.Person; kind < wikipedia.Other; kind++ {
				m := metrics.Sum(counts).OfType(kind.String())
				row = append(row, fmt.Sprintf("%d / %d / %d", m.Correct, m.Hypothesis, m.Reference))
			}
			t.add(row...)
		}
		add("always "+wikipedia.Type(commonest).String(), func(int) int { return commonest })
		for member, name := range [classify.Members]string{classify.SVM: "SVM", classify.Boosting: "boosting", classify.NaiveBayes: "naive Bayes"} {
			add(name, func(i int) int { return votes[i][member] })
		}
		add("their vote", func(i int) int { return votes[i].Winner() })
		add("their vote, on text alone", func(i int) int { return textVotes[i].Winner() })
	}
	t.title += " (by type: right / guessed / labelled)"
	return out.show(t)
}

// dumpThroughput sets the whole job beside the least that any reader of the same file has to do.
func dumpThroughput(out *sheet, dumps []string, rules *wikipedia.Rules) error {
	t := newTable("names-speed", "Making a name list, in MB of unpacked dump a second",
		"dump", "MB", "unpacking alone", "unpacking and encoding/xml's tokens", "names, 1 job", "names, all cores")
	for _, path := range dumps {
		var size int64
		var isXML bool
		var faults error
		rate := func(work func() error) float64 {
			const tries, enough = 3, 10 // seconds
			least := math.Inf(1)
			for i := 0; i < tries && (i == 0 || least < enough); i++ {
				start := time.Now()
				faults = errors.Join(faults, work())
				least = min(least, time.Since(start).Seconds())
			}
			return float64(size) / 1e6 / least
		}
		reading := func(read func(*input.Stream) error) float64 {
			return rate(func() error {
				stream, err := input.Open(path)
				if err != nil {
					return err
				}
				defer stream.Close()
				isXML = dump.IsXML(stream.Head())
				return read(stream)
			})
		}
		unpacking := reading(func(s *input.Stream) (err error) { size, err = io.Copy(io.Discard, s); return err })
		var tokens any = ""
		if isXML {
			tokens = reading(func(s *input.Stream) error { return xml.NewDecoder(s).Decode(new(struct{})) })
		}
		names := func(jobs int) float64 {
			return rate(func() error { return listNames(path, wikipedia.Options{Rules: rules, Jobs: jobs}) })
		}
		t.add(filepath.Base(path), float64(size)/1e6, unpacking, tokens, names(1), names(runtime.NumCPU()))
		if faults != nil {
			return faults
		}
	}
	return out.show(t)
}

func listNames(path string, options wikipedia.Options) error {
	graph, err := wikipedia.Read([]string{path}, options)
	if err != nil {
		return err
	}
	defer graph.Close()
	types := map[wikipedia.Type]string{wikipedia.Person: "PER", wikipedia.Location: "LOC", wikipedia.Organisation: "ORG"}
	_, err = graph.Write(wikipedia.List{Types: types, Names: io.Discard, Warn: func(string) {}})
	return err
}
