// Package pipeline does Lattent's main job: it turns a lattice into words and entities, with times and confidence.
//
// Start with [English] or [OpenModel], make a [Pipeline] with [New], and call [Pipeline.Decode] on lattices from
// package formats.
package pipeline

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

// A Config says what to decode with. In the zero value, each lattice's own scores choose its words.
type Config struct {
	// Model finds entities, and helps to choose the words.
	Model *Model
	// LM takes the place of the lattice's own LM scores.
	LM *lm.Model
	// KeepOwnLM is the share of the word LM's score that the lattice's own scores keep beside LM, from 0 to 1.
	KeepOwnLM float64
	// OldLM is the model that made the lattice. With it, LM takes the place of that model's scores alone, and the
	// rest of a Kaldi graph cost stays: pronunciations, silence and transitions.
	OldLM *lm.Model

	// Settings win over those of the lattice and the model, and the other three over the model's.
	Settings                                  lattice.Settings
	EntityWeight, EntityBias, EntityThreshold *float64
	// Beam is as in decoder.Options.
	Beam float64
	// MaxLinks limits a lattice that is expanded by an LM. Zero means DefaultMaxLinks.
	MaxLinks int
	// OneBest chooses the words by the recogniser's scores alone, and then tags them.
	OneBest bool
	// SkipConfidence saves the time of forward-backward where no threshold needs it. Confidences are then not to be used.
	SkipConfidence bool
	// KeepSearch fills in Utterance.Search.
	KeepSearch bool
}

// A Pipeline decodes one lattice at a time. Make one for each goroutine; they can share their models.
type Pipeline struct {
	config       Config
	joint, words *decoder.Decoder
}

// New returns a pipeline.
func New(config Config) *Pipeline {
	p := &Pipeline{config: config, words: decoder.New(decoder.Models{Words: config.LM})}
	if p.joint = p.words; config.Model != nil {
		p.joint = decoder.New(decoder.Models{Words: config.LM, Entities: config.Model.Entities})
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

func (p *Pipeline) decode(l *lattice.Lattice, flags lattice.Settings) (*Utterance, error) {
	search, weights := p.words, p.wordWeights(l, 1, flags, lattice.Settings{})
	threshold := 0.0
	onePath := len(l.Links) == l.NumNodes()-1
	if p.config.Model != nil && !p.config.OneBest && (!l.Transcript || !onePath) {
		search, weights, threshold = p.joint, p.jointWeights(l, flags), p.tuned(l).EntityThreshold
	}
	result, err := p.search(search, l, decoder.Options{Weights: weights, Beam: p.config.Beam}, threshold)
	if err != nil {
		return nil, err
	}
	tagged := !l.Transcript && search == p.joint && (p.config.Model == nil || p.config.Model.Tagger == nil)
	if !tagged {
		result.Entities = nil
	}
	u := NewUtterance(l, result)
	if p.config.KeepSearch {
		u.Search = &Search{l, result.Path, slices.Clone(result.Posteriors)}
	}
	if !tagged {
		err = p.tag(u, l)
	}
	return u, err
}

// search runs a decoder, and drops the entities that fall below the threshold.
func (p *Pipeline) search(d *decoder.Decoder, l *lattice.Lattice, options decoder.Options, tunedThreshold float64) (decoder.Result, error) {
	threshold := *cmp.Or(p.config.EntityThreshold, &tunedThreshold)
	options.Posteriors = !p.config.SkipConfidence || threshold > 0 || p.config.Model != nil && p.config.Model.Tagger != nil
	result, err := d.Decode(l, options)
	result.Entities = slices.DeleteFunc(result.Entities, func(entity decoder.Entity) bool { return entity.Confidence < threshold })
	return result, err
}

// wordWeights gives the recogniser's LM, wherever it comes from, a share of the LM score.
func (p *Pipeline) wordWeights(l *lattice.Lattice, share float64, flags, tuned lattice.Settings) decoder.Weights {
	stated := l.Header
	if scale := stated.Stated.LMScale; scale != nil && *scale == 0 && (p.config.LM != nil || share < 1) {
		stated.Stated.LMScale = nil // the lattice has switched off its own LM, not ours
	}
	weights := decoder.Weights{Scales: stated.Scales(flags, tuned)}
	weights.OwnLM *= share
	if p.config.LM == nil {
		return weights
	}
	weights.WordLM = weights.OwnLM * (1 - p.config.KeepOwnLM)
	if p.config.OldLM == nil {
		weights.OwnLM *= p.config.KeepOwnLM
	}
	return weights
}

// leastEntityWeight still lets the entity model tag the words that others choose.
const leastEntityWeight = 1e-3

func (p *Pipeline) tuned(l *lattice.Lattice) *Weights {
	if p.config.LM != nil {
		return &p.config.Model.Tuning.WithLM
	}
	return p.config.Model.Tuning.For(l.OwnLM())
}

func (p *Pipeline) jointWeights(l *lattice.Lattice, flags lattice.Settings) decoder.Weights {
	tuned := p.tuned(l)
	share := max(*cmp.Or(p.config.EntityWeight, &tuned.EntityWeight), leastEntityWeight)
	weights := p.wordWeights(l, 1-share, flags, tuned.settings())
	weights.EntityLM, weights.EntityBias = share, *cmp.Or(p.config.EntityBias, &tuned.EntityBias)
	return weights
}
