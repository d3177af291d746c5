package engine

import (
	"cmp"
	"math"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/internal/model/confidence"
	"github.com/lattent/lattent/lattice"
)

// A row is the stages for one lattice. Any that is nil is left out.
type row struct {
	search                                                  search
	rescoreArcs, wordConfidence, hazenConfidence, normalise stage
	tag                                                     bool // the entities come from the Proposer, and not from the search
	applyList, chooseEntities, recoverNames                 stage
	utteranceConfidence, reject, decide, spellNames         stage
}

// A kind is what decides the row of a lattice.
type kind struct {
	*lattice.Lattice
	joint   bool // the entity model helps to choose the words
	foreign bool // it would, but does not know the language
	// learned is the confidence that was learned from such lattices, or noConfidence.
	learned *confidence.LatticeModel
}

// isJointLattice reports whether the joint search chooses among a recogniser's own paths.
func (k kind) isJointLattice() bool { return k.joint && !k.Transcript }

func (c *Config) kindOf(l *lattice.Lattice) kind {
	k := kind{Lattice: l, learned: c.latticeModel(l)}
	k.joint = c.Model != nil && !c.OneBest && !l.Written && (!l.Transcript || !hasOnePath(l))
	if k.joint && !c.ForTraining && isForeign(l, c.Model) {
		k.joint, k.foreign = false, true
	}
	return k
}

func hasOnePath(l *lattice.Lattice) bool { return len(l.Links) == l.NumNodes()-1 }

func (e *Engine) chooseRow(l *lattice.Lattice, settings lattice.Settings) row {
	c, k := &e.config, e.config.kindOf(l)
	r := row{search: e.chooseSearch(k, settings), utteranceConfidence: utteranceConfidence(k.learned.Utterances), decide: c.Rejection.decide}
	rescorer, lacked := c.chooseRescorer(k)
	if rescorer != nil || c.KeepSearch && lacked == otherLattices && k.learned.Arcs == nil && confidence.ConditionsOf(l, c.Words() != nil).Times {
		r.search.explainer = &e.explainer
	}
	if rescorer != nil {
		r.rescoreArcs = e.arcRescoring(rescorer, c.rescoring(k)).run
	}
	r.wordConfidence, r.hazenConfidence = c.chooseWordConfidence(k, rescorer != nil, lacked)
	r.tag = c.Model != nil && (c.Model.Tagger != nil || !c.searchFindsEntities(k))
	if r.tag {
		r.normalise = normalising{c.Model, c.Words()}.run
	} else if c.Model == nil && c.Words() != nil {
		r.normalise = normalising{nil, c.Words()}.recount
	}
	if c.Model != nil {
		r.chooseEntities = entityChoice{c.Model.Types(), c.chooseEntityScorer(k), c.EntityThreshold}.run
	}
	if c.Names.areExpected() {
		listed := listedNames{c.Names, e.decoder(c.models()), c.Model, c.Words()}
		r.spellNames = listed.spell
		if c.Model != nil {
			r.applyList = listed.apply
		}
	}
	if c.Names.bySound() {
		r.recoverNames = e.recovery().run
	}
	if c.Rejection.on() {
		r.reject = e.rejection(k).run
	}
	return r
}

func (e *Engine) chooseSearch(k kind, settings lattice.Settings) search {
	c := &e.config
	s := search{foreign: k.foreign, keepPosteriors: c.KeepSearch || c.Names.bySound() || c.Rejection.on() || c.method() == Hazen}
	s.options = decoder.Options{Beam: cmp.Or(c.Beam, c.defaultBeam(k)), Posteriors: s.keepPosteriors || !c.SkipConfidence || c.Model != nil}
	s.firstChoice = k.Written && (c.Words() == nil || c.Model != nil && hasOnePath(k.Lattice))
	models := c.models()
	if k.joint {
		s.options.Weights = c.jointWeights(k.Lattice, 1, settings)
	} else {
		s.options.Weights, models.Entities = c.wordWeights(k.Lattice, 1, settings, lattice.Settings{}), nil
		if c.Model != nil && !k.foreign {
			models.Names = nil
		}
	}
	s.decoder = e.decoder(models)
	if k.isJointLattice() {
		s.joint, s.keepEntities, s.fit = true, c.Model.Method == Combined || c.Model.network() != nil, e.domainFit(k, settings)
		s.keepPosteriors = s.keepPosteriors || c.Model.network() != nil
	}
	return s
}

// defaultBeam is wider where the look-ahead is poor. Once an old LM is taken out, the lattice's own scores swing from
// word to word by as much as that LM's did. A grammar's dead ends cannot be foreseen at all. A small lattice is
// searched exactly in next to no time.
func (c *Config) defaultBeam(k kind) float64 {
	const smallLattice = 250 // links
	swapsLM := c.oldWords() != nil && c.Words() != nil
	switch {
	case !k.joint && (swapsLM || c.hasStrictGrammar() || len(k.Links) <= smallLattice):
		return math.Inf(1)
	case swapsLM || c.hasStrictGrammar():
		return 2 * decoder.DefaultBeam
	}
	return decoder.DefaultBeam
}

// searchFindsEntities reports whether the search's own entities can be trusted. If not, its words are tagged as text is.
func (c *Config) searchFindsEntities(k kind) bool {
	const leastWeight = 0.35 // under it, the posteriors of entities are so flat that none would pass a threshold
	return k.isJointLattice() && (c.EntityWeight == nil || *c.EntityWeight >= min(leastWeight, c.tuned(k.Lattice).EntityWeight))
}
