package lattice

import (
	"math"
	"slices"
)

// Pruning says which links to keep. A field that is zero prunes nothing.
type Pruning struct {
	// Beam keeps the links of the paths whose score is within this of the best.
	Beam float64
	// Posterior keeps the links that are at least this probable under the given scores.
	Posterior float64
	// Density keeps at most this many links for each second, or without times for each word of the best path.
	// It narrows the beam until they fit, so links that tie stay or go together.
	Density float64
}

// Prune returns the lattice of the links that pass every test and still lie on a path. The best path always stays.
// Paths keep their scores: estimated LM scores are first fixed in Link.LM. Link.Posterior is copied as it is.
//
// This is forward-backward pruning (Sixtus and Ortmanns, 1999), in O(links) time, with one sort for Density.
func (l *Lattice) Prune(scores []float64, pruning Pruning) *Lattice {
	best, _ := l.Best(scores)
	left := slices.Clone(scores) // -Inf for a link that is dropped
	if pruning.Posterior > 0 {
		for i, posterior := range l.Posteriors(scores) {
			if posterior < pruning.Posterior {
				left[i] = math.Inf(-1)
			}
		}
		for _, link := range best {
			left[link] = scores[link]
		}
	}
	margins, beam := l.margins(l.losses(left)), math.MaxFloat64
	if pruning.Beam > 0 {
		beam = min(beam, pruning.Beam)
	}
	if room := pruning.Density * l.extent(best); pruning.Density > 0 && room < float64(len(l.Links)) {
		firstOut := slices.Sorted(slices.Values(margins))[int(room)]
		beam = min(beam, math.Nextafter(firstOut, -1))
	}
	// The best way on from a link, and the best way to it, have no wider a margin, so nothing is left dangling.
	keep := make([]bool, len(l.Links))
	for i, margin := range margins {
		keep[i] = margin <= beam
	}
	for _, link := range best {
		keep[link] = true
	}
	return l.filter(keep)
}

// extent is what a density is measured against.
func (l *Lattice) extent(best Path) float64 {
	if seconds := l.Duration(); seconds > 0 {
		return seconds
	}
	return float64(max(len(l.Spoken(best)), 1))
}

// filter returns the lattice of the chosen links, each of which must lie on a path of chosen links.
func (l *Lattice) filter(keep []bool) *Lattice {
	kept, number := *l, make([]int32, l.NumNodes())
	links := 0
	for _, isKept := range keep {
		if isKept {
			links++
		}
	}
	nodes := min(links+1, l.NumNodes())
	kept.Kinds, kept.First, kept.Links = slices.Clone(l.Kinds), make([]int32, 0, nodes+1), make([]Link, 0, links)
	var origins []int32
	if l.Times != nil {
		kept.Times = make([]float64, 0, nodes)
	}
	for node := range l.End() + 1 {
		first := len(kept.Links)
		for i := l.First[node]; i < l.First[node+1]; i++ {
			if keep[i] {
				kept.Links = append(kept.Links, l.Links[i])
				if l.hasDetails() {
					origins = append(origins, i)
				}
			}
		}
		if len(kept.Links) == first && node != l.End() {
			continue
		}
		number[node], kept.First = int32(len(kept.First)), append(kept.First, int32(first))
		if l.Times != nil {
			kept.Times = append(kept.Times, l.Times[node])
		}
	}
	kept.First = append(kept.First, int32(len(kept.Links)))
	for i, link := range kept.Links {
		kept.Links[i].From, kept.Links[i].To = number[link.From], number[link.To]
	}
	if !l.HasLM && l.OwnLM() == EstimatedLM { // as in withFixedLM
		rest := kept.Links
		l.estimateLM(keep, func(_ int32, estimate float64) { rest[0].LM, rest = float32(estimate), rest[1:] })
		kept.HasLM, kept.LMIsEstimate = true, true
	}
	kept.gatherDetails(l, origins)
	return &kept
}
