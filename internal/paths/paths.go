// Package paths turns the paths of a lattice into utterances, with confidences, where no search has done so.
package paths

import (
	"fmt"
	"math"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/decoder/pipeline"
	"github.com/lattent/lattent/internal/spoken"
	"github.com/lattent/lattent/lattice"
)

// Best returns the best path.
func Best(l *lattice.Lattice, scores []float64) *pipeline.Utterance {
	path, _ := l.Best(scores)
	return along(l, path, newPresence(l, scores).confidence)
}

// Ranked returns the n best word strings under Kaldi's ids: id-1, id-2 and so on.
func Ranked(l *lattice.Lattice, scores []float64, n int) []*pipeline.Utterance {
	var ranked []*pipeline.Utterance
	presence := newPresence(l, scores)
	for rank, path := range l.NBest(scores, n) {
		u := along(l, path, presence.confidence)
		u.ID, u.Recording = fmt.Sprintf("%s-%d", l.ID, rank+1), ""
		ranked = append(ranked, u)
	}
	return ranked
}

// Consensus returns the likeliest word of each slot of the confusion network.
func Consensus(l *lattice.Lattice, scores []float64) *pipeline.Utterance {
	network, path := l.Mesh(scores)
	return along(network, path, func(link int32) float64 { return float64(network.Links[link].Posterior) })
}

// Oracle returns the path that is nearest to a reference in folded spelling, and its word errors.
func Oracle(l *lattice.Lattice, scores []float64, reference []string) (*pipeline.Utterance, int, error) {
	folded := *l
	folded.Words = spoken.FoldAll(l.Words)
	path, errors, err := folded.Oracle(reference, scores)
	if err != nil {
		return nil, 0, err
	}
	return along(l, path, newPresence(l, scores).confidence), errors, nil
}

// Log10Count returns the logarithm of the number of paths, which can itself be past any float.
func Log10Count(l *lattice.Lattice) float64 {
	into := make([]float64, l.NumNodes())
	for node := range into[1:] {
		into[node+1] = math.Inf(-1)
	}
	for _, link := range l.Links {
		low, high := min(into[link.From], into[link.To]), max(into[link.From], into[link.To])
		into[link.To] = high + math.Log1p(math.Exp(low-high))
	}
	return into[l.End()] / math.Ln10
}

func along(l *lattice.Lattice, path lattice.Path, confidence func(link int32) float64) *pipeline.Utterance {
	var result decoder.Result
	for _, link := range path {
		if l.Kinds[l.Links[link].Word] == lattice.Word {
			result.Words = append(result.Words, decoder.Word{Link: link, Confidence: confidence(link)})
		}
	}
	return pipeline.NewUtterance(l, result)
}
