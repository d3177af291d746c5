package engine

import (
	"math"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/text/spoken"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

// An entity model should have most of the weight for speech like its corpus, and harms other speech if it has that much.
// Where it scores the chosen words much worse than the recogniser's LM does, the search runs again with this share
// of its weight.
const poorFitShare = 0.5

// A domainFit tells speech that is unlike the entity model's corpus.
type domainFit struct {
	lm       lm.Grammar       // or nil, for the lattice's own scores
	unlisted *decoder.Decoder // if the search has names, the same without them
	least    *float64
	weights  decoder.Weights // to search again with
}

// domainFit returns nil unless one LM has stated scores for the words.
func (e *Engine) domainFit(k kind, settings lattice.Settings) *domainFit {
	c := &e.config
	if c.source(k.Lattice) != lattice.StatedLM || c.KeepOwnLM > 0 || c.oldWords() != nil {
		return nil
	}
	f := &domainFit{lm: c.Words(), weights: c.jointWeights(k.Lattice, poorFitShare, settings)}
	if c.EntityWeight == nil {
		f.least = c.tuned(k.Lattice).LeastFit
	}
	if c.Names != nil {
		models := c.models()
		models.Names = nil
		f.unlisted = e.decoder(models)
	}
	return f
}

// measure returns by how much the entity model's score for the chosen words is above the recogniser's LM's, for each
// word. It returns nil if that cannot be found.
func (f *domainFit) measure(l *lattice.Lattice, result decoder.Result, options decoder.Options) *float64 {
	path, w := l.Only(result.Path), options.Weights
	entity, words := result.Score, 0.0
	if f.unlisted != nil { // the names' bonuses are no part of the fit
		again, err := f.unlisted.Decode(path, decoder.Options{Weights: w, Beam: options.Beam})
		if err != nil {
			return nil
		}
		entity = again.Score
	}
	for i, score := range path.Scores(w.Scales, nil) {
		entity, words = entity-score, words+float64(path.Links[i].LM)
	}
	if f.lm != nil {
		words = sentenceScore(f.lm, l.Spoken(result.Path))
	}
	entity = (entity - w.WordLM*words) / w.EntityLM
	return new((entity - words) / float64(len(result.Words)+1))
}

// sentenceScore scores an unknown word as <unk>, as lm.Model.Score does.
func sentenceScore(model lm.Grammar, words []string) (total float64) {
	scorer := model.NewScorer()
	state := scorer.Start()
	for _, word := range words {
		reading, _ := model.Lookup(word)
		if score, next := scorer.Step(state, reading.Label); !math.IsInf(float64(score), -1) {
			total, state = total+float64(score), next
		}
	}
	end, _ := scorer.Step(state, fst.Final)
	return total + float64(end)
}

func (f *domainFit) isPoor(fit *float64) bool { return fit != nil && f.least != nil && *fit < *f.least }

// isForeign reports whether a lattice is in a language that the model does not know. It would then choose whatever
// happens to be spelt like a word of its own. Those are mostly rare words, whereas in its own language a quarter of
// a lattice's words are common ones, however odd the subject.
func isForeign(l *lattice.Lattice, model *Model) bool {
	const (
		fewestUnknown           = 2
		knownShare, commonShare = 0.7, 0.25
		commonScore             = -9   // one word in 8,000
		enough                  = 24   // known words, to spare the look-up of the rest
		leastVocabulary         = 5000 // a smaller model lacks most words of its own language too
	)
	if model.Entities.VocabularySize() < leastVocabulary {
		return false
	}
	var known []string
	words := 0
	for word, text := range l.Words {
		if l.Kinds[word] != lattice.Word {
			continue
		} else if words == enough && len(known) >= enough-1 {
			return false
		}
		words++
		if model.Entities.Knows(text) {
			known = append(known, text)
		} else if _, core, _ := spoken.Trim(text); core != text && model.Entities.Knows(core) {
			known = append(known, core)
		}
	}
	if words-len(known) < fewestUnknown || float64(len(known)) >= knownShare*float64(words) {
		return false
	}
	common := 0
	for _, text := range known {
		if _, unigram, _ := model.Entities.Lookup(text, nil); unigram > commonScore {
			common++
		}
	}
	return float64(common) < commonShare*float64(words)
}
