package confidence

import (
	"math"
	"slices"
	"sort"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/lattice"
)

const (
	hazenN = 10
	// hazenBeam is how far a hypothesis's log posterior may lie below the best. With no limit the list would nearly
	// always be full, and its length would say nothing.
	hazenBeam = 4
)

// A hazenHypothesis is one of the N best. Its scores are in LM units.
type hazenHypothesis struct {
	path         lattice.Path
	words        []hazenWord
	purities     []float64 // of each word
	acoustic, lm float64
}

type hazenWord struct {
	word       int32
	start, end float64
}

// hazenNBest returns the chosen path, and then the likeliest other strings of words.
func hazenNBest(s HazenSearch, positions []float64) []hazenHypothesis {
	l := s.Lattice
	scorer := newHazenScorer(s)
	list := []hazenHypothesis{scorer.score(s.Path, positions)}
	shares := hazenShares(s)
	_, best := l.Best(shares)
	for _, path := range l.NBest(shares, hazenN) {
		sum := 0.0
		for _, link := range path {
			sum += shares[link]
		}
		h := scorer.score(path, positions)
		same := slices.EqualFunc(h.words, list[0].words, func(a, b hazenWord) bool { return a.word == b.word })
		if !same && sum >= best-hazenBeam && len(list) < hazenN {
			list = append(list, h)
		}
	}
	for i := range list {
		for _, word := range list[i].words {
			agreeing := 0.0
			for k := range list {
				if k == i || list[k].has(word) {
					agreeing++
				}
			}
			list[i].purities = append(list[i].purities, agreeing/float64(len(list)))
		}
	}
	return list
}

// hazenShares returns the log of each link's share of its node's posterior. Along a path they sum to about its log
// posterior under all the models of the search, so the N best need no expansion of the lattice.
func hazenShares(s HazenSearch) []float64 {
	const unused, negligible = -1000, 1e-4 // each far outside the beam
	l, shares := s.Lattice, make([]float64, len(s.Posteriors))
	for node := range l.End() {
		first, end, total := l.First[node], l.First[node+1], 0.0
		for _, posterior := range s.Posteriors[first:end] {
			total += posterior
		}
		for link := first; link < end; link++ {
			shares[link] = unused
			if s.Posteriors[link] > negligible {
				shares[link] = math.Log(s.Posteriors[link] / total)
			}
		}
	}
	return shares
}

// has tells whether the hypothesis has the same word at the middle of another's.
func (h *hazenHypothesis) has(other hazenWord) bool {
	middle := (other.start + other.end) / 2
	first := sort.Search(len(h.words), func(i int) bool { return h.words[i].end >= middle })
	for _, word := range h.words[first:] {
		if word.start > middle || word.word == other.word {
			return word.start <= middle
		}
	}
	return false
}

type hazenScorer struct {
	HazenSearch
	own   []float64             // of each link
	words lattice.LanguageModel // or nil
}

func newHazenScorer(s HazenSearch) *hazenScorer {
	scorer := &hazenScorer{HazenSearch: s}
	if s.LM != nil {
		scorer.words = decoder.GrammarModel(s.Lattice, s.LM, s.LM.NewScorer())
	} else {
		scorer.own = make([]float64, len(s.Lattice.Links))
		s.Lattice.AddOwnLM(scorer.own, 1)
	}
	return scorer
}

func (s *hazenScorer) score(path lattice.Path, positions []float64) hazenHypothesis {
	h := hazenHypothesis{path: path, lm: s.nGram(path)}
	for _, index := range path {
		link := s.Lattice.Links[index]
		h.acoustic += float64(link.Acoustic) / s.LMScale
		if s.Lattice.Kinds[link.Word] == lattice.Word {
			h.words = append(h.words, hazenWord{link.Word, positions[link.From], positions[link.To]})
		}
	}
	return h
}

func (s *hazenScorer) nGram(path lattice.Path) (total float64) {
	if s.words == nil {
		for _, link := range path {
			total += s.own[link]
		}
		return total
	}
	state := s.words.Start()
	for _, link := range path {
		var score float32
		score, state = s.words.Step(state, s.Lattice.Links[link].Word)
		total += float64(score)
	}
	return total + float64(s.words.Final(state))
}
