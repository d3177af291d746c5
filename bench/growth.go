package main

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/plot"

	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/formats"
)

// A trial is an entrant with the number of links that it searches.
type trial struct {
	entrant
	links int
}

// grow shows how time and memory follow the size of the work.
func (s *speedRun) grow() error {
	w := s.work
	rescore := func(name string, links int, lmFile, input string) *trial {
		return &trial{entrant{name: name, script: w.rescore(lmFile, input+" > growth.out")}, links}
	}
	repeated := func(times int) string { return strings.Repeat(" "+w.name, times) }
	sizes := []int{1, 10, 100}
	var trials []*trial
	for _, times := range sizes {
		trials = append(trials, rescore(fmt.Sprintf("rescore, %d × the lattices", times), times*w.links, "lm.lattent", repeated(times)))
	}
	if s.dense != nil {
		trials = append(trials, rescore("rescore, dense lattices × 10", 10*s.dense.links, "lm.lattent", strings.Repeat(" dense", 10)))
	}
	hour, err := join(w.lattices, 3600)
	if err := errors.Join(err, s.writeLattices("hour.slf", "slf", formats.Options{}, hour)); err != nil {
		return err
	}
	trials = append(trials, rescore("rescore, one utterance of an hour", len(hour.Links), "lm.lattent", "hour.slf"),
		&trial{entrant{name: "decode --lm, the same", script: lattent("decode --lm lm.lattent --format jsonl hour.slf > growth.out")}, len(hour.Links)})
	for order := 2; order <= 5 && s.textPath != ""; order++ {
		m, err := s.trainLM(order)
		if err != nil {
			return err
		}
		file := fmt.Sprintf("order%d.lattent", order)
		if err := s.writeLM(file, m); err != nil {
			return err
		}
		trials = append(trials, rescore(fmt.Sprintf("rescore, a %d-gram of the text", order), w.links, file, w.name))
	}
	entrants := make([]*entrant, len(trials))
	for i, t := range trials {
		entrants[i] = &t.entrant
	}
	if err := race(s.folder, s.runs, entrants...); err != nil {
		return err
	}
	results := newTable("growth", "Growth, on one core", "work", "links", "CPU time (range)", "ns a link", "peak memory")
	for _, t := range trials {
		results.add(t.name, t.links, t.cpu(), 1e9*t.median.CPU/float64(t.links), t.median.Memory)
	}
	c := curve{name: "rescore"}
	for _, t := range trials[:len(sizes)] {
		c.add(float64(t.links), t.median.CPU, figure(t.median.Memory)+" MB")
	}
	picture := newPlot("Points are labelled with peak memory", "links", "CPU time (s)")
	picture.X.Scale, picture.Y.Scale, picture.Legend.Top = plot.LogScale{}, plot.LogScale{}, false
	picture.X.Tick.Marker, picture.Y.Tick.Marker = plot.LogTicks{Prec: -1}, plot.LogTicks{Prec: -1}
	return errors.Join(s.out.show(results), s.out.draw("growth", picture, c), s.raceJobs(repeated(10)))
}

func (s *speedRun) raceJobs(input string) error {
	results := newTable("jobs", "One job on one core against two on two, on 10 × the lattices", "work", "wall time, one job", "two jobs", "speed-up")
	for _, work := range []string{"rescore --lm lm.lattent", "decode --lm lm.lattent --format jsonl"} {
		script := func(jobs int) string {
			return fmt.Sprintf("GOMAXPROCS=%d exec ./lattent %s --jobs %[1]d %[3]s > growth.out", jobs, work, input)
		}
		one, two := &entrant{script: script(1)}, &entrant{script: script(2)}
		if err := race(s.folder, s.runs, one, two); err != nil {
			return err
		}
		results.add(strings.Fields(work)[0], one.median.Wall, two.median.Wall, one.median.Wall/two.median.Wall)
	}
	return s.out.show(results)
}

// join puts lattices end to end until they last some seconds, over again if need be. One without times counts as ten.
func join(lattices []*lattice.Lattice, seconds float64) (*lattice.Lattice, error) {
	b := lattice.Builder{Header: lattices[0].Header}
	b.ID = "joined"
	last := b.AddNode(0)
	for number, elapsed := 0, 0.0; elapsed < seconds; number++ {
		l, first := lattices[number%len(lattices)], last
		length, positions := l.Duration(), l.Positions()
		if length == 0 {
			length = 10
		}
		for _, position := range positions[1:] {
			last = b.AddNode(elapsed + length*(position-positions[0])/math.Max(positions[l.End()]-positions[0], 1e-9))
		}
		for _, link := range l.Links {
			link.From, link.To, link.Word = first+link.From, first+link.To, b.Word(l.Words[link.Word])
			b.AddLink(link)
		}
		elapsed += length
	}
	return b.Build(0, last)
}
