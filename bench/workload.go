package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strings"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/text/corpus"
	"github.com/lattent/lattent/internal/train"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/formats"
	"github.com/lattent/lattent/lattice/slf"
	"github.com/lattent/lattent/lm"
)

// A workload is lattices, in memory and as a folder of plain SLF files that sort in the same order.
type workload struct {
	name     string // of the folder
	lattices []*lattice.Lattice
	links    int
	seconds  float64
	scale    float64
	exact    []string // each lattice's best words under the LM
}

// key names a lattice in every file that is written for it.
func key(number int) string { return fmt.Sprintf("u%07d", number) }

func (s *speedRun) writeFile(name string, write func(io.Writer) error) error {
	file, err := os.Create(s.path(name))
	if err != nil {
		return err
	}
	buffered := bufio.NewWriter(file)
	return errors.Join(write(buffered), buffered.Flush(), file.Close())
}

func (s *speedRun) writeLM(name string, m *lm.Model) error {
	return s.writeFile(name, func(w io.Writer) error {
		_, err := m.WriteTo(w)
		return err
	})
}

func (s *speedRun) trainLM(order int) (*lm.Model, error) {
	counter, err := lm.NewCounter(order)
	if err != nil {
		return nil, err
	}
	for words := range train.Sentences([]string{s.textPath}, corpus.Options{Warn: warn}, func(fault error) { err = fault }) {
		counter.Add(words)
	}
	if err != nil {
		return nil, err
	}
	return counter.Estimate(lm.KneserNey)
}

func (s *speedRun) writeLattices(name, format string, options formats.Options, lattices ...*lattice.Lattice) error {
	writer, err := formats.NewWriter(format, options, lattice.Settings{})
	if err != nil {
		return err
	}
	return s.writeFile(name, func(w io.Writer) error {
		for _, l := range lattices {
			if err := writer.Write(w, l); err != nil {
				return err
			}
		}
		return nil
	})
}

// layOut copies each SLF file as the recogniser wrote it, and converts anything else.
func (s *speedRun) layOut(name, path string, options formats.Options) (*workload, error) {
	w := &workload{name: name}
	if err := os.Mkdir(s.path(name), 0o777); err != nil {
		return nil, err
	}
	for stream, err := range input.Walk(path) {
		if err != nil {
			return nil, err
		}
		data, err := io.ReadAll(stream)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", stream.Name, err)
		}
		first := len(w.lattices)
		for l, err := range formats.Read(bytes.NewReader(data), stream.Name, options) {
			if err != nil {
				return nil, err
			}
			w.lattices, w.links, w.seconds = append(w.lattices, l), w.links+len(l.Links), w.seconds+l.Duration()
		}
		for number := first; number < len(w.lattices); number++ {
			file := name + "/" + key(number) + ".slf"
			if len(w.lattices) == first+1 && slf.Detect(data) {
				err = os.WriteFile(s.path(file), data, 0o666)
			} else {
				err = s.writeLattices(file, "slf", formats.Options{}, w.lattices[number])
			}
			if err != nil {
				return nil, err
			}
		}
	}
	if len(w.lattices) == 0 {
		return nil, fmt.Errorf("%s holds no lattices", path)
	}
	w.scale = w.lattices[0].Scales(lattice.Settings{}, lattice.Settings{}).LMScale
	exact := engine.New(engine.Config{LM: s.lm, Settings: w.settings(), Beam: math.Inf(1), SkipConfidence: true})
	for _, l := range w.lattices {
		u, err := exact.Decode(l)
		if err != nil {
			return nil, err
		}
		w.exact = append(w.exact, strings.Join(u.Texts(), " "))
	}
	return w, nil
}

// settings are those that every peer can follow: one scale, and no penalties.
func (w *workload) settings() lattice.Settings {
	return lattice.Settings{LMScale: &w.scale, WordPenalty: new(0.0), SilencePenalty: new(0.0)}
}

// rescore returns the script that rescores some input with an LM.
func (w *workload) rescore(lmFile, arguments string) string {
	return lattent("rescore --lm %s --lm-scale %g --word-penalty 0 --silence-penalty 0 %s", lmFile, w.scale, arguments)
}

func (w *workload) describe() string {
	return fmt.Sprintf("%d lattices, %d links, %.2f hours", len(w.lattices), w.links, w.seconds/3600)
}

// bare returns the lattices with only what the search needs, which is the least work for a peer:
// no times, no LM scores, no unreachable nodes, and nulls for silence.
func (w *workload) bare() ([]*lattice.Lattice, error) {
	bare := make([]*lattice.Lattice, len(w.lattices))
	for number, l := range w.lattices {
		b := lattice.Builder{Header: lattice.Header{ID: key(number), Source: l.Source}}
		for range l.NumNodes() {
			b.AddNode(math.NaN())
		}
		for _, link := range l.Links {
			var word int32
			if l.Kinds[link.Word] == lattice.Word {
				word = b.Word(l.Words[link.Word])
			}
			b.AddLink(lattice.Link{From: link.From, To: link.To, Word: word, Acoustic: link.Acoustic})
		}
		var err error
		if bare[number], err = b.Build(0, l.End()); err != nil {
			return nil, err
		}
	}
	return bare, nil
}
