package engine

import (
	"cmp"
	"slices"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/internal/model/confidence"
	"github.com/lattent/lattent/lattice"
)

// A search is the first stage, which chooses the words. A decoder's posteriors last only until its next call, so
// the search also gathers whatever later stages want of them.
type search struct {
	decoder        *decoder.Decoder
	options        decoder.Options
	joint, foreign bool
	firstChoice    bool               // the producer has chosen
	fit            *domainFit         // or nil
	explainer      *decoder.Explainer // if set, the arcs are gathered
	keepPosteriors bool
	keepEntities   bool // those of all paths
}

func (s search) run(l *lattice.Lattice) Hypothesis {
	found := Search{Lattice: l, Options: s.options, Joint: s.joint}
	if s.firstChoice {
		return s.takeFirstChoice(found)
	}
	result, err := s.decoder.Decode(l, s.options)
	if err == nil && s.fit != nil {
		found.Fit = s.fit.measure(l, result, s.options)
		if s.fit.isPoor(found.Fit) {
			first := result.Work
			found.Options.Weights = s.fit.weights
			result, err = s.decoder.Decode(l, found.Options)
			result.Work = addWork(first, result.Work)
		}
	}
	if err != nil {
		return Hypothesis{Err: err}
	}
	found.Path = result.Path
	if s.keepPosteriors {
		found.Posteriors = slices.Clone(result.Posteriors)
	}
	if s.keepEntities {
		found.entities = newLatticeEntities(l, s.decoder.Candidates(result, leastVote))
	}
	if s.explainer != nil {
		found.Arcs = confidence.NewArcs(l, result.Path, s.decoder, s.explainer)
	}
	h := newHypothesis(found, result)
	if s.foreign {
		h.Stats.Foreign = 1
	}
	return h
}

func (s search) takeFirstChoice(found Search) Hypothesis {
	l := found.Lattice
	found.Path, found.AsGiven = l.FirstChoice(), true
	result := decoder.Result{Words: make([]decoder.Word, 0, len(found.Path)), Work: decoder.Work{Links: len(l.Links)}}
	for _, link := range found.Path {
		if l.Kinds[l.Links[link].Word] == lattice.Word || l.DetailOf(link).Marks&lattice.NonSpeech != 0 {
			result.Words = append(result.Words, decoder.Word{Link: link, Confidence: 1})
		}
	}
	if s.keepPosteriors {
		found.Posteriors = make([]float64, len(l.Links))
		for i, link := range l.Links {
			found.Posteriors[i] = cmp.Or(float64(link.Posterior), 1)
		}
	}
	return newHypothesis(found, result)
}

// newHypothesis takes the entities of the best path for its candidates.
func newHypothesis(s Search, result decoder.Result) Hypothesis {
	h := Hypothesis{Utterance: NewUtterance(s.Lattice, result), Search: s}
	for _, entity := range h.Entities {
		h.Candidates = append(h.Candidates, Candidate{Type: entity.Type, Text: entity.Text, First: entity.First, Last: entity.Last, Joint: entity.Confidence})
	}
	h.Entities = nil
	return h
}

// addWork counts a further search of the same links.
func addWork(first, further decoder.Work) decoder.Work {
	further.Links = 0
	first.Add(further)
	return first
}
