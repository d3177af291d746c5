package confidence

import (
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/lattent/lattent/internal/ml/logistic"
)

// A TranscriptModel has the confidence of words that a recogniser has chosen, and of the names among them.
// It holds no words.
type TranscriptModel struct {
	// Estimated calibrates WordFeatures. Given calibrates GivenFeatures, for a word with its producer's confidence.
	Estimated Calibration `json:"estimated"`
	Given     Calibration `json:"given"`
	// Names calibrates EntityEvidence.NameFeatures.
	Names Calibration `json:"names"`
}

func (m *TranscriptModel) fits() bool {
	return m == nil || len(m.Estimated) == transcriptFeatures+1 && len(m.Given) == givenFeatures+1 && m.Names.takes(nameFeatures)
}

// WordEvidence is what can be told of a word without its lattice.
type WordEvidence struct {
	Text string // without punctuation
	// InContext and Alone are its scores by an LM, which may not know it.
	InContext, Alone float64
	Unknown          bool
	// Seconds and Given, the producer's confidence, are NaN if there are none.
	Seconds, Given float64
	// Caseless says that the producer writes no capitals, as older and less accurate recognisers do not.
	Caseless bool
}

// Confidences returns the probability that each word is right.
func (m *TranscriptModel) Confidences(words []WordEvidence) []float64 {
	probabilities := m.Given.All(GivenFeatures(words))
	if slices.ContainsFunc(words, func(w WordEvidence) bool { return math.IsNaN(w.Given) }) {
		for i, row := range WordFeatures(words) {
			if math.IsNaN(words[i].Given) {
				probabilities[i] = m.Estimated.Apply(row)
			}
		}
	}
	return probabilities
}

const transcriptFeatures = 19

// WordFeatures describes each word by how well it and its neighbours fit the language, and by its length in time.
func WordFeatures(words []WordEvidence) [][]float64 {
	const usualScore, usualGain = -5, 1.5
	scores, gains := make([]float64, len(words)), make([]float64, len(words))
	for i, w := range words {
		scores[i], gains[i] = w.InContext, w.InContext-w.Alone
	}
	rows := newRows(len(words), transcriptFeatures)
	for i, w := range words {
		around := 0.0
		for offset := 2; offset <= 5; offset++ {
			around += at(gains, i-offset, usualGain) + at(gains, i+offset, usualGain)
		}
		length, pace := math.Log(float64(len(w.Text)+1)), 0.0
		if w.Seconds >= 0 {
			const secondsALetter = 0.055
			pace = max(-2, min(math.Log((w.Seconds+0.02)/secondsALetter)-length, 2))
		}
		hasDigit, caseless := oneIf(strings.ContainsFunc(w.Text, unicode.IsDigit)), oneIf(w.Caseless)
		hasCapital := oneIf(len(w.Text) > 1 && strings.ContainsFunc(w.Text, unicode.IsUpper))
		rows[i] = append(rows[i],
			scores[i], gains[i], at(gains, i-1, usualGain), at(gains, i+1, usualGain), at(scores, i+1, usualScore), around/8,
			oneIf(w.Unknown)*(1-hasDigit), hasDigit, length, max(pace, 0), min(pace, 0), hasCapital, hasCapital*w.Alone,
			oneIf(i > 0 && words[i-1].Text == w.Text || i+1 < len(words) && words[i+1].Text == w.Text),
			caseless, caseless*gains[i], caseless*at(gains, i+1, usualGain), caseless*around/8, caseless*max(pace, 0))
	}
	return rows
}

const givenFeatures = 6

// GivenFeatures describes each word by its producer's confidence, and that of its neighbours.
// The usual confidence of the other words tells a producer that doubts everything from one whose doubt means much.
func GivenFeatures(words []WordEvidence) [][]float64 {
	const margin = 0.01          // many producers round to hundredths
	const usual, prior = 0.95, 3 // words
	given, sum := make([]float64, len(words)), usual*prior
	for i, w := range words {
		given[i] = 1
		if !math.IsNaN(w.Given) {
			given[i] = w.Given
		}
		sum += given[i]
	}
	rows := newRows(len(words), givenFeatures)
	for i := range words {
		odds, doubt := logistic.Logit(given[i], margin), 1-(sum-given[i])/float64(len(words)-1+prior)
		rows[i] = append(rows[i], odds, given[i], at(given, i-1, 1)+at(given, i+1, 1), doubt, doubt*odds, doubt*given[i])
	}
	return rows
}

// NameConfidence trusts the words' own confidences where they are more than estimates.
func (m *TranscriptModel) NameConfidence(e EntityEvidence) float64 {
	if e.Estimated {
		return m.Names.Apply(e.NameFeatures())
	}
	return m.Names.Apply(e.AsText().NameFeatures()) * slices.Min(e.Words)
}

const nameFeatures = 11

// NameFeatures describes a name in a transcript. The words of true text are certain.
func (e EntityEvidence) NameFeatures() []float64 {
	const margin = 1e-3
	least := slices.Min(e.Words)
	heard := oneIf(least < 1)
	return []float64{
		logistic.Logit(e.Tagged, margin), e.Tagged, oneIf(e.Known), oneIf(e.Person), oneIf(len(e.Words) > 1), oneIf(e.Person && len(e.Words) > 1),
		heard, math.Log(least + margin), heard * oneIf(e.Known), heard * oneIf(e.Rare), heard * oneIf(e.Person),
	}
}

func oneIf(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}
