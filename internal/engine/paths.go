package engine

import (
	"fmt"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/internal/text/spoken"
	"github.com/lattent/lattent/lattice"
)

// BestPath returns the best path under some scores as an utterance, with confidences but no search.
func BestPath(l *lattice.Lattice, scores []float64) *Utterance {
	path, _ := l.Best(scores)
	return along(l, path, newPresence(l, scores).confidence)
}

// NBest returns the n best word strings under Kaldi's ids: id-1, id-2 and so on.
func NBest(l *lattice.Lattice, scores []float64, n int) []*Utterance {
	var ranked []*Utterance
	presence := newPresence(l, scores)
	for rank, path := range l.NBest(scores, n) {
		u := along(l, path, presence.confidence)
		u.ID, u.Recording = fmt.Sprintf("%s-%d", l.ID, rank+1), ""
		ranked = append(ranked, u)
	}
	return ranked
}

// Consensus returns the likeliest word of each slot of the confusion network.
func Consensus(l *lattice.Lattice, scores []float64) *Utterance {
	network, path := l.Mesh(scores)
	return along(network, path, func(link int32) float64 { return float64(network.Links[link].Posterior) })
}

// Oracle returns the path that is nearest to a reference in folded spelling, and its word errors.
func Oracle(l *lattice.Lattice, scores []float64, reference []string) (*Utterance, int, error) {
	folded := *l
	folded.Words = spoken.FoldAll(l.Words)
	path, errors, err := folded.Oracle(reference, scores)
	if err != nil {
		return nil, 0, err
	}
	return along(l, path, newPresence(l, scores).confidence), errors, nil
}

func along(l *lattice.Lattice, path lattice.Path, confidence func(link int32) float64) *Utterance {
	var result decoder.Result
	for _, link := range path {
		if l.Kinds[l.Links[link].Word] == lattice.Word {
			result.Words = append(result.Words, decoder.Word{Link: link, Confidence: confidence(link)})
		}
	}
	return new(NewUtterance(l, result))
}
