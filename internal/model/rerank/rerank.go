// Package rerank puts another model's scores of whole sentences back into a lattice.
package rerank

import (
	"math"
	"slices"

	"github.com/lattent/lattent/lattice"
)

// A Sentence is one word string of a lattice, and what to add to the acoustic score of its paths.
type Sentence struct {
	Words []string
	Bonus float64
}

// A prefix is a node of the tree of the sentences.
type prefix struct {
	next map[string]*prefix
	// highest is the best bonus that can still be had, and final that for ending here. A path is paid the highest at once,
	// and pays back as it loses it, so that a beam search sees a bonus coming.
	highest, final float64
}

func newTree(sentences []Sentence) (root, unlisted *prefix) {
	root, unlisted = &prefix{next: map[string]*prefix{}}, &prefix{}
	for _, s := range sentences {
		p, bonus := root, s.Bonus
		for _, word := range s.Words {
			if p.next[word] == nil {
				p.next[word] = &prefix{next: map[string]*prefix{}}
			}
			p = p.next[word]
			p.highest = max(p.highest, bonus)
		}
		p.final = bonus
	}
	return root, unlisted
}

// A nodeCopy is a node of the result: one of the input, as reached by one prefix.
type nodeCopy struct {
	prefix *prefix
	number int32
	mass   float64 // its part of the input's own posteriors
}

// Apply returns the lattice with each sentence's bonus added to its paths. All other paths stay as they are.
//
// This is composition with the tree of the sentences. A node has a copy for each prefix that reaches it, and one more.
// Past limit links the error is lattice.ErrLimit.
func Apply(l *lattice.Lattice, sentences []Sentence, limit int) (*lattice.Lattice, error) {
	if l.End() == 0 || !slices.ContainsFunc(sentences, func(s Sentence) bool { return s.Bonus != 0 }) {
		return l, nil
	}
	l = l.Prune(make([]float64, len(l.Links)), lattice.Pruning{}) // fixes LM scores that are estimated from posteriors
	root, unlisted := newTree(sentences)
	b, copies := &lattice.Builder{Header: l.Header}, make([][]nodeCopy, l.NumNodes())
	for _, word := range l.Words {
		b.Word(word)
	}
	reach := func(node int32, p *prefix, mass float64) int32 {
		at := slices.IndexFunc(copies[node], func(c nodeCopy) bool { return c.prefix == p })
		if at < 0 {
			at, copies[node] = len(copies[node]), append(copies[node], nodeCopy{p, b.AddNode(math.NaN()), 0})
		}
		if l.Times != nil {
			b.SetTime(copies[node][at].number, l.Times[node])
		}
		copies[node][at].mass += max(mass, 1e-30)
		return copies[node][at].number
	}
	start, end := reach(0, root, 1), reach(l.End(), unlisted, 0)
	for node := range l.End() {
		total := 0.0
		for _, from := range copies[node] {
			total += from.mass
		}
		for _, from := range copies[node] {
			for i := l.First[node]; i < l.First[node+1]; i++ {
				link, to := l.Links[i], from.prefix
				if l.Kinds[link.Word] == lattice.Word {
					if to = to.next[l.Words[link.Word]]; to == nil {
						to = unlisted
					}
				}
				bonus := to.highest
				if link.To == l.End() {
					bonus, to = to.final, unlisted
				}
				if !l.Transcript { // whose posteriors are confidences
					link.Posterior *= float32(from.mass / total)
				}
				link.Acoustic += float32(bonus - from.prefix.highest)
				link.From, link.To = from.number, reach(link.To, to, float64(link.Posterior))
				b.SetPhones(len(b.Links()), l.PhonesOf(i))
				b.SetDetail(len(b.Links()), l.DetailOf(i))
				b.AddLink(link)
			}
			if len(b.Links()) > limit {
				return nil, lattice.ErrLimit
			}
		}
	}
	applied, err := b.Build(start, end)
	if err == nil {
		copy(applied.Kinds, l.Kinds)
	}
	return applied, err
}
