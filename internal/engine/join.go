package engine

import (
	"math"
	"slices"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/lattice"
)

// A joiner puts pieces together, from the start of the lattice up to a node.
type joiner struct {
	l     *lattice.Lattice
	whole *Hypothesis
	until int32
	seen  Stats // of all the pieces, with their overlaps
}

func newJoiner(l *lattice.Lattice, words int, keepSearch bool) *joiner {
	u := &Hypothesis{Search: Search{Lattice: l}}
	u.Utterance = Utterance{ID: l.ID, Recording: l.Recording, Channel: l.Channel, Speaker: l.Speaker, Language: l.Language}
	u.Recognised, u.Confidence, u.Rejected = isHeard(l), 1, true
	u.Words = make([]Word, 0, words+words/16)
	if keepSearch {
		u.Search.Posteriors = make([]float64, len(l.Links))
	}
	return &joiner{l: l, whole: u}
}

// add takes what a piece has from the last node up to another.
func (j *joiner) add(x *piece, until int32) {
	u := j.whole
	first, end := wordAt(j.l, x.Words, j.until), wordAt(j.l, x.Words, until)
	shift := len(u.Words) - first
	u.Words = append(u.Words, x.Words[first:end]...)
	for _, entity := range x.Entities {
		if entity.First >= first && entity.Last < end {
			entity.First, entity.Last = entity.First+shift, entity.Last+shift
			u.Entities = append(u.Entities, entity)
		}
	}
	for _, name := range x.Names {
		if name.First >= first && name.Last < end {
			u.Names = append(u.Names, ListedName{name.Entry, name.First + shift, name.Last + shift})
		}
	}
	share := float64(end-first) / float64(max(len(x.Words), 1))
	u.Score, u.Confidence, u.Rejected = u.Score+share*x.Score, u.Confidence*math.Pow(x.Confidence, share), u.Rejected && x.Rejected
	j.seen.Add(x.Stats)
	if u.Search.Posteriors != nil {
		isTaken := func(link int32) bool { return j.l.First[j.until] <= link && link < j.l.First[until] }
		u.Search.Path = append(u.Search.Path, slices.DeleteFunc(slices.Clone(x.Search.Path), func(link int32) bool { return !isTaken(link) })...)
		for i, posterior := range x.Search.Posteriors {
			if isTaken(x.origins[i]) {
				u.Search.Posteriors[x.origins[i]] = posterior
			}
		}
		u.Replaced = append(u.Replaced, x.Replaced[wordAt(j.l, x.Replaced, j.until):wordAt(j.l, x.Replaced, until)]...)
	}
	j.until = until
}

func (j *joiner) finish(options decoder.Options) Hypothesis {
	u, s := j.whole, j.seen
	u.Search.Options = options
	words := max(s.Words, 1)
	s.Words, s.Unknown, s.Recased = len(u.Words), s.Unknown*len(u.Words)/words, s.Recased*len(u.Words)/words
	s.Seconds, s.Links, s.Foreign = j.l.Duration(), len(j.l.Links), min(s.Foreign, 1)
	u.Stats = s
	return *u
}
