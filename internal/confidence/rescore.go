package confidence

import (
	"slices"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/internal/logistic"
	"github.com/lattent/lattent/lattice"
)

// Rescoring adds Weight × (an arc's probability − Offset) to each of its links, in LM units. Along a path that sums
// to the number of words expected to be right, less a price for each word.
type Rescoring struct {
	Weight float64 `json:"weight"`
	Offset float64 `json:"offset"`
}

// Rescored returns Lattice with the scores of the arcs added to its acoustic scores, for a search at an LM scale.
func (a *Arcs) Rescored(r Rescoring, lmScale float64) *lattice.Lattice {
	rescored := *a.Lattice
	rescored.Links = slices.Clone(rescored.Links)
	for link, at := range a.ofLink {
		if at != none {
			rescored.Links[link].Acoustic += float32(lmScale * r.Weight * (a.arcs[at].probability - r.Offset))
		}
	}
	return &rescored
}

const wordFeatures = 12

// WordFeatures describes the words of a path through Lattice, by the scores of their arcs and of their rivals.
func (a *Arcs) WordFeatures(words []decoder.Word) [][]float64 {
	rows, probabilities, mean := newRows(len(words), wordFeatures), make([]float64, len(words)), 0.0
	for i, word := range words {
		probabilities[i] = a.arcs[a.ofLink[word.Link]].probability
		mean += probabilities[i] / float64(len(words))
	}
	odds := logits(probabilities, 1e-4)
	for i, word := range words {
		const sure = 5
		x, rival := &a.arcs[a.ofLink[word.Link]], 0.0
		for _, m := range a.within(x.start, x.end) {
			if m.word != x.word {
				rival = max(rival, a.arcs[m.arc].probability)
			}
		}
		rows[i] = append(rows[i], odds[i], probabilities[i], at(odds, i-1, sure), at(odds, i+1, sure), at(odds, i-2, sure), at(odds, i+2, sure),
			logistic.Logit(x.posterior, 1e-4), x.posterior, logistic.Logit(rival, 1e-3), rival, logistic.Logit(x.flat, 1e-3), mean)
	}
	return rows
}

// Probability returns the probability of the arc that a link of Lattice belongs to, which must hold a word.
func (a *Arcs) Probability(link int32) float64 { return a.arcs[a.ofLink[link]].probability }

// Posterior returns the first search's posterior that the word of a link of Lattice was being spoken halfway through it.
func (a *Arcs) Posterior(link int32) float64 { return min(a.arcs[a.ofLink[link]].posterior, 1) }

// Adopt returns the first search's result with its links numbered as in Lattice.
func (a *Arcs) Adopt(result decoder.Result) decoder.Result {
	result.Path, result.Posteriors, result.Words = a.Path, nil, slices.Clone(result.Words)
	for i, word := range result.Words {
		link, _ := slices.BinarySearch(a.Origins, word.Link)
		result.Words[i].Link = int32(link)
	}
	return result
}
