package main

import (
	"fmt"

	"github.com/lattent/lattent/internal/text/metrics"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/results/score"
	"github.com/lattent/lattent/lattice"
)

// references are the true words of each utterance, by id.
type references struct {
	path          string
	byID, loosely map[string]metrics.Utterance
}

func readReferences(command *cobra.Command, path string) (*references, error) {
	utterances, err := score.ReadReference(openerOf(command), path)
	r := &references{path, map[string]metrics.Utterance{}, map[string]metrics.Utterance{}}
	for _, u := range utterances {
		r.byID[u.ID] = metrics.Utterance{ID: u.ID, Words: u.Words}
		r.loosely[score.LooseID(u.ID)] = r.byID[u.ID]
	}
	return r, err
}

func (r *references) of(l *lattice.Lattice) (metrics.Utterance, error) {
	reference, ok := r.byID[l.ID]
	if !ok {
		reference, ok = r.loosely[score.LooseID(l.ID)]
	}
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
