// Package confidence says how likely words, entities and utterances are to be right.
//
// Package engine applies a [Model] that `lattent train` has learned. The main method is an SVM over the [Arcs] of a
// lattice, whose scores also go back into the search. [Sudoh] and [Hazen] are the methods of those papers.
package confidence

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/lattice"
)

// A Model has a LatticeModel for each kind of input that it was trained on, and nil for the others.
// It is safe for concurrent use.
type Model struct {
	// Lattices is indexed by the source of the recogniser's LM scores.
	Lattices [lattice.StatedLM + 1]*LatticeModel `json:"lattices"`
	// Transcripts calibrates the confidences that transcripts bring, if training had such transcripts.
	Transcripts Calibration `json:"transcripts,omitempty"`
	// TextEntities calibrates the entities of words that are already chosen, as if the words were right.
	TextEntities *EntityModel `json:"text_entities,omitempty"`
	// Transcribed, if it is set, takes the place of both.
	Transcribed *TranscriptModel `json:"transcribed,omitempty"`
	Sudoh       *Sudoh           `json:"-"`
	Hazen       *Hazen           `json:"-"`
}

// A LatticeModel has what was learned from one kind of lattice. Any part may be nil.
type LatticeModel struct {
	// Posterior and OneBest calibrate PosteriorFeatures, of the joint search and of a search for words alone.
	Posterior Calibration `json:"posterior,omitempty"`
	OneBest   Calibration `json:"one_best,omitempty"`

	Arcs *ArcModel `json:"-"`
	// Rescoring says how the arcs' scores go into the search, and Words calibrates them by Arcs.WordFeatures.
	Rescoring Rescoring   `json:"rescoring"`
	Words     Calibration `json:"words,omitempty"`

	Entities   *EntityModel    `json:"entities,omitempty"`
	Utterances *UtteranceModel `json:"utterances,omitempty"`
}

const (
	prefix       = "confidence/"
	factsSection = prefix + "facts"
)

func sourcePrefix(source int) string { return fmt.Sprintf("%s%d/", prefix, source) }

// Store adds the model to the sections of a file.
func (m *Model) Store(sections fst.Sections) (err error) {
	sections[factsSection], err = json.Marshal(m)
	for source, learned := range m.Lattices {
		if learned != nil && learned.Arcs != nil {
			err = errors.Join(err, learned.Arcs.store(sections, sourcePrefix(source)))
		}
	}
	if m.Sudoh != nil {
		err = errors.Join(err, m.Sudoh.store(sections))
	}
	if m.Hazen != nil {
		err = errors.Join(err, m.Hazen.Store(sections))
	}
	return err
}

// View reads in place what Store wrote, for a model with some types of entity. It returns nil if there is nothing.
func View(sections fst.Sections, types int) (*Model, error) {
	if sections[factsSection] == nil {
		return nil, nil
	}
	m := new(Model)
	if err := m.view(sections, types); err != nil {
		return nil, fmt.Errorf("the confidence model is damaged: %w", err)
	}
	return m, nil
}

func (m *Model) view(sections fst.Sections, types int) (err error) {
	if err := json.Unmarshal(sections[factsSection], m); err != nil {
		return err
	}
	fits := m.Transcripts.takes(posteriorFeatures) && m.TextEntities.fits(types) && m.Transcribed.fits()
	for source, j := range m.Lattices {
		if j == nil {
			continue
		}
		fits = fits && j.Posterior.takes(posteriorFeatures) && j.OneBest.takes(posteriorFeatures) && j.Words.takes(wordFeatures) &&
			j.Entities.fits(types) && j.Utterances.fits()
		if j.Arcs, err = viewArcModel(sections, sourcePrefix(source)); err != nil {
			return err
		}
	}
	if !fits {
		return errors.New("a calibration has the wrong number of weights")
	}
	if m.Sudoh, err = viewSudoh(sections); err != nil {
		return err
	}
	m.Hazen, err = ViewHazen(sections)
	return err
}
