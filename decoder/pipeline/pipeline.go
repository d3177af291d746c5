// Package pipeline does Lattent's main job: it turns a lattice into words and entities, with times and confidence.
//
// Start with [English] or [OpenModel], make a [Pipeline] with [New], and call [Pipeline.Decode] on lattices from
// package formats.
package pipeline

import (
	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/lattice"
)

// A Pipeline decodes one lattice at a time. Make one for each goroutine; they can share their models.
type Pipeline struct {
	config     Config
	model      *engine.Model
	engine     *engine.Engine
	reconciler *engine.Reconciler
}

// New returns a pipeline.
func New(config Config) *Pipeline {
	converted := config.internal()
	return &Pipeline{config, converted.Model, engine.New(converted), engine.NewReconciler(&converted, converted.Linker())}
}

// Decode finds the words and entities of a lattice.
func (p *Pipeline) Decode(l *lattice.Lattice) (*Utterance, error) {
	found, err := p.Sweep(l, []lattice.Settings{p.config.Settings})
	if err != nil {
		return nil, err
	}
	return found[0], nil
}

// Sweep is Decode under each of several settings, in place of those of the Config.
func (p *Pipeline) Sweep(l *lattice.Lattice, settings []lattice.Settings) ([]*Utterance, error) {
	found, err := p.sweep(l, settings)
	return convertAll(found, func(h *engine.Hypothesis) *Utterance { return p.finish([]*engine.Hypothesis{h})[0] }), err
}

// DecodeRecording is Decode for all the lattices of a recording, in order. A name that is clear once is then found
// everywhere, with one type and one Name.
func (p *Pipeline) DecodeRecording(lattices []*lattice.Lattice) ([]*Utterance, error) {
	var recording []*engine.Hypothesis
	for _, l := range lattices {
		found, err := p.sweep(l, []lattice.Settings{p.config.Settings})
		if err != nil {
			return nil, err
		}
		recording = append(recording, found[0])
	}
	return p.finish(recording), nil
}

func (p *Pipeline) sweep(l *lattice.Lattice, settings []lattice.Settings) ([]*engine.Hypothesis, error) {
	if p.model != nil {
		*p.model = *p.config.Model.internal() // the caller may have changed its Tuning
	}
	return p.engine.Sweep(l, settings)
}

func (p *Pipeline) finish(recording []*engine.Hypothesis) []*Utterance {
	p.reconciler.Reconcile(convertAll(recording, func(h *engine.Hypothesis) *engine.Utterance { return &h.Utterance }), false)
	return convertAll(recording, func(h *engine.Hypothesis) *Utterance {
		u := newUtterance(h.Utterance)
		if p.config.KeepSearch {
			u.Search = &Search{h.Search.Lattice, h.Search.Path, h.Search.Posteriors, h.Search.Options.Scales}
		}
		return u
	})
}

// Rescore returns the lattice with the scores of the configured LM on its links, expanded as far as the LM needs.
// It states the scale and penalties that Decode would use. With a Beam, it holds only the links of paths
// that are within the beam of the best after rescoring, and whose posterior is at least 1e-7.
func (p *Pipeline) Rescore(l *lattice.Lattice) (*lattice.Lattice, error) { return p.engine.Rescore(l) }

func convertAll[From, To any](all []From, convert func(From) To) []To {
	if all == nil {
		return nil
	}
	converted := make([]To, len(all))
	for i, each := range all {
		converted[i] = convert(each)
	}
	return converted
}
