package main

import (
	"cmp"
	"errors"
	"io"
	"iter"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/decoder/pipeline"
	"github.com/lattent/lattent/internal/batch"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/formats"
)

// A batchRun is what every command that works through lattices shares: its inputs, its output and its report.
type batchRun struct {
	inputs
	output, folder string
	report         *report
	stats          pipeline.Stats
}

func newBatchRun(command *cobra.Command) *batchRun {
	b := &batchRun{report: newReport("utterance")}
	b.addFlags(command)
	addOutputFlag(command, &b.output)
	command.PreRunE = func(_ *cobra.Command, paths []string) error {
		if len(paths) == 0 && b.list == "" {
			return errors.New("no input: name lattices, folders or archives, or - for standard input")
		}
		if err := b.open(paths, b.report); err != nil {
			return err
		}
		return cmp.Or(keepInputs(b.output, b.paths...), keepApart(b.folder, b.paths)) // with those of --list
	}
	return b
}

func (b *batchRun) addFolderFlag(command *cobra.Command) {
	command.Flags().StringVar(&b.folder, "out-dir", "", "write one file for each utterance into this `FOLDER`")
	command.MarkFlagsMutuallyExclusive("output", "out-dir")
}

// A product is what the work on one lattice gives. Products are written one at a time, in the order of the input.
type product struct {
	id    string
	write func(io.Writer) error
	stats pipeline.Stats
}

func productOf(l *lattice.Lattice, data []byte) product {
	return product{l.ID, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}, pipeline.Stats{Seconds: l.Duration()}}
}

type worker = func(*lattice.Lattice) (product, error)

// stateless is for work that keeps nothing from one lattice to the next.
func stateless(work worker) func() worker { return func() worker { return work } }

// products does the work, and yields what succeeds. It reports the rest.
func (b *batchRun) products(newWorker func() worker) iter.Seq[product] {
	return func(yield func(product) bool) {
		for p, err := range batch.Lattices(formats.Shares(b.paths, b.options), b.jobs, newWorker) {
			if err != nil {
				b.report.fail(err)
				continue
			}
			b.report.tick()
			if b.stats.Add(p.stats); !yield(p) {
				return
			}
		}
	}
}

// finish gives the closing count, unless the run has broken off.
func (b *batchRun) finish(err error) error {
	if err != nil {
		b.report.clear()
		return err
	}
	return b.report.close(b.stats)
}
