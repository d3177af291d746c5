package confidence

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lattent/lattent/internal/text/metrics"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/ml/discriminant"
)

// Hazen is the word and utterance confidence of Hazen, Seneff and Polifroni (2002). docs/confidence.md
// describes its features. It is safe for concurrent use.
type Hazen struct {
	stored hazenStored
}

type hazenStored struct {
	Words     discriminant.Model `json:"words"`
	Utterance discriminant.Model `json:"utterance"`
	Sources   hazenSources       `json:"sources"`
	// Good has the probabilities of the good utterances of training, at even steps from the lowest to the highest.
	Good []float64 `json:"good"`
}

// TrainHazen learns from the evidence of each utterance and the words that were really said. Neither the recogniser
// nor the language models should have been trained on those.
func TrainHazen(evidence []*HazenEvidence, references [][]string) (*Hazen, error) {
	if len(evidence) != len(references) {
		return nil, fmt.Errorf("there are %d utterances and %d references", len(evidence), len(references))
	}
	var utterances, words [][]float64
	var good, right []bool
	sources := map[hazenSources]int{}
	h := &Hazen{}
	for i, e := range evidence {
		utterances, good = append(utterances, e.utterance[:]), append(good, e.Good(references[i]))
		right = append(right, metrics.RightWords(references[i], e.hypotheses[0])...)
		sources[e.sources]++
		if sources[e.sources] > sources[h.stored.Sources] {
			h.stored.Sources = e.sources
		}
	}
	model, err := discriminant.Train(utterances, good)
	if err != nil {
		return nil, fmt.Errorf("confidence from %d utterances, where two words in three make a right one: %w", len(good), err)
	}
	h.stored.Utterance = *model
	var probabilities []float64
	for i, e := range evidence {
		odds := h.utteranceOdds(e)
		for _, row := range e.words {
			row[hazenUtteranceScore] = odds
			words = append(words, row[:])
		}
		if good[i] {
			probabilities = append(probabilities, hazenProbability(odds))
		}
	}
	if model, err = discriminant.Train(words, right); err != nil {
		return nil, fmt.Errorf("confidence from %d words: %w", len(words), err)
	}
	h.stored.Words = *model
	const steps = 200
	slices.Sort(probabilities)
	for step := range steps + 1 {
		h.stored.Good = append(h.stored.Good, probabilities[min(step*len(probabilities)/steps, len(probabilities)-1)])
	}
	return h, nil
}

// Good is Hazen's label for an utterance: what was said is among the four best hypotheses, or at least two words
// in three of the chosen one are right.
func (e *HazenEvidence) Good(reference []string) bool {
	said := metrics.Utterance{Words: reference}
	for i, hypothesis := range e.hypotheses {
		verdict := metrics.Verify(said, metrics.Utterance{Words: hypothesis})
		right := len(slices.DeleteFunc(verdict.Words, func(right bool) bool { return !right }))
		if verdict.Utterance || i == 0 && right > 0 && 3*right >= 2*len(hypothesis) {
			return true
		}
	}
	return false
}

// Probabilities returns the probability that each word of the path is right, and that the utterance is good.
func (h *Hazen) Probabilities(e *HazenEvidence) (words []float64, utterance float64) {
	odds, model := h.utteranceOdds(e), &h.stored.Words
	words = make([]float64, len(e.words))
	for i, row := range e.words {
		row[hazenUtteranceScore] = odds
		words[i] = hazenProbability(model.LogOdds(model.Raw(row[:])))
	}
	return words, hazenProbability(odds)
}

// utteranceOdds are bounded, since they are a feature of the words and grow with the square of the raw score.
func (h *Hazen) utteranceOdds(e *HazenEvidence) float64 {
	const bound = 10
	return max(-bound, min(h.stored.Utterance.LogOdds(h.stored.Utterance.Raw(e.utterance[:])), bound))
}

// hazenProbability is never quite 0 or 1.
func hazenProbability(logOdds float64) float64 {
	const margin = 1e-4
	return margin + (1-2*margin)/(1+math.Exp(-logOdds))
}

// UtteranceThreshold returns the probability that at least a share, from 0 to 1, of the good utterances reached in
// training. Hazen's share is 0.98.
func (h *Hazen) UtteranceThreshold(share float64) float64 {
	if !(share < 1) {
		return 0
	}
	return h.stored.Good[int((1-max(share, 0))*float64(len(h.stored.Good)-1))]
}

// Suits reports whether the evidence has the times, scores and phones that training had. If not, its features mean
// something else, and the probabilities are not to be trusted.
func (h *Hazen) Suits(e *HazenEvidence) bool {
	return len(e.words) == 0 || e.sources == h.stored.Sources
}

const hazenSection = "confidence/hazen"

// Store adds the model to the sections of a file.
func (h *Hazen) Store(sections fst.Sections) (err error) {
	sections[hazenSection], err = json.Marshal(h.stored)
	return err
}

// ViewHazen returns the model that Store added, or nil if the sections hold none.
func ViewHazen(sections fst.Sections) (*Hazen, error) {
	if sections[hazenSection] == nil {
		return nil, nil
	}
	h := &Hazen{}
	s := &h.stored
	err := json.Unmarshal(sections[hazenSection], s)
	if err == nil {
		err = errors.Join(s.Words.Check(hazenWordFeatures), s.Utterance.Check(hazenUtteranceFeatures))
	}
	if err == nil && (len(s.Good) == 0 || !slices.IsSorted(s.Good) || s.Good[0] < 0 || slices.Max(s.Good) > 1) {
		err = errors.New("its thresholds are not rising probabilities")
	}
	if err != nil {
		return nil, fmt.Errorf("the section %s is damaged: %w", hazenSection, err)
	}
	return h, nil
}
