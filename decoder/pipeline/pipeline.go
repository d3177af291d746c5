// Package pipeline does Lattent's main job: it turns a lattice into words and entities, with times and confidence.
//
// Start with [English] or [OpenModel], make a [Pipeline] with [New], and call [Pipeline.Decode] on lattices from
// package formats.
package pipeline

import (
	"cmp"
	"fmt"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/internal/private"
	"github.com/lattent/lattent/internal/recovery"
	"github.com/lattent/lattent/lattice"
)

// A Pipeline decodes one lattice at a time. Make one for each goroutine; they can share their models.
type Pipeline struct {
	config       Config
	joint, words *decoder.Decoder
	finder       *recovery.Finder
	explainer    decoder.Explainer
	types        []string
}

// New returns a pipeline.
func New(config Config) *Pipeline {
	p := &Pipeline{config: config, words: decoder.New(decoder.Models{Words: config.LM})}
	if config.Model == nil && config.Names != nil {
		p.words = decoder.New(decoder.Models{Words: config.LM, Names: config.Names.compiled})
	}
	if p.joint = p.words; config.Model != nil {
		p.joint = decoder.New(decoder.Models{Words: config.LM, Entities: config.Model.Entities, Names: config.Names.forSearch()})
		p.types = config.Model.Types()
	}
	return p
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
	searched, err := p.withoutOldLM(l)
	found := make([]*Utterance, len(settings))
	for i := 0; i < len(settings) && err == nil; i++ {
		found[i], err = p.decode(searched, settings[i])
	}
	if err != nil {
		return nil, placed(l, err)
	}
	return found, nil
}

func placed(l *lattice.Lattice, err error) error {
	return fmt.Errorf("%s: %w", cmp.Or(l.Source, l.ID), err)
}

// decode runs the stages in turn.
func (p *Pipeline) decode(l *lattice.Lattice, flags lattice.Settings) (*Utterance, error) {
	s, err := p.search(l, flags)
	if err != nil {
		return nil, err
	}
	u, err := p.read(s)
	if err == nil && s.arcs != nil && p.combined() && s.rescoring.Weight > 0 {
		u, err = p.reconsider(u, s)
	}
	if err != nil {
		return nil, err
	}
	p.recoverNames(u, s)
	u.Confidence = s.judge.Utterances.Confidence(u.confidences())
	err = p.reject(u, s)
	if p.spellNames(u); u.Search != nil {
		private.Of(u.Search).Heard = u.heardIn(s)
	}
	return u, err
}

// read gives the words of a search's result their confidence, and finds their entities.
func (p *Pipeline) read(s *searched) (*Utterance, error) {
	u := s.utterance()
	if p.config.KeepSearch {
		u.Search = s.keep(p.config.LM)
	}
	p.judgeWords(u, s)
	if !p.weighedEntities(s) || p.config.Model.tagger() != nil {
		u.Entities = nil
		if err := p.tag(u, s); err != nil {
			return nil, err
		}
	}
	p.typeNames(u)
	p.chooseEntities(u, s)
	return u, nil
}
