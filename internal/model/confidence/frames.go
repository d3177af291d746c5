package confidence

import (
	"math"
	"slices"

	"github.com/lattent/lattent/lattice"
)

// Frames is the calibration of FrameFeatures, as `bench ctc --calibrate` prints it. No feature is in seconds or in
// tokens, so that it can serve recognisers other than the wav2vec2 that it was fitted on.
var Frames = Calibration{0.458, 0.073, -1.335, -1.492, 0.759, 0.387, -0.543, 0.860, -1.706, 1.106, 1.316}

const frameFeatures = 10

// FrameFeatures describes the words of a path through a lattice from a CTC recogniser's frames, given their links.
func FrameFeatures(l *lattice.Lattice, words []int32) [][]float64 {
	const sure, margin = 5, 1e-3
	odds := logits(flatPosteriors(l, words), margin)
	// What a word's frames lose against certainty, as a root, since the first loss tells the most.
	losses, lengths := make([]float64, len(words)), make([]float64, len(words))
	var allLost, allLetters float64
	for i, link := range words {
		lost := max(float64(l.DetailOf(link).Pronunciation-l.Links[link].Acoustic), 0)
		losses[i], lengths[i] = math.Sqrt(lost), length(l.Words[l.Links[link].Word])
		allLost, allLetters = allLost+lost, allLetters+lengths[i]
	}
	rows := newRows(len(words), frameFeatures)
	for i, link := range words {
		listed := indicator(l.DetailOf(link).Listed)
		unknown, lost := indicator(l.DetailOf(link).Pronunciation != 0), losses[i]/math.Sqrt(lengths[i])
		rows[i] = append(rows[i],
			odds[i], at(odds, i-1, sure)+at(odds, i+1, sure), lost, math.Sqrt(allLost/allLetters),
			lmScore(l, words, i), lmScore(l, words, i+1), unknown, listed, listed*lost, listed*math.Log(lengths[i]))
	}
	return rows
}

func lmScore(l *lattice.Lattice, words []int32, i int) float64 {
	if i == len(words) {
		return 0
	}
	return max(float64(l.Links[words[i]].LM), lowestScore) / 10
}

// flatPosteriors sums, for each word, the links with the same word that span its middle.
func flatPosteriors(l *lattice.Lattice, words []int32) []float64 {
	const scale = 0.7 // of the acoustic scores, since a CTC recogniser is too sure of itself
	scales := l.Scales(lattice.Settings{}, lattice.Settings{})
	scores := l.Scores(scales, nil)
	for i := range scores {
		scores[i] *= scale * scales.LMScale
	}
	middles, sums := make([]float64, len(words)), make([]float64, len(words))
	for i, link := range words {
		middles[i] = (l.Times[l.Links[link].From] + l.Times[l.Links[link].To]) / 2
	}
	for index, posterior := range l.Posteriors(scores) {
		link := &l.Links[index]
		if link.Word == 0 {
			continue
		}
		i, _ := slices.BinarySearch(middles, l.Times[link.From])
		for ; i < len(words) && middles[i] <= l.Times[link.To]; i++ {
			if l.Links[words[i]].Word == link.Word {
				sums[i] = min(sums[i]+posterior, 1)
			}
		}
	}
	return sums
}
