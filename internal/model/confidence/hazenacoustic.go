package confidence

import (
	"math"
	"slices"
	"sort"
	"unicode/utf8"

	"github.com/lattent/lattent/lattice"
)

// A hazenObservation is one phone of a chosen word, or a slice of the word that stands in for one.
// Scores are for a frame of 10 ms.
type hazenObservation struct {
	middle, score float64
	// Of all the links that span the middle: their best score, their number, and their likelihoods over the best's.
	best, links, likelihoods float64
}

// catchAll stands in for log p(x), which is a mixture of all the acoustic models, by a mixture of those in the lattice.
func (o *hazenObservation) catchAll() float64 { return o.best + math.Log(o.likelihoods/o.links) }

func (o *hazenObservation) hear(score float64) {
	o.links++
	if score > o.best {
		o.best, o.likelihoods = score, o.likelihoods*math.Exp(o.best-score)+1
	} else {
		o.likelihoods += math.Exp(score - o.best)
	}
}

type hazenSounds struct {
	l         *lattice.Lattice
	positions []float64
	words     [][]hazenObservation
	sources   hazenSources
}

const (
	hazenFrame     = 0.01 // seconds
	hazenPhone     = 0.08 // the usual length of one, in seconds
	hazenMaxSlices = 100
)

// hazenObserve cuts the words of a path into observations, and scores each link on those that it spans.
func hazenObserve(l *lattice.Lattice, path lattice.Path, positions []float64) *hazenSounds {
	s := &hazenSounds{l: l, positions: positions}
	s.sources.Times = l.Times != nil && &positions[0] == &l.Times[0]
	var all []hazenObservation
	var owners []int32 // of each observation
	for _, link := range path {
		if l.Kinds[l.Links[link].Word] == lattice.Word {
			all = s.cut(all, link)
			owners = append(owners, slices.Repeat([]int32{link}, len(all)-len(owners))...)
		}
	}
	for index, link := range l.Links {
		s.sources.Acoustics = s.sources.Acoustics || link.Acoustic != 0
		start, end := positions[link.From], positions[link.To]
		first := sort.Search(len(all), func(i int) bool { return all[i].middle >= start })
		for i := first; i < len(all) && all[i].middle < end; i++ {
			if owners[i] != int32(index) {
				all[i].hear(s.scoreAt(int32(index), (all[i].middle-start)/(end-start)))
			}
		}
	}
	for first, i := 0, 1; i <= len(all); i++ {
		if i == len(all) || owners[i] != owners[first] {
			s.words, first = append(s.words, all[first:i]), i
		}
	}
	return s
}

// cut appends the observations of a link.
func (s *hazenSounds) cut(all []hazenObservation, index int32) []hazenObservation {
	link := s.l.Links[index]
	add := func(share, score float64) {
		middle := s.positions[link.From] + share*(s.positions[link.To]-s.positions[link.From])
		all = append(all, hazenObservation{middle: middle, score: score, best: score, links: 1, likelihoods: 1})
	}
	if phones, seconds := s.phones(index); phones != nil {
		s.sources.Phones = true
		before := 0.0
		for _, phone := range phones {
			add((before+float64(phone.Duration)/2)/seconds, hazenRate(phone.Acoustic, float64(phone.Duration)))
			before += float64(phone.Duration)
		}
		return all
	}
	count := max(1, min(math.Round(s.seconds(link)/hazenPhone), hazenMaxSlices))
	for i := 0.5; i < count; i++ {
		add(i/count, hazenRate(link.Acoustic, s.seconds(link)))
	}
	return all
}

// phones returns a link's phones and their total length, or nil unless all have lengths and scores.
func (s *hazenSounds) phones(link int32) (phones []lattice.Phone, seconds float64) {
	phones, total := s.l.PhonesOf(link), 0.0
	for _, phone := range phones {
		seconds, total = seconds+float64(phone.Duration), total+float64(phone.Acoustic)
	}
	if sum := seconds + total; seconds <= 0 || math.IsNaN(sum) || math.IsInf(sum, 0) {
		return nil, 0
	}
	return phones, seconds
}

// scoreAt returns the score of a link at some share of its length.
func (s *hazenSounds) scoreAt(link int32, share float64) float64 {
	phones, seconds := s.phones(link)
	left := share * seconds
	for i, phone := range phones {
		left -= float64(phone.Duration)
		if left < 0 || i == len(phones)-1 {
			return hazenRate(phone.Acoustic, float64(phone.Duration))
		}
	}
	return hazenRate(s.l.Links[link].Acoustic, s.seconds(s.l.Links[link]))
}

// seconds takes each letter for a phone where there are no times.
func (s *hazenSounds) seconds(link lattice.Link) float64 {
	if s.sources.Times {
		return s.positions[link.To] - s.positions[link.From]
	}
	return hazenPhone * float64(utf8.RuneCountInString(s.l.Words[link.Word]))
}

func hazenRate(score float32, seconds float64) float64 {
	return float64(score) * hazenFrame / max(seconds, hazenFrame)
}
