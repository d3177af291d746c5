// Package engine turns lattices into words and entities, by a row of stages.
//
// A stage takes a [Hypothesis] and returns a new one. It changes nothing that it is given, reads no file or flag, and
// calls no other stage. [Engine.decode] runs them in order, and row.go chooses those that suit a model and a lattice.
package engine

import (
	"cmp"
	"fmt"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/internal/model/recovery"
	"github.com/lattent/lattent/lattice"
)

// An Engine works on one goroutine. Several can share their models.
type Engine struct {
	config Config
	// Decoders keep their memory from one lattice to the next.
	decoders  map[decoder.Models]*decoder.Decoder
	explainer decoder.Explainer
	finder    *recovery.Finder
}

// New returns an engine.
func New(config Config) *Engine {
	return &Engine{config: config, decoders: map[decoder.Models]*decoder.Decoder{}}
}

// decode is the whole job, for utterances that are tagged together.
func (e *Engine) decode(lattices []*lattice.Lattice, settings lattice.Settings) []Hypothesis {
	batch, rows := make([]Hypothesis, len(lattices)), make([]row, len(lattices))
	for i, l := range lattices {
		r := e.chooseRow(l, settings)
		rows[i], batch[i] = r, r.search.run(l).then(r.rescoreArcs, r.wordConfidence, r.hazenConfidence, r.normalise)
	}
	batch = propose(e.proposer(), batch, rows)
	for i, r := range rows {
		batch[i] = batch[i].then(r.applyList, r.chooseEntities, r.recoverNames, r.utteranceConfidence, r.reject, r.decide, r.spellNames)
	}
	return batch
}

// A stage is one step of the work on an utterance.
type stage func(Hypothesis) (Hypothesis, error)

// then runs stages in turn until one fails. It passes over those that are nil.
func (h Hypothesis) then(stages ...stage) Hypothesis {
	for _, next := range stages {
		if next == nil || h.Err != nil {
			continue
		}
		after, err := next(h)
		h = after
		h.Err = err
	}
	return h
}

// Decode finds the words and entities of a lattice.
func (e *Engine) Decode(l *lattice.Lattice) (*Hypothesis, error) {
	found, err := e.Sweep(l, []lattice.Settings{e.config.Settings})
	if err != nil {
		return nil, err
	}
	return found[0], nil
}

// Sweep is Decode under each of several settings, in place of those of the Config.
func (e *Engine) Sweep(l *lattice.Lattice, settings []lattice.Settings) ([]*Hypothesis, error) {
	searched, err := e.withoutOldLM(l)
	if err != nil {
		return nil, withSource(l, err)
	}
	if len(settings) > 1 && e.config.isExactRescoring() {
		if found, ok := e.sweepExpanded(searched, settings); ok {
			return found, nil
		}
	}
	found := make([]*Hypothesis, len(settings))
	for i, each := range settings {
		h := e.decodeAnyLength(searched, each)
		if h.Err != nil {
			return nil, withSource(l, e.config.Grammar.Explain(h.Err, l))
		}
		found[i] = &h
	}
	return found, nil
}

func (e *Engine) decodeOne(l *lattice.Lattice, settings lattice.Settings) Hypothesis {
	return e.decode([]*lattice.Lattice{l}, settings)[0]
}

func withSource(l *lattice.Lattice, err error) error {
	return fmt.Errorf("%s: %w", cmp.Or(l.Source, l.ID), err)
}

func (e *Engine) decoder(models decoder.Models) *decoder.Decoder {
	if e.decoders[models] == nil {
		e.decoders[models] = decoder.New(models)
	}
	return e.decoders[models]
}
