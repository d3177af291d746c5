package lattice

import (
	"math"
	"slices"
)

// withFixedLM returns l, or a copy that holds its estimated LM scores in Link.LM. The estimate depends on which
// links share a node, so it has to be fixed before any is dropped or moved.
func (l *Lattice) withFixedLM() *Lattice {
	if l.HasLM || l.OwnLM() != EstimatedLM {
		return l
	}
	estimate := make([]float64, len(l.Links))
	l.AddOwnLM(estimate, 1)
	fixed := *l
	fixed.HasLM, fixed.LMIsEstimate, fixed.Links = true, true, slices.Clone(l.Links)
	for i := range fixed.Links {
		fixed.Links[i].LM = float32(estimate[i])
	}
	return &fixed
}

// reshape is derive for a lattice whose links will be copied or merged. That spoils posteriors, but not the
// confidence of a transcript's words.
func reshape(l *Lattice) *Builder {
	b := derive(l)
	b.HasPosteriors = l.HasPosteriors && l.Transcript
	return b
}

// addCopy adds a link that stands for the link origin of l, which was given to reshape.
func (b *Builder) addCopy(link Link, l *Lattice, origin int32) {
	if !b.HasPosteriors {
		link.Posterior = 0
	}
	b.SetPhones(len(b.links), l.PhonesOf(origin))
	b.SetDetail(len(b.links), l.DetailOf(origin))
	b.SetTransitions(len(b.links), l.TransitionsOf(origin))
	b.AddLink(link)
}

func (b *Builder) addNodesOf(l *Lattice) {
	for node := range l.End() + 1 {
		b.AddNode(l.time(node))
	}
}

func (l *Lattice) time(node int32) float64 {
	if l.Times == nil {
		return math.NaN()
	}
	return l.Times[node]
}

// derive returns a builder with the header and the word numbers of l, and no nodes.
func derive(l *Lattice) *Builder {
	b := &Builder{Header: l.Header, kinds: slices.Clone(l.Kinds)}
	for _, word := range l.Words {
		b.words.Add(word)
	}
	return b
}
