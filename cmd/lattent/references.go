package main

import (
	"fmt"

	"github.com/lattent/lattent/internal/score"
	"github.com/lattent/lattent/lattice"
)

// references are the true words of each utterance, by id.
type references struct {
	path string
	byID map[string]score.Utterance
}

func readReferences(path string) (*references, error) {
	utterances, err := score.ReadReference(path)
	r := &references{path, map[string]score.Utterance{}}
	for _, u := range utterances {
		r.byID[u.ID] = score.Utterance{ID: u.ID, Words: u.Words}
	}
	return r, err
}

func (r *references) of(l *lattice.Lattice) (score.Utterance, error) {
	reference, ok := r.byID[l.ID]
	if !ok {
		return reference, fmt.Errorf("%s: %s has no utterance with the id %q", l.Source, r.path, l.ID)
	}
	return reference, nil
}

func (r *references) warnOfUnused(report *report) {
	if unused := len(r.byID) - report.done; unused > 0 {
		report.warn(fmt.Sprintf("the figures leave out %s of %s with no lattice", count(unused, "utterance"), r.path))
	}
}
