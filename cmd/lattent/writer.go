package main

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/decoder/pipeline"
	"github.com/lattent/lattent/internal/output"
	"github.com/lattent/lattent/internal/results"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/formats"
	"github.com/lattent/lattent/lattice/mesh"
	"github.com/lattent/lattent/lattice/nbest"
	"github.com/lattent/lattent/lm"
)

// A latticeWriter writes lattices whole, or as N-best lists, meshes or transcripts, whichever --format names.
type latticeWriter struct {
	*batchRun
	format, wordsPath string
	n                 int
	consensus         bool // transcripts are the mesh's best path, not the lattice's
	settings          *lattice.Settings
	lm                *lm.Model // if set, the words that it lacks are reported
}

var listFormats = []string{"nbest", "nbest-timed"}

func allFormats() []string {
	return slices.Concat(formats.WriterNames(), listFormats, []string{"mesh"}, results.Names())
}

// newLatticeWriter offers some formats, with the first as the default.
func newLatticeWriter(command *cobra.Command, settings *lattice.Settings, first string, names []string) *latticeWriter {
	w := &latticeWriter{batchRun: newBatchRun(command), settings: settings}
	others := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return name == first })
	addChoiceFlag(command, &w.format, "format", "what to write", append([]string{first}, others...)...)
	w.addFolderFlag(command)
	if slices.Contains(names, "nbest") {
		command.Flags().IntVarP(&w.n, "nbest", "n", 0, "write the `N` best word strings (default 10 in N-best formats, else 1)")
	}
	if slices.Contains(names, "kaldi") {
		command.Flags().StringVar(&w.wordsPath, "write-words", "",
			"without --words, the `FILE` for the symbol table of Kaldi or OpenFst output (default: beside the output)")
	}
	return w
}

func (w *latticeWriter) scales(l *lattice.Lattice) lattice.Scales {
	return l.Scales(*w.settings, lattice.Settings{})
}

func (w *latticeWriter) scores(l *lattice.Lattice) []float64 { return l.Scores(w.scales(l), nil) }

// A transform changes a lattice before it is written.
type transform = func(*lattice.Lattice) (*lattice.Lattice, error)

func unchanged(l *lattice.Lattice) (*lattice.Lattice, error) { return l, nil }

// run writes each lattice after a transform. Each goroutine calls newTransform once.
func (w *latticeWriter) run(newTransform func() transform) error {
	const mostPaths = 1_000_000
	if w.n < 0 || w.n > mostPaths {
		return fmt.Errorf("--nbest must be from 1 to %d", mostPaths)
	}
	form, render, whole, err := w.renderer()
	if err != nil {
		return err
	}
	err = w.write(form, func() worker {
		change := newTransform()
		return func(l *lattice.Lattice) (product, error) {
			changed, err := change(l)
			if err != nil {
				return product{}, withRemedy(err)
			}
			made, err := render(changed)
			if w.lm != nil {
				best, _ := changed.Best(w.scores(changed))
				countWords(&made.stats, w.lm, changed.Spoken(best))
			}
			return made, err
		}
	})
	if err == nil && whole != nil && whole.Words() != nil {
		err = failed(output.Write(w.wordsPath, func(out *bufio.Writer) error { return whole.Words().Write(out) }))
		w.report.say("the symbol table is in " + w.wordsPath)
	}
	w.report.vocabulary(w.stats, "the LM")
	return w.finish(err)
}

func countWords(stats *pipeline.Stats, model *lm.Model, words []string) {
	for _, word := range words {
		_, match := model.Lookup(word)
		stats.Count(match)
	}
}

