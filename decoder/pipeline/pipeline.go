// Package pipeline does Lattent's main job: it turns a lattice into words and entities, with times and confidence.
//
// Start with [English] or [OpenModel], make a [Pipeline] with [New], and call [Pipeline.Decode] on lattices from
// package formats.
package pipeline

import (
	"cmp"
	"fmt"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/decoder/names"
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
	// Sounds corrects the result where listed names sound like its words. RecoveryThreshold is the least
	// probability of such a name, in place of DefaultRecoveryThreshold.
	Sounds            *names.Matcher
	RecoveryThreshold *float64
	// Names are favoured in the search, and written as their list spells them.
	Names *Names

	// Settings win over those of the lattice and the model, and the other three over the model's.
	Settings                                  lattice.Settings
	EntityWeight, EntityBias, EntityThreshold *float64
	// Beam is as in decoder.Options.
	Beam float64
	// MaxLinks limits a lattice that is expanded by an LM. Zero means DefaultMaxLinks.
	MaxLinks int
	// OneBest chooses the words by the recogniser's scores alone, and then tags them.
	OneBest bool
	// Confidence is the method for the confidence of words. Empty means SVM.
	Confidence Method
	// ArcWeight takes the place of the model's weight for the scores of arcs in the search. Zero leaves them out.
	ArcWeight *float64
	// WordErrorCost is what an expected word error costs, in expected entities, where a combined model would change
	// the words for an entity's sake. Nil means DefaultWordErrorCost.
	WordErrorCost *float64
	Rejection     Rejection
	// SkipConfidence saves the time of forward-backward where no threshold needs it. Confidences are then not to be used.
	SkipConfidence bool
	// KeepSearch fills in Utterance.Search.
	KeepSearch bool
}

// A Pipeline decodes one lattice at a time. Make one for each goroutine; they can share their models.
type Pipeline struct {
	config       Config
	joint, words *decoder.Decoder
	finder       *names.Finder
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
	p.spellNames(u)
	return u, err
}

// read gives the words of a search's result their confidence, and finds their entities.
func (p *Pipeline) read(s *searched) (*Utterance, error) {
	u := s.utterance()
	if p.config.KeepSearch {
		u.Search = s.keep(p.config.LM)
	}
	p.judgeWords(u, s)
	if !p.weighedEntities(s) || p.config.Model.Tagger != nil {
		u.Entities = nil
		if err := p.tag(u, s); err != nil {
			return nil, err
		}
	}
	p.typeNames(u)
	p.chooseEntities(u, s)
	return u, nil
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

// source returns where a lattice's word LM scores come from.
func (p *Pipeline) source(l *lattice.Lattice) lattice.LMSource {
	if p.config.LM != nil {
		return lattice.StatedLM
	}
	return l.OwnLM()
}

func (p *Pipeline) tuned(l *lattice.Lattice) *Weights { return p.config.Model.Tuning.For(p.source(l)) }

// jointWeights gives the entity model a share, trust, of its weight.
func (p *Pipeline) jointWeights(l *lattice.Lattice, trust float64, flags lattice.Settings) decoder.Weights {
	tuned := p.tuned(l)
	share := max(trust**cmp.Or(p.config.EntityWeight, &tuned.EntityWeight), leastEntityWeight)
	weights := p.wordWeights(l, 1-share, flags, tuned.settings())
	weights.EntityLM, weights.EntityBias = share, *cmp.Or(p.config.EntityBias, &tuned.EntityBias)
	return weights
}
