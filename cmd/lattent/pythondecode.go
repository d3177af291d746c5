package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/format"
	"github.com/lattent/lattent/internal/format/frames"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/text"
)

// Each of these calls uses a decoder, and returns a list of what it has decoded.

type decodeArgs struct {
	extras
	Text    string
	Paths   []string
	SkipBad bool `json:"skip_bad"`
}

// decodeScores takes a .npy file as its data.
func decodeScores(r *request, args decodeArgs) (any, error) {
	d := r.objects[0].(*pythonDecoder)
	stream, err := input.NewStream(bytes.NewReader(r.data), "scores")
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	options := d.options.Frames.Options
	options.Whole = true
	var searches []format.Sequence
	for u, err := range frames.Read(stream, options) {
		if err != nil {
			return nil, err
		}
		searches = append(searches, func(yield func(*lattice.Lattice, error) bool) {
			defer u.Release()
			yield(d.options.Frames.Search(u))
		})
	}
	return d.decodeAll(slices.Values(searches), min(d.jobs, len(searches)), args)
}

func decodeText(r *request, args decodeArgs) (any, error) {
	d := r.objects[0].(*pythonDecoder)
	line := norm.NFC.String(strings.Join(strings.Fields(args.Text), " "))
	l, err := text.NewReader(strings.NewReader(line), "text").Read()
	if errors.Is(err, io.EOF) {
		l, err = text.Sentence("text", nil)
	}
	if err != nil {
		return nil, err
	}
	l.Language = d.options.Language
	only := func(yield func(*lattice.Lattice, error) bool) { yield(l, nil) }
	return d.decodeAll(slices.Values([]format.Sequence{only}), 1, args)
}

func decodeFiles(r *request, args decodeArgs) (any, error) {
	d := r.objects[0].(*pythonDecoder)
	options := d.options
	options.DistinctIDs = true
	return d.decodeAll(format.Shares(args.Paths, options), d.jobs, args)
}

func (d *pythonDecoder) decodeAll(shares iter.Seq[format.Sequence], jobs int, args decodeArgs) (any, error) {
	var failure error
	products := func(yield func(product) bool) {
		work := func(l *lattice.Lattice) (product, error) { return d.decode(l, args.extras) }
		for p, err := range format.Process(shares, jobs, stateless(work)) {
			switch {
			case err != nil && args.SkipBad:
				d.options.Warn(err.Error())
			case err != nil:
				failure = err
				return
			case !yield(p):
				return
			}
		}
	}
	found := []json.RawMessage{}
	for p := range byRecording(products, engine.NewReconciler(&d.search.Config, d.linker)) {
		var encoded bytes.Buffer
		if err := p.write(&encoded); err != nil {
			return nil, err
		}
		found = append(found, encoded.Bytes())
	}
	return found, failure
}

// decoded is one utterance, as the Python package reads it.
type decoded struct {
	Text      string          `json:"text"`
	Utterance json.RawMessage `json:"utterance"`
	NBest     []ranked        `json:"nbest,omitempty"`
	Lattice   *pythonLattice  `json:"lattice,omitempty"`
}

func (d *pythonDecoder) decode(l *lattice.Lattice, wanted extras) (product, error) {
	e := d.engines.Get().(*engine.Engine)
	h, err := e.Decode(l)
	if err != nil {
		return product{}, err
	}
	u, rescored := new(h.Utterance), l
	if wanted != (extras{}) && d.search.Words() != nil {
		if rescored, err = e.Rescore(l); err != nil {
			return product{}, err
		}
	}
	d.engines.Put(e) // but not after a panic, which leaves its state unknown

	var found decoded
	if err := wanted.add(&found, rescored, d.search.Settings); err != nil {
		return product{}, fmt.Errorf("%s: %w", l.Source, err)
	}
	made := product{write: func(w io.Writer) (err error) {
		jsonl, _ := resultFormat("jsonl")
		found.Text = engine.Join(u.Words)
		if found.Utterance, err = jsonl.Append(nil, u); err != nil {
			return err
		}
		return json.NewEncoder(w).Encode(found)
	}}
	if d.linker != nil {
		made.part = partOf(l, u)
	}
	if made.part == nil {
		engine.NewReconciler(&d.search.Config, d.linker).Reconcile([]*engine.Utterance{u}, false)
	}
	return made, nil
}
