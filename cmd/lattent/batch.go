package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/decoder/pipeline"
	"github.com/lattent/lattent/internal/batch"
	"github.com/lattent/lattent/internal/output"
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
		return b.open(paths, b.report)
	}
	return b
}

func (b *batchRun) addFolderFlag(command *cobra.Command) {
	command.Flags().StringVar(&b.folder, "out-dir", "", "write one file for each utterance into this `FOLDER`")
	command.MarkFlagsMutuallyExclusive("output", "out-dir")
}

// inputs are the lattices that a command reads.
type inputs struct {
	paths       []string
	list, words string
	frameShift  *float64
	jobs        int
	options     formats.Options
}

func (in *inputs) addFlags(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVar(&in.list, "list", "", "also read the inputs named in this `FILE`, one to a line, or in an HTK script")
	flags.StringVar(&in.words, "words", "", "the symbol table `FILE` (words.txt) of Kaldi or OpenFst lattices")
	flags.Var(number{&in.frameShift, 1e-6, 10}, "frame-shift", "seconds in a frame of a Kaldi lattice; 0.03 for chain models (default 0.01)")
	flags.StringSliceVar(&in.options.Fillers, "fillers", nil, "further `WORDS` to treat as silence or noise, split by commas")
	flags.IntVarP(&in.jobs, "jobs", "j", 0, "work on `N` lattices at once; results do not depend on it (default: all cores)")
}

func (in *inputs) open(paths []string, r *report) (err error) {
	const mostJobs = 1024
	if in.jobs < 0 || in.jobs > mostJobs {
		return fmt.Errorf("--jobs must be from 1 to %d", mostJobs)
	}
	if in.jobs == 0 {
		in.jobs = runtime.GOMAXPROCS(0)
	}
	in.paths, in.options.FrameShift, in.options.Warn = paths, valueOr(in.frameShift, 0), r.warn
	if in.words != "" {
		if in.options.Words, err = formats.ReadWords(in.words); err != nil {
			return err
		}
	}
	if in.list != "" {
		listed, err := formats.ReadList(in.list)
		in.paths = append(in.paths, listed...)
		return err
	}
	return nil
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

// A layout is what a kind of output needs around its products.
type layout struct {
	header, extension string
}

// write does the work, and writes the products to one stream or to a file each.
func (b *batchRun) write(form layout, newWorker func() worker) error {
	if b.folder != "" {
		return failed(b.writeFiles(form, newWorker))
	}
	return failed(output.Write(b.output, func(w *bufio.Writer) error {
		w.WriteString(form.header)
		for p := range b.products(newWorker) {
			if err := p.write(w); err != nil {
				if broken := w.Flush(); broken != nil {
					return broken
				}
				b.report.done--
				b.report.fail(err)
			}
			if b.output == "" || b.output == "-" { // someone may be waiting at the other end
				if err := w.Flush(); err != nil {
					return err
				}
			}
		}
		if b.report.done == 0 && b.report.faults > 0 && b.output != "" {
			return errors.New("nothing was written, since every input failed")
		}
		return nil
	}))
}

func (b *batchRun) writeFiles(form layout, newWorker func() worker) error {
	if err := os.MkdirAll(b.folder, 0o777); err != nil {
		return err
	}
	uses := map[string]int{}
	for p := range b.products(newWorker) {
		name := fileName(p.id)
		for uses[name]++; uses[name] > 1; uses[name]++ {
			renamed := fmt.Sprintf("%s-%d", name, uses[name])
			b.report.warn(fmt.Sprintf("the id %q comes again, and is written as %s", p.id, renamed+form.extension))
			name = renamed
		}
		err := output.Write(filepath.Join(b.folder, name+form.extension), func(w *bufio.Writer) error {
			w.WriteString(form.header)
			return p.write(w)
		})
		if err != nil {
			b.report.fail(err)
		}
	}
	return nil
}

// fileName keeps an id from leaving the folder or hiding in it.
func fileName(id string) string {
	var name strings.Builder
	for i, r := range id {
		if r < ' ' || i == 0 && r == '.' || strings.ContainsRune(`/\:*?"<>|%`, r) {
			fmt.Fprintf(&name, "%%%02X", r)
		} else {
			name.WriteRune(r)
		}
	}
	return name.String()
}

// finish gives the closing count, unless the run has broken off.
func (b *batchRun) finish(err error) error {
	if err != nil {
		return err
	}
	return b.report.close(b.stats)
}
