package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/fileio/output"
	"github.com/lattent/lattent/internal/format"
	"github.com/lattent/lattent/internal/results"
	"github.com/lattent/lattent/lattice"
)

// renderer returns the layout and the work of the chosen format.
func (w *latticeWriter) renderer() (layout, worker, error) {
	if _, isTranscript := results.Find(w.format); isTranscript {
		_, form := resultFormat(w.format)
		return form, buffered(w.writeTranscripts), nil
	}
	chosen, _ := format.FindOutput(w.format)
	if w.n > 0 && chosen.Part != format.NBest {
		return layout{}, nil, fmt.Errorf("--nbest does not go with --format %s", w.format)
	}
	form := layout{extension: chosen.Extension}
	writer := chosen.NewWriter(format.WriteOptions{Options: w.options, Settings: *w.settings, Paths: cmp.Or(w.n, 10)})
	if chosen.Part != format.Whole {
		return form, buffered(writer.Write), nil
	}
	w.options.Details = w.format == "htk" || w.format == "packed"
	w.options.JoinPieces = w.options.JoinPieces && w.lm != nil
	if writer.Words != nil {
		if err := w.placeWords(); err != nil {
			return layout{}, nil, err
		}
		table, err := openWordTable(w.wordsPath, writer.Words)
		if err != nil {
			return layout{}, nil, err
		}
		form.beforeRename, w.wroteWords = table.save, true
	}
	if w.folder != "" {
		writer.Write = writer.WriteAlone
	} else if writer.Add != nil {
		writer.Write, form.beforeRename = untilEnd(writer)
	}
	return form, func(l *lattice.Lattice) (product, error) {
		made := productOf(l, nil)
		made.write = func(out io.Writer) error { return writer.Write(out, l) } // in order, since it may number words
		return made, nil
	}, nil
}

// untilEnd returns the functions that write each lattice of a stream, and that end the stream.
func untilEnd(writer format.Writer) (write func(io.Writer, *lattice.Lattice) error, end func() error) {
	stream := io.Discard
	write = func(out io.Writer, l *lattice.Lattice) error {
		stream = out
		return writer.Add(out, l)
	}
	return write, func() error { return writer.End(stream) }
}

func (w *latticeWriter) placeWords() error {
	switch {
	case w.wordsPath != "":
		return nil
	case w.folder == "" && output.IsStream(w.output):
		return errors.New("this format numbers its words: give a symbol table with --words, or a file for one with --write-words")
	}
	w.wordsPath = tableBeside(cmp.Or(w.folder, w.output))
	return w.guard.checkFile(w.wordsPath, []format.Kind{format.SymbolTable})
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

func (w *latticeWriter) writeTranscripts(out io.Writer, l *lattice.Lattice) error {
	switch scores := w.scores(l); {
	case w.consensus:
		return w.writeResults(out, engine.Consensus(l, scores))
	case w.n > 0 && w.format == "mlf":
		_, err := out.Write(results.AppendMLFAlternatives(nil, l.ID, engine.NBest(l, scores, w.n)))
		return err
	case w.n > 0:
		return w.writeResults(out, engine.NBest(l, scores, w.n)...)
	default:
		return w.writeResults(out, engine.BestPath(l, scores))
	}
}

func (w *latticeWriter) writeResults(out io.Writer, utterances ...*engine.Utterance) (err error) {
	chosen, _ := results.Find(w.format)
	var data []byte
	for _, u := range utterances {
		if data, err = chosen.Append(data, u); err != nil {
			return err
		}
	}
	_, err = out.Write(data)
	return err
}
