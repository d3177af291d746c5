package confidence

import (
	"slices"

	"github.com/lattent/lattent/internal/ml/logistic"
)

// Rescoring adds Weight × (an arc's probability − Offset) to each of its links, in LM units. Along a path that sums
// to the number of words expected to be right, less a price for each word.
type Rescoring struct {
	Weight float64 `json:"weight"`
	Offset float64 `json:"offset"`
}

// WithProbabilities returns the arcs with a probability for each.
func (a *Arcs) WithProbabilities(probabilities []float64) *Arcs {
	rescored := *a
	rescored.probabilities = probabilities
	return &rescored
}

// HasProbabilities reports whether the arcs, which may be nil, have been rescored.
func (a *Arcs) HasProbabilities() bool { return a != nil && a.probabilities != nil }

// LinkScores returns what rescoring adds to each link of Lattice.
func (a *Arcs) LinkScores(r Rescoring) []float64 {
	scores := make([]float64, len(a.ofLink))
	for link, at := range a.ofLink {
		if at != none {
			scores[link] = r.Weight * (a.probabilities[at] - r.Offset)
		}
	}
	return scores
}

// LinkOf returns the index in Lattice of a link that survived.
func (a *Arcs) LinkOf(origin int32) int32 {
	link, _ := slices.BinarySearch(a.Origins, origin)
	return int32(link)
}

const wordFeatures = 12

// WordFeatures describes the links that hold the words of a path through Lattice, by the scores of their arcs and of their rivals.
func (a *Arcs) WordFeatures(words []int32) [][]float64 {
	rows, probabilities, mean := newRows(len(words), wordFeatures), make([]float64, len(words)), 0.0
	for i, word := range words {
		probabilities[i] = a.Probability(word)
		mean += probabilities[i] / float64(len(words))
	}
	odds := logits(probabilities, 1e-4)
	for i, word := range words {
		const sure = 5
		x, rival := &a.arcs[a.ofLink[word]], 0.0
		for _, m := range a.within(x.start, x.end) {
			if m.word != x.word {
				rival = max(rival, a.probabilities[m.arc])
			}
		}
		rows[i] = append(rows[i], odds[i], probabilities[i], at(odds, i-1, sure), at(odds, i+1, sure), at(odds, i-2, sure), at(odds, i+2, sure),
			logistic.Logit(x.posterior, 1e-4), x.posterior, logistic.Logit(rival, 1e-3), rival, logistic.Logit(x.flat, 1e-3), mean)
	}
	return rows
}

// Probability returns the probability of the arc that a link of Lattice belongs to, which must hold a word.
func (a *Arcs) Probability(link int32) float64 { return a.probabilities[a.ofLink[link]] }

// Posterior returns the first search's posterior that the word of a link of Lattice was being spoken halfway through it.
func (a *Arcs) Posterior(link int32) float64 { return min(a.arcs[a.ofLink[link]].posterior, 1) }
