package main

import (
	"bufio"
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/fileio/output"
	"github.com/lattent/lattent/internal/model/tagger"
	"github.com/lattent/lattent/internal/text/corpus"
	"github.com/lattent/lattent/internal/text/metrics"
	"github.com/lattent/lattent/internal/train"
	"github.com/lattent/lattent/lm"
)

// A crfRun compares the crf method with CRFsuite.
type crfRun struct {
	data, folder     string
	runs, iterations int
	accuracy, speed  *table
}

func crfCommand(out *sheet) *cobra.Command {
	command := &cobra.Command{
		Use:   "crf",
		Short: "Compare the crf method with CRFsuite on the same features: F1, time and memory",
		Args:  cobra.NoArgs,
	}
	var r crfRun
	choose := textCorporaFlags(command, &r.data)
	command.Flags().IntVar(&r.runs, "runs", 1, "how often to run each measurement")
	command.Flags().IntVar(&r.iterations, "iterations", 120, "CRFsuite's iterations of training")
	command.RunE = func(*cobra.Command, []string) error {
		corpora, err := choose()
		if err != nil {
			return err
		}
		if r.runs < 1 || r.iterations < 1 {
			return errors.New("--runs and --iterations must be at least 1")
		}
		return withLattent(&r.folder, func() error { return r.run(corpora, out) })
	}
	return command
}

func (r *crfRun) run(corpora []textCorpus, out *sheet) error {
	r.accuracy = newTable("crfsuite-accuracy", "F1 on true text, with the same features and penalties",
		"corpus", "entities", "CRFsuite", "Lattent, best path", "difference", "Lattent, by marginals")
	r.speed = newTable("crfsuite-speed",
		fmt.Sprintf("Whole processes on %d cores; seconds and MB. CRFsuite is given its features, and Lattent works them out", runtime.NumCPU()),
		"corpus", "job", "program", "CPU time (range)", "wall time", "peak memory", "× Lattent's wall time")
	for _, source := range corpora {
		if err := r.compare(source); err != nil {
			return err
		}
	}
	return errors.Join(out.show(r.accuracy), out.show(r.speed))
}

func (r *crfRun) path(name string) string { return filepath.Join(r.folder, name) }

func (r *crfRun) compare(source textCorpus) error {
	progress("%s: training both", source.name)
	learnt, held, err := source.read(r.data)
	if err != nil {
		return err
	}
	var l1, l2 float64
	err = output.Write(r.path("train.features"), func(learntFile *bufio.Writer) error {
		return output.Write(r.path("test.features"), func(heldFile *bufio.Writer) (err error) {
			l1, l2, err = tagger.WriteCRFFeatures(learntFile, heldFile, learnt, held)
			return err
		})
	})
	if err := errors.Join(err, output.Write(r.path("train.conll"), func(w *bufio.Writer) error { return writeCorpus(w, learnt) })); err != nil {
		return err
	}
	for _, job := range []struct{ name, ours, theirs string }{
		{"train", "./lattent train --method crf -o lattent.model train.conll", fmt.Sprintf(
			"crfsuite learn -p c1=%v -p c2=%v -p max_iterations=%d -p feature.possible_transitions=1 -m crfsuite.model train.features", l1, l2, r.iterations)},
		{"tag the corpus", lattent("decode --jobs 1 --model lattent.model train.conll > tagged"), "crfsuite tag -m crfsuite.model train.features > tagged"},
	} {
		entrants := []*entrant{{name: "Lattent", script: job.ours}, {name: "CRFsuite", script: job.theirs}}
		if err := race(r.folder, r.runs, entrants...); err != nil {
			return err
		}
		for _, e := range entrants {
			r.speed.add(source.name, job.name, e.name, e.cpu(), e.median.Wall, e.median.Memory, e.median.Wall/entrants[0].median.Wall)
		}
	}
	return r.compareF1(source.name, learnt, held)
}

func (r *crfRun) compareF1(name string, learnt, held train.Corpus) error {
	if _, err := runScript(r.folder, `crfsuite tag -m crfsuite.model test.features | sed 's/^./word &/' > test.conll`); err != nil {
		return err
	}
	theirs, err := train.ReadCorpus([]string{r.path("test.conll")}, corpus.Options{Warn: warn})
	if err != nil {
		return err
	}
	if len(theirs) != len(held) {
		return fmt.Errorf("%s: CRFsuite tagged %d sentences of %d", name, len(theirs), len(held))
	}
	c, err := tagger.TrainCRF(learnt, tagger.CRFOptions{OneForm: true})
	if err != nil {
		return err
	}
	peer := scoreText(held, func(i int, _ tagger.Text) []lm.Entity { return theirs[i].Entities })
	ours := scoreText(held, func(_ int, text tagger.Text) []lm.Entity { return c.BestPath(text, 0) })
	entities := 0
	for _, sentence := range held {
		entities += len(sentence.Entities)
	}
	r.accuracy.add(name, entities, percent(metrics.Sum(peer).F1()), percent(metrics.Sum(ours).F1()),
		interval(metrics.Difference(ours, peer, metrics.Counts.F1, 0)), percent(metrics.Sum(scoreText(held, likely(c))).F1()))
	return nil
}

func writeCorpus(w *bufio.Writer, sentences train.Corpus) error {
	for _, sentence := range sentences {
		labels := slices.Repeat([]string{"O"}, len(sentence.Words))
		for _, entity := range sentence.Entities {
			for i := entity.Start; i < entity.End; i++ {
				labels[i] = "I-" + entity.Type
			}
			labels[entity.Start] = "B-" + entity.Type
		}
		for i, word := range sentence.Words {
			row := []string{word, labels[i]}
			if sentence.Tags != nil {
				row = slices.Insert(row, 1, sentence.Tags[i])
			}
			fmt.Fprintln(w, strings.Join(row, "\t"))
		}
		fmt.Fprintln(w)
	}
	return nil
}
