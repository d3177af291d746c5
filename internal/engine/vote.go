package engine

import (
	"strings"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/internal/model/tagger"
	"github.com/lattent/lattent/internal/text/spoken"
	"github.com/lattent/lattent/lattice"
)

// Combined is the Method of a Model whose joint search and CRF both vote on each entity.
const Combined = "combined"

// A spanner gives every span whose probability is at least least, as a CRF can.
type spanner interface {
	Spans(text tagger.Text, bias, least float64) []tagger.Entity
	SpansAsWritten(text tagger.Text, bias, least float64) ([]tagger.Entity, bool)
}

// leastVote is the probability below which an entity is not worth weighing.
const leastVote = 0.02

// voting proposes every entity that the joint model or the CRF finds likely, with the probability that each gives it.
type voting struct {
	joint     textSearch
	crf       spanner
	tunedBias float64 // of the joint model; the CRF gets only what the user adds to it
}

func (s voting) run(h Hypothesis) (Hypothesis, error) {
	places := map[Candidate]int{}
	vote := func(entityType string, first, last int, joint, tagged float64) {
		span := Candidate{Type: entityType, First: h.Spoken[first].Source, Last: h.Spoken[last].Source}
		at, seen := places[span]
		if !seen {
			at, places[span] = len(h.Candidates), len(h.Candidates)
			span.Lattice = h.Search.entities.posterior(entityType, h.Words[span.First:span.Last+1])
			h.Candidates = append(h.Candidates, s.joint.model.withText(span, h.Words))
		}
		c := &h.Candidates[at]
		c.Joint, c.Tagged = max(c.Joint, joint), max(c.Tagged, tagged)
	}
	text, bias := h.taggerText(), s.joint.options.EntityBias-s.tunedBias
	if h.Search.Lattice.Transcript {
		text.Gaps = spoken.Gaps(h.Texts(), h.Spoken)
	}
	// The joint model cannot see capitals and punctuation, so where they are used the CRF casts both votes.
	if tagged, asWritten := s.crf.SpansAsWritten(text, bias, leastVote); asWritten {
		for _, found := range tagged {
			vote(found.Type, found.Start, found.End-1, found.Confidence, found.Confidence)
		}
		return h, nil
	}
	result, err := s.joint.decode(&h)
	if err != nil {
		return h, err
	}
	for _, found := range s.joint.decoder.Candidates(result, leastVote) {
		vote(found.Type, int(found.Links[0]), int(found.Links[len(found.Links)-1]), found.Posterior, 0)
	}
	for _, found := range s.crf.Spans(text, bias, leastVote) {
		vote(found.Type, found.Start, found.End-1, 0, found.Confidence)
	}
	return h, nil
}

// latticeEntities are those of all the paths of the first search.
type latticeEntities struct {
	lattice   *lattice.Lattice
	positions []float64
	byName    map[[2]string][]decoder.Candidate // by type and words
}

func newLatticeEntities(l *lattice.Lattice, all []decoder.Candidate) latticeEntities {
	e := latticeEntities{l, l.Positions(), map[[2]string][]decoder.Candidate{}}
	for _, found := range all {
		name := [2]string{found.Type, strings.Join(l.Spoken(found.Links), " ")}
		e.byName[name] = append(e.byName[name], found)
	}
	return e
}

// posterior sums the entities that have a type and some words, at about the time of those words.
func (e latticeEntities) posterior(entityType string, words []Word) (sum float64) {
	for _, found := range e.byName[[2]string{entityType, Join(words)}] {
		start, end := e.span(words[0].Link, words[len(words)-1].Link)
		if from, to := e.span(found.Links[0], found.Links[len(found.Links)-1]); from < end && start < to {
			sum += found.Posterior
		}
	}
	return min(sum, 1)
}

func (e latticeEntities) span(first, last int32) (start, end float64) {
	return e.positions[e.lattice.Links[first].From], e.positions[e.lattice.Links[last].To]
}
