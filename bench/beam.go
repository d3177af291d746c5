package main

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/results/score"
	"github.com/lattent/lattent/internal/text/metrics"
	"github.com/lattent/lattent/internal/train"
)

// beams end with exact search, which the others are held against.
var beams = []float64{4, 6, 8, 10, decoder.DefaultBeam, 16, math.Inf(1)}

// sweepBeams times the search alone, on lattices in memory.
func (s *speedRun) sweepBeams() error {
	references := map[string]metrics.Utterance{}
	if s.referencePath != "" {
		utterances, err := score.ReadReference(input.Opener{}, s.referencePath)
		if err != nil {
			return err
		}
		for _, u := range utterances {
			references[u.ID] = u
		}
	}
	results := newTable("beam", "Search alone, by beam: "+s.work.describe(),
		"search", "beam", "time", "search errors (%)", "WER", "F1", "tokens a link", "LM look-ups a link")
	words, err := s.sweep(results, "rescore", engine.Config{LM: s.lm, Settings: s.work.settings(), SkipConfidence: true}, references)
	if err != nil {
		return err
	}
	joint, err := s.sweep(results, "joint, with the LM", engine.Config{LM: s.lm, Model: s.joint, SkipConfidence: true}, references)
	if err != nil {
		return err
	}
	picture := newPlot("Points are labelled with the beam", "search time (s)", "lattices with a search error (%)")
	return errors.Join(s.out.show(results), s.out.draw("beam", picture, words, joint))
}

func (s *speedRun) sweep(results *table, name string, config engine.Config, references map[string]metrics.Utterance) (curve, error) {
	found, jobs := make([][]*engine.Hypothesis, len(beams)), make([]func() error, len(beams))
	for i, beam := range beams {
		jobs[i] = func() (err error) {
			config.Beam, found[i] = beam, make([]*engine.Hypothesis, len(s.work.lattices))
			p := engine.New(config)
			for number := 0; number < len(found[i]) && err == nil; number++ {
				found[i][number], err = p.Decode(s.work.lattices[number])
			}
			return err
		}
	}
	last := len(beams) - 1 // exact joint search is slow, and is run only once
	seconds, err := timeIt(s.runs, jobs[:last]...)
	exact, failure := timeIt(1, jobs[last])
	if err := errors.Join(err, failure); err != nil {
		return curve{}, err
	}
	c := curve{name: name}
	for i, time := range slices.Concat(seconds, exact) {
		var stats engine.Stats
		var counts metrics.Counts
		lost := 0.0
		for number, u := range found[i] {
			stats.Add(u.Stats)
			if u.Score < found[last][number].Score-1e-6 {
				lost += 100 / float64(len(found[i]))
			}
			if reference, ok := references[u.ID]; ok {
				counts.Add(metrics.Compare(reference, train.Hypothesis(u)))
			}
		}
		var wer, f1 string
		if counts.Utterances > 0 {
			wer = fmt.Sprintf("%.2f", counts.WER())
			if config.Model != nil {
				f1 = fmt.Sprintf("%.2f", counts.F1())
			}
		}
		results.add(name, fmt.Sprint(beams[i]), time, fmt.Sprintf("%.2f", lost), wer, f1,
			float64(stats.Tokens)/float64(stats.Links), float64(stats.Lookups)/float64(stats.Links))
		if i < last {
			c.add(time, lost, fmt.Sprint(beams[i]))
		}
	}
	return c, nil
}
