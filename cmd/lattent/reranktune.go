package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/fileio/output"
	"github.com/lattent/lattent/internal/text/metrics"
	"github.com/lattent/lattent/lattice"
)

// A weightTuning measures the WER at each weight of the outside model.
type weightTuning struct {
	*reranking
	references *references
	totals     []metrics.Counts
}

func newWeightTuning(r *reranking) (*weightTuning, error) {
	if len(r.weights) == 0 || slices.ContainsFunc(r.weights, func(weight float64) bool { return !(weight >= 0 && weight <= 1) }) {
		return nil, errors.New("each of --weights must be from 0 to 1")
	}
	references, err := readReferences(r.command, r.reference)
	return &weightTuning{r, references, make([]metrics.Counts, len(r.weights))}, err
}

func (t *weightTuning) run() error {
	err := output.Write(t.output, func(w *bufio.Writer) error {
		for p := range t.products(t.newWorker) {
			_ = p.write(w) // it only adds to the totals
		}
		if t.report.done == 0 {
			return errReported
		}
		best := 0
		fmt.Fprintln(w, "weight     WER")
		for i, total := range t.totals {
			fmt.Fprintf(w, "%6g  %6.2f\n", t.weights[i], total.WER())
			if total.WER() < t.totals[best].WER() {
				best = i
			}
		}
		_, err := fmt.Fprintf(w, "\nbest WER %.2f%% over %s: --weight %g\n", t.totals[best].WER(), count(t.totals[best].Words.Length(), "word"), t.weights[best])
		return err
	})
	t.references.warnOfUnused(t.report)
	return failed(err)
}

func (t *weightTuning) newWorker() worker {
	config := t.search.Config
	config.SkipConfidence = true
	weigher, search := t.newWeigher(), engine.New(config)
	return func(l *lattice.Lattice) (product, error) {
		reference, err := t.references.of(l)
		if err != nil {
			return product{}, err
		}
		weigh, err := weigher(l)
		if err != nil {
			return product{}, err
		}
		counts := make([]metrics.Counts, len(t.weights))
		for i, weight := range t.weights {
			reranked, err := weigh(weight)
			if err != nil {
				return product{}, err
			}
			found, err := search.Decode(reranked)
			if err != nil {
				return product{}, withRemedy(err)
			}
			counts[i] = metrics.Compare(reference, metrics.Utterance{Words: found.Texts()})
		}
		made := productOf(l, nil)
		made.write = func(io.Writer) error {
			for i := range counts {
				t.totals[i].Add(counts[i])
			}
			return nil
		}
		return made, nil
	}
}
