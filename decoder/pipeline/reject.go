package pipeline

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/logistic"
	"github.com/lattent/lattent/lattice"
)

// Rejection says what to do with doubt, after Hazen, Seneff and Polifroni (2002). The zero value rejects no word.
type Rejection struct {
	// Threshold is the confidence below which a word becomes Rejected.
	Threshold float64
	// Soft lets a reject arc compete with each doubtful word, so that the language models have their say: a word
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

// reject replaces the doubtful words, and decides on each entity.
func (p *Pipeline) reject(u *Utterance, s *searched) error {
	r := p.config.Rejection
	if r.on() {
		rejected, err := p.doubtful(u, s)
		if err != nil {
			return err
		}
		s.listAlternatives(u, rejected)
		u.replace(rejected)
	}
	for i := range u.Entities {
		switch entity := &u.Entities[i]; {
		case slices.ContainsFunc(u.Words[entity.First:entity.Last+1], isRejected):
			entity.Decision = Reject
		case entity.Confidence >= *cmp.Or(r.AcceptFrom, new(DefaultAcceptFrom)):
			entity.Decision = Accept
		case entity.Confidence >= *cmp.Or(r.ConfirmFrom, new(DefaultConfirmFrom)):
			entity.Decision = Confirm
		default:
			entity.Decision = Reject
		}
	}
	return nil
}

func isRejected(word Word) bool { return word.Text == Rejected }

// doubtful says which words to reject.
func (p *Pipeline) doubtful(u *Utterance, s *searched) ([]bool, error) {
	r := p.config.Rejection
	if r.AcceptShare > 0 && s.goodness != nil {
		u.Rejected = *s.goodness < p.config.Model.confidence().Hazen.UtteranceThreshold(r.AcceptShare)
	} else if r.AcceptShare > 0 && len(u.Words) > 0 {
		if err := p.config.Check(); err != nil {
			return nil, err
		}
		model := s.judge.Utterances
		if model == nil || model.Good == nil {
			model = anyJudge(p.config.Model.confidence()).Utterances
		}
		u.Rejected = model.Goodness(u.confidences()) < model.Threshold(r.AcceptShare)
	}
	if r.Soft && r.Threshold > 0 && !u.Rejected && p.config.Model != nil && len(u.Words) > 0 {
		return p.compete(u)
	}
	rejected := make([]bool, len(u.Words))
	for i, word := range u.Words {
		rejected[i] = u.Rejected || word.Confidence < r.Threshold
	}
	return rejected, nil
}

// replace makes words Rejected. An entity keeps its type and its span.
func (u *Utterance) replace(rejected []bool) {
	for i, is := range rejected {
		if is {
			u.Words[i].Text = Rejected
		}
	}
	for i := range u.Entities {
		if entity := &u.Entities[i]; slices.Contains(rejected[entity.First:entity.Last+1], true) {
			entity.Text = strings.Join(texts(u.Words[entity.First:entity.Last+1]), " ")
		}
	}
}

// compete searches the words again with a reject arc beside each. That arc starts behind its word by the word's
// log-odds above the threshold. The entity model reads it as an unknown word, and is left only the context to judge by:
// the two words' scores out of context are taken off.
func (p *Pipeline) compete(u *Utterance) ([]bool, error) {
	var b lattice.Builder
	options := p.taggingOptions()
	options.EntityLM, options.Posteriors = contextWeight, false
	const margin = 1e-4
	threshold := logistic.Logit(p.config.Rejection.Threshold, margin)
	b.AddNode(math.NaN())
	for i, word := range u.Words {
		from, to := int32(i), b.AddNode(math.NaN())
		lead := logistic.Logit(word.Confidence, margin) - threshold + contextWeight*(p.unigram(Rejected)-p.unigram(word.Text))
		b.AddLink(lattice.Link{From: from, To: to, Word: b.Word(word.Text), Acoustic: float32(lead)})
		b.AddLink(lattice.Link{From: from, To: to, Word: b.Word(Rejected)})
	}
	l, err := b.Build(0, int32(len(u.Words)))
	if err != nil {
		return nil, err
	}
	result, err := p.joint.Decode(l, options)
	if err != nil {
		return nil, err
	}
	rejected := make([]bool, len(u.Words))
	for i, link := range result.Path {
		rejected[i] = l.Words[l.Links[link].Word] == Rejected
	}
	return rejected, nil
}

// contextWeight is the entity model's say against a word's confidence. It is small because that confidence has
// already heard the language models; on held-out lattices, more only rejects more right words.
const contextWeight = 0.1

func (p *Pipeline) unigram(word string) float64 {
	_, unigram, _ := p.config.Model.Entities.Lookup(word, nil)
	return float64(unigram)
}
