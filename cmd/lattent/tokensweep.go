package main

import (
	"sync"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/format"
	"github.com/lattent/lattent/internal/format/frames"
	"github.com/lattent/lattent/lattice"
)

// A frameSweep searches an utterance's frames again for each cell of a grid, since the weights decide what is pruned.
type frameSweep struct {
	search *engine.FrameSearch
	cells  []lattice.Settings
	words  sync.Map // from the lattice that was handed on, to the best words of each cell
}

// suitFrames takes a grid in the units of frame scores, unless the user has given one.
func (s *sweep) suitFrames(search *engine.FrameSearch, changed func(flag string) bool) {
	s.frames = &frameSweep{search: search}
	if !changed("lm-scales") {
		s.scales = []float64{0.3, 0.45, 0.6, 0.75, 0.9, 1.1, 1.4}
	}
	if !changed("word-penalties") {
		s.penalties = []float64{-2, -1, 0, 1, 2}
	}
}

func (f *frameSweep) attach(options *format.FrameOptions, cells []lattice.Settings) {
	f.cells, options.Whole, options.Search = cells, true, f.searchCells
}

func (f *frameSweep) searchCells(u *frames.Utterance) (l *lattice.Lattice, err error) {
	words, options := make([][]string, len(f.cells)), f.search.Options
	for i, cell := range f.cells {
		options.LMScale, options.WordPenalty = cell.LMScale, cell.WordPenalty
		if l, err = f.search.SearchWith(u, options); err != nil {
			return nil, err
		}
		best, _ := l.Best(l.Scores(l.Scales(lattice.Settings{}, lattice.Settings{}), nil))
		words[i] = l.Spoken(best)
	}
	f.words.Store(l, words)
	return l, nil
}

func (f *frameSweep) wordsOf(l *lattice.Lattice) ([][]string, engine.Stats, error) {
	stored, _ := f.words.LoadAndDelete(l)
	words, _ := stored.([][]string)
	return words, engine.Stats{Seconds: l.Duration()}, nil
}
