package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"github.com/lattent/lattent/decoder/pipeline"
	"github.com/lattent/lattent/internal/paths"
	"github.com/lattent/lattent/internal/results"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/formats"
	"github.com/lattent/lattent/lattice/mesh"
	"github.com/lattent/lattent/lattice/nbest"
)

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
	best := l.NBest(w.scores(l), cmp.Or(w.n, 10))
	if w.format == "nbest-timed" {
		return nbest.WriteTimed(out, l, best, w.scales(l))
	}
	return nbest.Write(out, l, best, w.scales(l))
}

func (w *latticeWriter) writeTranscripts(out io.Writer, l *lattice.Lattice) error {
	switch scores := w.scores(l); {
	case w.consensus:
		return w.writeResults(out, paths.Consensus(l, scores))
	case w.n > 0:
		return w.writeResults(out, paths.Ranked(l, scores, w.n)...)
	default:
		return w.writeResults(out, paths.Best(l, scores))
	}
}

func (w *latticeWriter) writeResults(out io.Writer, utterances ...*pipeline.Utterance) (err error) {
	format, _ := results.Find(w.format)
	var data []byte
	for _, u := range utterances {
		if data, err = format.Append(data, u); err != nil {
			return err
		}
	}
	_, err = out.Write(data)
	return err
}
