package main

import (
	"math"
	"strings"

	"github.com/lattent/lattent/internal/format"
	"github.com/lattent/lattent/lattice"
)

// extras are what the Python package may ask for beside the words and entities.
type extras struct {
	NBest   int
	Lattice bool
}

type ranked struct {
	Text  string  `json:"text"`
	Score float64 `json:"score"`
}

type pythonLattice struct {
	Links []pythonLink `json:"links"`
	SLF   string       `json:"slf"`
}

type pythonLink struct {
	Source    int32    `json:"source"`
	Target    int32    `json:"target"`
	Word      *string  `json:"word"`
	Acoustic  float32  `json:"acoustic"`
	LM        float32  `json:"lm"`
	Posterior float32  `json:"posterior"`
	Start     *float64 `json:"start,omitempty"`
	End       *float64 `json:"end,omitempty"`
}

func (e extras) add(found *decoded, l *lattice.Lattice, settings lattice.Settings) error {
	if e == (extras{}) {
		return nil
	}
	scores := l.Scores(l.Scales(settings, lattice.Settings{}), nil)
	if e.NBest > 0 {
		for _, path := range l.NBest(scores, e.NBest) {
			next := ranked{Text: strings.Join(l.Spoken(path), " ")}
			for _, link := range path {
				next.Score += scores[link]
			}
			found.NBest = append(found.NBest, next)
		}
	}
	if !e.Lattice {
		return nil
	}
	var slf strings.Builder
	chosen, _ := format.FindOutput("slf")
	if err := chosen.NewWriter(format.WriteOptions{Settings: settings}).WriteAlone(&slf, l); err != nil {
		return err
	}
	found.Lattice = &pythonLattice{linksOf(l, l.Posteriors(scores)), slf.String()}
	return nil
}

func linksOf(l *lattice.Lattice, posteriors []float64) []pythonLink {
	timeOf := func(node int32) *float64 {
		if l.Times == nil || math.IsNaN(l.Times[node]) {
			return nil
		}
		return new(math.Round(1000*l.Times[node]) / 1000)
	}
	links := make([]pythonLink, len(l.Links))
	for i, link := range l.Links {
		links[i] = pythonLink{link.From, link.To, nil, link.Acoustic, link.LM, float32(posteriors[i]), timeOf(link.From), timeOf(link.To)}
		if l.Kinds[link.Word] == lattice.Word {
			links[i].Word = &l.Words[link.Word]
		}
	}
	return links
}
