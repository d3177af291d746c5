package engine

import (
	"cmp"
	"math"
	"slices"

	"github.com/lattent/lattent/internal/ml/logistic"
	"github.com/lattent/lattent/internal/model/confidence"
	"github.com/lattent/lattent/lattice"
)

// Rejection says what to do with words of low confidence, after Hazen, Seneff and Polifroni (2002). The zero value rejects no word.
type Rejection struct {
	// Threshold is the confidence below which a word becomes Rejected.
	Threshold float64
	// Soft lets a reject arc compete with each doubtful word, so that the language models count too: a word
	// that suits its context can stay though it is under the threshold, and one that does not can go though it is over.
	Soft bool
	// AcceptShare, if it is above zero, rejects whole utterances at the threshold that accepted this share of the good
	// ones in training.
	AcceptShare float64
	// AcceptFrom and ConfirmFrom are the least confidences of an entity for those decisions.
	// Nil means DefaultAcceptFrom and DefaultConfirmFrom.
	AcceptFrom, ConfirmFrom *float64
}

// A Decision is what a dialogue should do about an entity.
type Decision string

// The decisions.
const (
	Accept  Decision = "accept"
	Confirm Decision = "confirm" // ask whether it is right
	Reject  Decision = "reject"  // ask again
)

// By default an entity is accepted if it is right four times in five, and asked for again if it is more likely wrong.
const (
	DefaultAcceptFrom  = 0.8
	DefaultConfirmFrom = 0.5
)

func (r Rejection) on() bool { return r.Threshold > 0 || r.AcceptShare > 0 }

// decide says what a dialogue should do about each entity.
func (r Rejection) decide(h Hypothesis) (Hypothesis, error) {
	h.Entities = slices.Clone(h.Entities)
	for i, entity := range h.Entities {
		h.Entities[i].Decision = r.decision(entity, h.Words)
	}
	return h, nil
}

func (r Rejection) decision(entity Entity, words []Word) Decision {
	switch {
	case slices.ContainsFunc(words[entity.First:entity.Last+1], func(word Word) bool { return word.Text == Rejected }):
		return Reject
	case entity.Confidence >= *cmp.Or(r.AcceptFrom, new(DefaultAcceptFrom)):
		return Accept
	case entity.Confidence >= *cmp.Or(r.ConfirmFrom, new(DefaultConfirmFrom)):
		return Confirm
	}
	return Reject
}

// rejecting is the stage that replaces doubtful words.
type rejecting struct {
	Rejection
	unlearned  error // if utterances are to be rejected, and the model cannot
	hazen      *confidence.Hazen
	utterances *confidence.UtteranceModel
	soft       *textSearch // or nil
}

func (e *Engine) rejection(k kind) rejecting {
	c := &e.config
	s := rejecting{Rejection: c.Rejection, unlearned: c.Check(), utterances: k.learned.Utterances}
	if c.Model == nil {
		return s
	}
	if c.Model.Confidence != nil {
		s.hazen = c.Model.Confidence.Hazen
	}
	if s.utterances == nil || s.utterances.Good == nil {
		s.utterances = anyLatticeModel(c.Model.Confidence).Utterances
	}
	if s.Soft && s.Threshold > 0 {
		s.soft = new(e.textSearch())
	}
	return s
}

func (s rejecting) run(h Hypothesis) (_ Hypothesis, err error) {
	switch {
	case s.AcceptShare > 0 && h.goodness != nil:
		h.Rejected = *h.goodness < s.hazen.UtteranceThreshold(s.AcceptShare)
	case s.AcceptShare > 0 && len(h.Words) > 0 && s.unlearned != nil:
		return h, s.unlearned
	case s.AcceptShare > 0 && len(h.Words) > 0:
		h.Rejected = s.utterances.Goodness(h.Confidences()) < s.utterances.Threshold(s.AcceptShare)
	}
	rejected := ofEach(h.Words, func(word *Word) bool { return h.Rejected || word.Confidence < s.Threshold })
	if s.soft != nil && !h.Rejected && len(h.Words) > 0 {
		if rejected, err = s.compete(h.Words); err != nil {
			return h, err
		}
	}
	rivals := h.rivals()
	h.Words, h.Entities = slices.Clone(h.Words), slices.Clone(h.Entities)
	for i, word := range h.Words {
		if rejected[i] {
			h.Words[i].Text, h.Words[i].Alternatives = Rejected, alternatives(word, rivals[i])
		}
	}
	for i, entity := range h.Entities { // an entity keeps its type and its span
		if slices.Contains(rejected[entity.First:entity.Last+1], true) {
			h.Entities[i].Text = Join(h.Words[entity.First : entity.Last+1])
		}
	}
	return h, nil
}

// compete searches the words again with a reject arc beside each. That arc starts behind its word by the word's
// log-odds above the threshold. The entity model reads it as an unknown word, and scores only its context:
// the two words' scores out of context are taken off.
func (s rejecting) compete(words []Word) ([]bool, error) {
	const margin = 1e-4
	unigram := func(word string) float64 {
		_, score, _ := s.soft.model.Entities.Lookup(word, nil)
		return float64(score)
	}
	var b lattice.Builder
	b.AddNode(math.NaN())
	for i, word := range words {
		from, to := int32(i), b.AddNode(math.NaN())
		b.AddLink(lattice.Link{From: from, To: to, Word: b.Word(word.Text)})
		b.AddLink(lattice.Link{From: from, To: to, Word: b.Word(Rejected)})
	}
	l, err := b.Build(0, int32(len(words)))
	if err != nil {
		return nil, err
	}
	leads := make([]float64, len(l.Links))
	for i, link := range l.Links {
		if word := words[link.From]; l.Words[link.Word] != Rejected {
			leads[i] = logistic.Logit(word.Confidence, margin) - logistic.Logit(s.Threshold, margin) + contextWeight*(unigram(Rejected)-unigram(word.Text))
		}
	}
	options := s.soft.options
	options.EntityLM, options.Posteriors = contextWeight, false
	result, err := s.soft.decoder.DecodeWith(l, leads, options)
	rejected := make([]bool, len(words))
	for i, link := range result.Path {
		rejected[i] = l.Words[l.Links[link].Word] == Rejected
	}
	return rejected, err
}

// contextWeight is the entity model's say against a word's confidence. It is small because that confidence has
// already used the language models; on held-out lattices, more only rejects more right words.
const contextWeight = 0.1
