package confidence

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

// A HazenSearch is what a search left.
type HazenSearch struct {
	Lattice    *lattice.Lattice
	Path       lattice.Path
	Posteriors []float64  // of each link
	LMScale    float64    // of the search, and above zero
	LM         lm.Grammar // or nil
}

// HazenEvidence holds the features of an utterance and of each word of its path.
type HazenEvidence struct {
	utterance  [hazenUtteranceFeatures]float64
	words      [][hazenWordFeatures]float64
	hypotheses [][]string // the path's words, and up to three more of the N best
	sources    hazenSources
}

// hazenSources say what the features were made from.
type hazenSources struct {
	Times      bool             `json:"times"`
	Acoustics  bool             `json:"acoustics"`
	Phones     bool             `json:"phones"`
	Transcript bool             `json:"transcript"`
	LM         lattice.LMSource `json:"lm"`
}

// The features are in the order of the paper, and of docs/confidence.md.
const (
	hazenWordFeatures      = 10
	hazenUtteranceFeatures = 15
	hazenUtteranceScore    = hazenWordFeatures - 1 // which only a model can fill in
)

// NewHazenEvidence measures the features. It keeps nothing of the search.
func NewHazenEvidence(s HazenSearch) *HazenEvidence {
	positions := s.Lattice.Positions()
	sounds, list := hazenObserve(s.Lattice, s.Path, positions), hazenNBest(s, positions)
	e := &HazenEvidence{words: make([][hazenWordFeatures]float64, len(sounds.words)), sources: sounds.sources}
	e.sources.LM = s.Lattice.OwnLM()
	if s.LM != nil {
		e.sources.LM = lattice.StatedLM
	}
	e.sources.Transcript = s.Lattice.Transcript
	const labelled = 4
	for _, h := range list[:min(labelled, len(list))] {
		e.hypotheses = append(e.hypotheses, s.Lattice.Spoken(h.path))
	}
	var acoustic, observations float64
	for i, word := range sounds.words {
		row := hazenAcousticFeatures(word)
		e.words[i] = [...]float64{row[0], row[1], row[2], row[3], row[4], row[5], float64(len(word)),
			list[0].purities[i], float64(len(list)), 0}
		hazenBound(e.words[i][:])
		acoustic, observations = acoustic+row[0]*float64(len(word)), observations+float64(len(word))
	}
	// With no second hypothesis, the drop is as far as one could have lain.
	top, acousticDrop, lexicalDrop := list[0], hazenBeam/2.0, hazenBeam/2.0
	if len(list) > 1 {
		acousticDrop, lexicalDrop = top.acoustic-list[1].acoustic, top.lm-list[1].lm
	}
	var all []float64
	for _, h := range list {
		all = append(all, h.purities...)
	}
	words := float64(max(len(e.words), 1))
	e.utterance = [...]float64{
		acoustic + top.lm, (acoustic + top.lm) / words, top.lm, top.lm / words, acoustic, acoustic / max(observations, 1),
		acousticDrop + lexicalDrop, acousticDrop, lexicalDrop,
		floats.Sum(top.purities) / words, hazenHighShare(top.purities),
		floats.Sum(all) / float64(max(len(all), 1)), hazenHighShare(all), float64(len(list)), float64(len(e.words)),
	}
	hazenBound(e.utterance[:])
	return e
}

func hazenAcousticFeatures(word []hazenObservation) [6]float64 {
	n, scores := float64(len(word)), make([]float64, len(word))
	var likelihood, fromBest, catchAll float64
	for i, o := range word {
		scores[i] = o.score - o.catchAll()
		likelihood, fromBest, catchAll = likelihood+math.Exp(scores[i]), fromBest+o.score-o.best, catchAll+o.catchAll()
	}
	mean, deviation := stat.PopMeanStdDev(scores, nil)
	return [...]float64{mean, likelihood / n, floats.Min(scores), deviation, fromBest / n, catchAll / n}
}

func hazenHighShare(purities []float64) float64 {
	return float64(floats.Count(func(purity float64) bool { return purity > 0.5 }, purities)) / float64(max(len(purities), 1))
}

// hazenBound keeps the scores of an absurd lattice from becoming NaN further on.
func hazenBound(features []float64) {
	const bound = 1e9
	for i, feature := range features {
		features[i] = max(-bound, min(feature, bound))
		if math.IsNaN(feature) {
			features[i] = 0
		}
	}
}