// renderer returns the layout and the work of the chosen format, and its writer if it holds whole lattices.
func (w *latticeWriter) renderer() (layout, worker, *formats.Writer, error) {
	if _, isTranscript := results.Find(w.format); isTranscript {
		_, form := resultFormat(w.format)
		return form, buffered(w.writeTranscripts), nil, nil
	}
	if slices.Contains(listFormats, w.format) {
		return layout{extension: ".nbest"}, buffered(w.writeList), nil, nil
	}
	if w.n > 0 {
		return layout{}, nil, nil, fmt.Errorf("--nbest does not go with --format %s", w.format)
	}
	if w.format == "mesh" {
		return layout{extension: ".mesh"}, buffered(func(out io.Writer, l *lattice.Lattice) error {
			network, _ := l.Mesh(w.scores(l))
			return mesh.Write(out, network)
		}), nil, nil
	}
	whole, err := formats.NewWriter(w.format, w.options, *w.settings)
	if err != nil {
		return layout{}, nil, nil, err
	}
	if whole.Words() != nil {
		if err := w.placeWords(); err != nil {
			return layout{}, nil, nil, err
		}
	}
	write := whole.Write
	if w.folder != "" {
		write = whole.WriteAlone
	}
	return layout{extension: whole.Extension()}, func(l *lattice.Lattice) (product, error) {
		made := productOf(l, nil)
		made.write = func(out io.Writer) error { return write(out, l) } // in order, since it may number words
		return made, nil
	}, whole, nil
}

func (w *latticeWriter) placeWords() error {
	switch {
	case w.wordsPath != "":
	case w.folder != "":
		w.wordsPath = filepath.Clean(w.folder) + ".words.txt"
	case w.output != "" && w.output != "-":
		w.wordsPath = w.output + ".words.txt"
	default:
		return errors.New("this format numbers its words: give a symbol table with --words, or a file for one with --write-words")
	}
	return nil
}

// buffered does the writing of a product on the worker's goroutine.
func buffered(write func(io.Writer, *lattice.Lattice) error) worker {
	return func(l *lattice.Lattice) (product, error) {
		var data bytes.Buffer
		if err := write(&data, l); err != nil {
			return product{}, fmt.Errorf("%s: %w", l.Source, withRemedy(err))
		}
		return productOf(l, data.Bytes()), nil
	}
}

func (w *latticeWriter) writeList(out io.Writer, l *lattice.Lattice) error {
	paths := l.NBest(w.scores(l), cmp.Or(w.n, 10))
	if w.format == "nbest-timed" {
		return nbest.WriteTimed(out, l, paths, w.scales(l))
	}
	return nbest.Write(out, l, paths, w.scales(l))
}

// writeTranscripts writes the best path, or the N best under Kaldi's ids: id-1, id-2 and so on.
func (w *latticeWriter) writeTranscripts(out io.Writer, l *lattice.Lattice) error {
	scores := w.scores(l)
	if w.consensus {
		network, path := l.Mesh(scores)
		return writePath(out, w.format, network, path, func(link int32) float64 { return float64(network.Links[link].Posterior) })
	}
	confidence := wordConfidence(l, l.Posteriors(scores))
	for rank, path := range l.NBest(scores, max(w.n, 1)) {
		ranked := *l
		if w.n > 0 {
			ranked.ID, ranked.Recording = fmt.Sprintf("%s-%d", l.ID, rank+1), ""
		}
		if err := writePath(out, w.format, &ranked, path, confidence); err != nil {
			return err
		}
	}
	return nil
}

// wordConfidence gives a link the posterior of all the links with its word that span its middle.
func wordConfidence(l *lattice.Lattice, posteriors []float64) func(link int32) float64 {
	positions, byWord := l.Positions(), make([][]int32, len(l.Words))
	for i, link := range l.Links {
		if posteriors[i] > 1e-7 {
			byWord[link.Word] = append(byWord[link.Word], int32(i))
		}
	}
	return func(index int32) float64 {
		link, sum := l.Links[index], 0.0
		middle := (positions[link.From] + positions[link.To]) / 2
		for _, other := range byWord[link.Word] {
			if positions[l.Links[other].From] <= middle && middle < positions[l.Links[other].To] {
				sum += posteriors[other]
			}
		}
		return min(math.Max(sum, posteriors[index]), 1)
	}
}

func writePath(out io.Writer, formatName string, l *lattice.Lattice, path lattice.Path, confidence func(link int32) float64) error {
	var result decoder.Result
	for _, link := range path {
		if l.Kinds[l.Links[link].Word] == lattice.Word {
			result.Words = append(result.Words, decoder.Word{Link: link, Confidence: confidence(link)})
		}
	}
	format, _ := results.Find(formatName)
	data, err := format.Append(nil, pipeline.NewUtterance(l, result))
	if err == nil {
		_, err = out.Write(data)
	}
	return err
}
