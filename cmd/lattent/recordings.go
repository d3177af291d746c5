package main

import (
	"iter"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/lattice"
)

// A recordingPart is an utterance that waits for the rest of its recording before it is written.
type recordingPart struct {
	utterance  *engine.Utterance
	file, name string
}

// partOf returns nil for a lattice that is a recording by itself. The lines of a text are one, and have no name.
func partOf(l *lattice.Lattice, u *engine.Utterance) *recordingPart {
	if l.Recording == "" && (!l.Written || l.Times != nil) {
		return nil
	}
	return &recordingPart{u, input.FileOf(l.Source), l.Recording}
}

func (p *recordingPart) continues(last *recordingPart) bool {
	return p != nil && last != nil && p.name == last.name && (p.name != "" || p.file == last.file)
}

// byRecording holds products back until their recording is whole, and reconciles it. What comes from a pipe is not held.
func byRecording(products iter.Seq[product], reconciler *engine.Reconciler) iter.Seq[product] {
	return func(yield func(product) bool) {
		var held []product
		var last *recordingPart
		words, continues, fromPipe := 0, false, false
		release := func() bool {
			var utterances []*engine.Utterance
			for _, p := range held {
				utterances = append(utterances, p.part.utterance)
			}
			if held != nil {
				reconciler.Reconcile(utterances, continues)
			}
			for _, p := range held {
				if !yield(p) {
					return false
				}
			}
			held, words, continues = nil, 0, true
			return true
		}
		for p := range products {
			if !p.part.continues(last) {
				if !release() {
					return
				}
				continues, fromPipe = false, p.part != nil && input.NamesPipe(p.part.file)
			}
			last = p.part
			if p.part == nil {
				if !yield(p) {
					return
				}
				continue
			}
			held, words = append(held, p), words+len(p.part.utterance.Words)+1
			if (fromPipe || words > engine.RecordingWords) && !release() {
				return
			}
		}
		release()
	}
}
