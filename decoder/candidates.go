package decoder

import (
	"cmp"
	"slices"

	"github.com/lattent/lattent/lattice"
)

// A Candidate is an entity that some likely path holds.
type Candidate struct {
	Type  string
	Links []int32 // of its words, on its likeliest path
	// Posterior is as in Entity.Confidence.
	Posterior float64
}

// An occurrence is an entityPrefix that a step ends.
type occurrence struct {
	entityPrefix
	posterior float64
	token     int32 // the last within the entity
}

// Candidates returns the entities of the last search whose posterior is at least least, in the order of their first
// links. That search must have had an entity model, and been asked for posteriors.
func (d *Decoder) Candidates(last Result, least float64) []Candidate {
	s, p := &d.search, &d.search.posteriors
	if len(last.Entities) == 0 { // then the search had no need of the prefixes
		p.scoreEntities(s, p.likely, p.mass, &last, s.lattice.Positions())
	}
	var occurrences []occurrence
	for _, step := range p.likely {
		if step.via != closesClass {
			continue
		}
		for at := p.lists[step.from]; at != 0; at = p.prefixes[at].next {
			const noticeable = 0.01 // of least
			if b := p.prefixes[at]; b.share*step.posterior >= noticeable*least {
				occurrences = append(occurrences, occurrence{b, b.share * step.posterior, step.from})
			}
		}
	}
	slices.SortFunc(occurrences, func(a, b occurrence) int { return cmp.Or(cmp.Compare(a.name, b.name), cmp.Compare(a.start, b.start)) })
	var candidates []Candidate
	for len(occurrences) > 0 {
		same, total := 1, occurrences[0].posterior
		for ; same < len(occurrences) && occurrences[same].repeats(occurrences[0]); same++ {
			total += occurrences[same].posterior
		}
		if total >= least {
			candidates = s.appendCandidate(candidates, occurrences[:same], min(total, 1))
		}
		occurrences = occurrences[same:]
	}
	slices.SortStableFunc(candidates, func(a, b Candidate) int { return cmp.Compare(a.Links[0], b.Links[0]) })
	return candidates
}

// repeats reports whether a later occurrence is of the same entity at about the same time.
func (s occurrence) repeats(first occurrence) bool {
	return s.name == first.name && (s.start < first.end || s.start == first.start)
}

// appendCandidate finds an entity's links. A token keeps only its best way in, so it tries the likeliest occurrences
// first; an entity that is nowhere the best way into a token is left out.
func (d *search) appendCandidate(candidates []Candidate, occurrences []occurrence, posterior float64) []Candidate {
	slices.SortStableFunc(occurrences, func(a, b occurrence) int { return cmp.Compare(b.posterior, a.posterior) })
	l := d.lattice
	var links []int32
	for _, seen := range occurrences {
		links = links[:0]
		t := &d.tokens[seen.token]
		class := t.class
		for ; t.via != opensClass && t.previous != 0; t = &d.tokens[t.previous] {
			if t.via >= 0 && l.Kinds[l.Links[t.via].Word] == lattice.Word {
				links = append(links, t.via)
			}
		}
		slices.Reverse(links)
		name := extendName(0, class)
		for _, link := range links {
			name = extendName(name, l.Links[link].Word)
		}
		if name == seen.name {
			return append(candidates, Candidate{d.lexicon.Entities.Type(int(class)), links, posterior})
		}
	}
	return candidates
}
