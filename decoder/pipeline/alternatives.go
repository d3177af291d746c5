package pipeline

import (
	"cmp"
	"slices"

	"github.com/lattent/lattent/lattice"
)

const (
	mostAlternatives = 5
	leastAlternative = 0.005
)

// listAlternatives gives each rejected word the words that span its middle, itself among them. It keeps its own
// confidence. The others have their arcs' probabilities, or else their posteriors, cut down to fit in what is left.
func (s *searched) listAlternatives(u *Utterance, rejected []bool) {
	positions, l := s.input.Positions(), s.lattice()
	span := func(origin int32) (float64, float64) {
		link := s.input.Links[origin]
		return positions[link.From], positions[link.To]
	}
	middles, rivals := make([]float64, len(u.Words)), make([]map[string]float64, len(u.Words))
	for i, word := range u.Words {
		start, end := span(word.Link)
		middles[i], rivals[i] = (start+end)/2, map[string]float64{}
	}
	for link := range l.Links {
		word := l.Links[link].Word
		if l.Kinds[word] != lattice.Word {
			continue
		}
		start, end := span(s.origin(int32(link)))
		i, _ := slices.BinarySearch(middles, start)
		for text := l.Words[word]; i < len(middles) && middles[i] < end; i++ {
			if s.arcs != nil {
				rivals[i][text] = max(rivals[i][text], s.arcs.Probability(int32(link)))
			} else {
				rivals[i][text] += s.posteriors[link]
			}
		}
	}
	for i, is := range rejected {
		if is {
			u.Words[i].Alternatives = alternatives(u.Words[i], rivals[i])
		}
	}
}

func alternatives(heard Word, rivals map[string]float64) []Alternative {
	var listed []Alternative
	for text, probability := range rivals {
		if text != heard.Text && probability >= leastAlternative {
			listed = append(listed, Alternative{text, probability})
		}
	}
	likeliestFirst := func(a, b Alternative) int {
		return cmp.Or(cmp.Compare(b.Probability, a.Probability), cmp.Compare(a.Text, b.Text))
	}
	slices.SortFunc(listed, likeliestFirst)
	listed = listed[:min(len(listed), mostAlternatives-1)]
	total := 0.0
	for _, alternative := range listed {
		total += alternative.Probability
	}
	for i := range listed {
		listed[i].Probability *= min(1, (1-heard.Confidence)/total)
	}
	listed = append(listed, Alternative{heard.Text, heard.Confidence})
	slices.SortFunc(listed, likeliestFirst)
	return listed
}
