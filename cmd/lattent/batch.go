package main

import (
	"errors"
	"io"
	"iter"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/archive"
	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/format"
	"github.com/lattent/lattent/lattice"
)

// A batchRun is what every command that works through lattices shares: its inputs, its output and its report.
type batchRun struct {
	inputs
	output, folder string
	report         *report
	stats          engine.Stats
	guard          *guard
	reconciler     *engine.Reconciler // for the products that are parts of a recording
	segmentsPath   string
	segments       *archive.Segments         // or nil; open until the program ends
	prepare        func() transform          // if set, changes each lattice before it is decoded
	shares         iter.Seq[format.Sequence] // if set, in place of the inputs' own
}

func newBatchRun(command *cobra.Command) *batchRun {
	b := &batchRun{report: newReport("utterance")}
	b.addFlags(command)
	addOutputFlag(command, &b.output)
	addFileFlag(command, &b.segmentsPath, "segments", "Kaldi's segments `FILE`: results get the name and the times of each utterance's recording")
	command.PreRunE = func(_ *cobra.Command, paths []string) (err error) {
		if len(paths) == 0 && b.list == "" {
			return errors.New("no input: name lattices, folders or archives, or - for standard input")
		}
		if err := b.open(paths, b.report); err != nil {
			return err
		}
		if b.segmentsPath != "" {
			if b.segments, err = archive.ReadSegments(b.options.Opener, b.segmentsPath); err != nil {
				return err
			}
		}
		collectSoonerWhenLarge()
		b.guard = newGuard(command.Flags(), b.paths) // with those of --list
		b.options.DistinctIDs = !command.Flags().Changed("reference")
		return b.guard.checkOutputs()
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
	stats engine.Stats
	part  *recordingPart // or nil
}

func productOf(l *lattice.Lattice, data []byte) product {
	return product{l.ID, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}, engine.Stats{Seconds: l.Duration()}, nil}
}

type worker = func(*lattice.Lattice) (product, error)

// stateless is for work that keeps nothing from one lattice to the next.
func stateless(work worker) func() worker { return func() worker { return work } }

// products does the work, and yields what succeeds. It reports the rest.
func (b *batchRun) products(newWorker func() worker) iter.Seq[product] {
	shares, placing, reconcile := b.shares, newWorker, byRecording
	if shares == nil {
		shares = format.Shares(b.paths, b.options)
	}
	if b.segments != nil {
		placing = func() worker { return inRecordings(newWorker(), b.segments, b.segmentsPath) }
		reconcile = bySegments
	}
	return reconcile(func(yield func(product) bool) {
		for p, err := range format.Process(shares, b.jobs, placing) {
			if err != nil {
				b.report.fail(err)
				continue
			}
			b.report.tick()
			b.stats.Add(p.stats)
			if !yield(p) {
				return
			}
		}
	}, b.reconciler)
}

// finish gives the closing count, unless the run has broken off.
func (b *batchRun) finish(err error) error {
	if err != nil {
		b.report.clear()
		return err
	}
	return b.report.close(b.stats)
}
