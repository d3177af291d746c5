package recovery

import (
	"encoding/json"
	"errors"
	"math"
	"slices"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/phonetic"
)

// A Model is what is learned about one recogniser: how it confuses phones, and when a name that fits was said.
type Model struct {
	confusions *phonetic.Confusions // nil for the defaults
	types      []string             // those that are names, for a list that gives none
	decisions  [situations]network
}

// There is a decision for each situation, since each has other evidence.
const (
	withWordLM = 1 << iota
	withoutRivals
	situations
)

func (f *Finder) situation() (situation int) {
	if f.wordLM != nil {
		situation |= withWordLM
	}
	if f.thin {
		situation |= withoutRivals
	}
	return situation
}

// crowding returns the log-odds that a name loses by being one of so many. A longer list also has more of the
// names that are said, so that is less than the log of its length.
func crowding(listed int) float64 {
	const usual, shortest = 1000, 250
	return math.Log(float64(max(listed, shortest))/usual) / 2
}

const decisionsSection = "sound/decisions"

type storedDecisions struct {
	Types     []string            `json:"types"`
	Decisions [situations]network `json:"decisions"`
}

// Store adds the model to the sections of a file. A nil model adds nothing.
func (m *Model) Store(sections fst.Sections) (err error) {
	if m == nil {
		return nil
	}
	m.confusions.Store(sections)
	sections[decisionsSection], err = json.Marshal(storedDecisions{m.types, m.decisions})
	return err
}

// View reads what Store wrote. It returns nil if the sections hold no such model.
func View(sections fst.Sections) (*Model, error) {
	if sections[decisionsSection] == nil {
		return nil, nil
	}
	var stored storedDecisions
	err := json.Unmarshal(sections[decisionsSection], &stored)
	if err != nil || slices.ContainsFunc(stored.Decisions[:], func(n network) bool { return !n.isSound() }) {
		return nil, errors.New("the model of names' sounds is damaged")
	}
	confusions, err := phonetic.ViewConfusions(sections)
	if err != nil {
		return nil, err
	}
	return &Model{confusions: confusions, types: stored.Types, decisions: stored.Decisions}, nil
}
