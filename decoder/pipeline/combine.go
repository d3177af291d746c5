package pipeline

import (
	"strings"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/internal/spoken"
	"github.com/lattent/lattent/internal/tagger"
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

func (p *Pipeline) combined() bool { return p.config.Model.Method == Combined }

// vote gives an utterance every entity that the joint model or the CRF finds likely in its words, overlapping or not.
// The last search was of those words, as a sentence.
func (p *Pipeline) vote(u *Utterance, s *searched, tokens []spoken.Token, text tagger.Text, last decoder.Result) {
	type span struct {
		entityType  string
		first, last int
	}
	var spans []span
	all := map[span]votes{}
	add := func(entityType string, first, last int, joint, tagged float64) {
		key := span{entityType, tokens[first].Source, tokens[last].Source}
		v, seen := all[key]
		if all[key] = (votes{joint: max(v.joint, joint), tagged: max(v.tagged, tagged)}); !seen {
			spans = append(spans, key)
		}
	}
	bias := p.taggingOptions().EntityBias - p.config.Model.Tuning.TextBias // the CRF needs none of its own
	if s.input.Transcript {
		text.Gaps = spoken.Gaps(u.Texts(), tokens)
	}
	crf := p.config.Model.tagger().(spanner)
	tagged, asWritten := crf.SpansAsWritten(text, bias, leastVote)
	if !asWritten {
		tagged = crf.Spans(text, bias, leastVote)
		for _, found := range p.joint.Candidates(last, leastVote) {
			add(found.Type, int(found.Links[0]), int(found.Links[len(found.Links)-1]), found.Posterior, 0)
		}
	}
	for _, found := range tagged {
		add(found.Type, found.Start, found.End-1, 0, found.Confidence)
		if asWritten { // the joint model has not seen the writing, so the CRF has its vote too
			add(found.Type, found.Start, found.End-1, found.Confidence, 0)
		}
	}
	for _, key := range spans {
		v := all[key]
		v.lattice = s.latticeVote(key.entityType, u.Words[key.first:key.last+1])
		p.addTrimmedEntity(u, key.entityType, key.first, key.last, v)
	}
}

// noteCandidates keeps the entities of the first search, by their types and words.
func (s *searched) noteCandidates(d *decoder.Decoder) {
	s.candidates, s.byName = d.Candidates(s.result, leastVote), map[[2]string][]decoder.Candidate{}
	for _, found := range s.candidates {
		name := [2]string{found.Type, strings.Join(s.input.Spoken(found.Links), " ")}
		s.byName[name] = append(s.byName[name], found)
	}
	s.positions = s.input.Positions()
}

// span returns where some links of the input begin and end.
func (s *searched) span(first, last int32) (start, end float64) {
	return s.positions[s.input.Links[first].From], s.positions[s.input.Links[last].To]
}

// latticeVote returns the posterior of an entity in the first search.
func (s *searched) latticeVote(entityType string, words []Word) (posterior float64) {
	for _, found := range s.byName[[2]string{entityType, strings.Join(texts(words), " ")}] {
		start, end := s.span(words[0].Link, words[len(words)-1].Link)
		if from, to := s.span(found.Links[0], found.Links[len(found.Links)-1]); from < end && start < to {
			posterior += found.Posterior
		}
	}
	return min(posterior, 1)
}
