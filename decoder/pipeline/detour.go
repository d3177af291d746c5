package pipeline

import (
	"cmp"
	"slices"
	"sort"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/internal/confidence"
	"github.com/lattent/lattent/internal/private"
	"github.com/lattent/lattent/lattice"
)

// DefaultWordErrorCost lets about three expected word errors buy one entity.
const DefaultWordErrorCost = 0.3

// strays reports whether a word is off the path that the search chose.
func (s *searched) strays(word Word) bool { return s.chosen != nil && !s.chosen[s.wordAt(word.Link)] }

// A placedWord tells one arc from another.
type placedWord struct {
	word       int32
	start, end float64
}

func (s *searched) wordAt(link int32) placedWord {
	start, end := s.span(link, link)
	return placedWord{s.input.Links[link].Word, start, end}
}

// reconsider tries the path through the likeliest entities that the chosen words lack. It takes each detour whose
// entities gain more than its words lose, and returns the utterance of the path that results.
func (p *Pipeline) reconsider(u *Utterance, s *searched) (*Utterance, error) {
	forced := s.missedLinks(u)
	if len(forced) == 0 {
		return u, nil
	}
	l := s.arcs.Rescored(s.rescoring, s.options.LMScale)
	for _, link := range forced {
		const irresistible = 200
		l.Links[link].Acoustic += float32(irresistible * s.options.LMScale)
	}
	options := s.options
	options.Posteriors = false
	result, err := p.joint.Decode(l, options)
	if err != nil {
		return nil, err
	}
	s.chosen = map[placedWord]bool{}
	for _, word := range u.Words {
		s.chosen[s.wordAt(word.Link)] = true
	}
	first := s.result
	s.result = result
	other, err := p.read(s)
	if err != nil {
		return nil, err
	}
	cost := *cmp.Or(p.config.WordErrorCost, new(DefaultWordErrorCost))
	path, detours := splice(l, first.Path, result.Path, func(start, end float64) bool {
		entities, words := u.worth(start, end, s.rescoring.Offset)
		otherEntities, otherWords := other.worth(start, end, s.rescoring.Offset)
		const leastLoss = 0.01 // the search did prefer its own words
		return otherEntities-entities > cost*max(words-otherWords, leastLoss)
	})
	final := u
	if s.result = first; detours > 0 {
		s.result = along(path, first, result)
		if final, err = p.read(s); err != nil {
			return nil, err
		}
	}
	if u.Search != nil {
		strays := slices.DeleteFunc(private.Of(other.Search).Entities, func(c confidence.Candidate) bool { return !c.OffPath })
		private.Of(final.Search).Entities = slices.Concat(private.Of(u.Search).Entities, strays)
	}
	return final, nil
}

// missedLinks returns the surviving links of the likeliest entities that an utterance's words do not hold, as far as
// those do not overlap.
func (s *searched) missedLinks(u *Utterance) (links []int32) {
	var best []int32
	bestPosterior, until := 0.0, -1.0
	for _, found := range s.candidates {
		survivors := s.survivors(found.Links)
		start, end := s.span(found.Links[0], found.Links[len(found.Links)-1])
		if survivors == nil || u.holds(s.input.Spoken(found.Links), start, end) {
			continue
		}
		if start >= until {
			links, bestPosterior = append(links, best...), 0
		}
		if found.Posterior > bestPosterior {
			best, bestPosterior, until = survivors, found.Posterior, end
		}
	}
	return append(links, best...)
}

// survivors renumbers some links of the input as in the arcs' lattice, or returns nil if one did not survive.
func (s *searched) survivors(links []int32) []int32 {
	renumbered := make([]int32, len(links))
	for i, link := range links {
		at, survives := slices.BinarySearch(s.arcs.Origins, link)
		if renumbered[i] = int32(at); !survives {
			return nil
		}
	}
	return renumbered
}

// within returns the words that overlap a stretch of time.
func (u *Utterance) within(start, end float64) (first, past int) {
	first = sort.Search(len(u.Words), func(i int) bool { return u.Words[i].End > start })
	return first, max(first, sort.Search(len(u.Words), func(i int) bool { return u.Words[i].Start >= end }))
}

// holds reports whether some words come together within a stretch of time, or nearly so.
func (u *Utterance) holds(words []string, start, end float64) bool {
	first, past := u.within(start, end)
	for ; first+len(words) <= past; first++ {
		if slices.Equal(texts(u.Words[first:first+len(words)]), words) {
			return true
		}
	}
	return false
}

// worth adds up what an utterance holds within a stretch of time: how far each entity is above the threshold, and
// the words that are expected to be right, less the price of each.
func (u *Utterance) worth(start, end, price float64) (entities, words float64) {
	first, past := u.within(start, end)
	for _, word := range u.Words[first:past] {
		words += word.Confidence - price
	}
	at := sort.Search(len(u.Entities), func(i int) bool { return u.Entities[i].Last >= first })
	for ; at < len(u.Entities) && u.Entities[at].First < past; at++ {
		entities += u.Entities[at].surplus
	}
	return entities, words
}

// splice follows a path, and takes another's detour between two nodes that they share wherever better says so.
func splice(l *lattice.Lattice, path, other lattice.Path, better func(start, end float64) bool) (spliced lattice.Path, detours int) {
	for len(path) > 0 {
		i, j := 0, 0
		for l.Links[path[i]].To != l.Links[other[j]].To {
			if l.Links[path[i]].To < l.Links[other[j]].To {
				i++
			} else {
				j++
			}
		}
		taken := path[:i+1]
		if !slices.Equal(taken, other[:j+1]) && better(l.Times[l.Links[path[0]].From], l.Times[l.Links[path[i]].To]) {
			taken, detours = other[:j+1], detours+1
		}
		spliced, path, other = append(spliced, taken...), path[i+1:], other[j+1:]
	}
	return spliced, detours
}

// along returns the result for a path whose links each come from one of two results.
func along(path lattice.Path, first, second decoder.Result) decoder.Result {
	words := slices.Concat(first.Words, second.Words)
	slices.SortStableFunc(words, func(a, b decoder.Word) int { return cmp.Compare(a.Link, b.Link) })
	first.Path, first.Entities = path, nil
	first.Words = slices.DeleteFunc(slices.CompactFunc(words, func(a, b decoder.Word) bool { return a.Link == b.Link }), func(word decoder.Word) bool {
		_, onPath := slices.BinarySearch(path, word.Link)
		return !onPath
	})
	return first
}
