package main

import (
	"fmt"
	"iter"
	"slices"

	"github.com/lattent/lattent/internal/archive"
	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/lattice"
)

// inRecordings gives a worker each lattice in the time of its recording.
func inRecordings(work worker, segments *archive.Segments, path string) worker {
	return func(l *lattice.Lattice) (product, error) {
		at, err := segments.Find(l.ID)
		if err == nil && at.Recording == "" && l.Recording != "" { // a transcript that was cut at its pauses
			at, err = segments.Find(l.Recording)
		}
		if err != nil {
			return product{}, fmt.Errorf("%s: %w", path, err)
		} else if at.Recording == "" {
			return product{}, fmt.Errorf("%s: %s has no line for the utterance %q", l.Source, path, l.ID)
		}
		l.Recording, l.Times = at.Recording, slices.Clone(l.Times)
		for node := range l.Times {
			l.Times[node] += at.Start
		}
		return work(l)
	}
}

// bySegments is byRecording for utterances that may come in any order, as when Kaldi sorts them by speaker. It holds
// back about a hundred hours of speech at a time, and keeps their order.
func bySegments(products iter.Seq[product], reconciler *engine.Reconciler) iter.Seq[product] {
	const mostWords = 1_000_000
	return func(yield func(product) bool) {
		var held []product
		recordings, words := map[string][]product{}, 0
		release := func() bool {
			for _, p := range held {
				byRecording(slices.Values(recordings[p.part.name]), reconciler)(func(product) bool { return true })
				delete(recordings, p.part.name)
			}
			stopped := slices.ContainsFunc(held, func(p product) bool { return !yield(p) })
			held, words = nil, 0
			return !stopped
		}
		for p := range products {
			if p.part == nil { // then none is a part
				if !yield(p) {
					return
				}
				continue
			}
			if words > mostWords && recordings[p.part.name] == nil && !release() {
				return
			}
			p.part.file = "" // a pipe waits too
			held, recordings[p.part.name] = append(held, p), append(recordings[p.part.name], p)
			words += len(p.part.utterance.Words) + 1
		}
		release()
	}
}
