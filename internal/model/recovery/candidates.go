package recovery

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/phonetic"
)

// A candidate is a name that fits some words well enough to be weighed.
type candidate struct {
	name        *listedName
	hit         phonetic.Hit
	first, last int   // heard words
	kept        []int // for each word of the name, as MatchWord.Heard
	exact       bool  // it changes no word
	newPhones   int
	fit         float64
	logOdds     float64
}

// Settings of the search, as natural logs of evidence.
const (
	startFloor   = -3   // as in phonetic.Bounds
	floorRise    = 0.65 //
	leastHit     = 4    // of a hit
	leastShare   = 0.6  // of each phone of the words that a name changes
	variantScore = -0.5 // for each rank of a pronunciation below the likeliest
)

// isOpen reports whether there is anything to decide about a candidate. There is not if its words lie within
// a listed name that was heard word for word.
func isOpen(candidates []candidate, at int) bool {
	c := &candidates[at]
	for i := nearby(candidates, at); i < len(candidates) && candidates[i].first <= c.first; i++ {
		if other := &candidates[i]; other.exact && other.last >= c.last {
			return false
		}
	}
	return true
}

// candidates returns, in order of their first words, the best fit of each name in each place. It passes over
// the names that lie within the hidden keys.
func (f *Finder) candidates(h Heard, hidden []string) []candidate {
	f.loadPhones(h)
	bounds := phonetic.Bounds{Start: startFloor, Rise: floorRise, Least: leastHit + max(f.matcher.crowding, 0)}
	var found []candidate
	for _, hit := range f.searcher.Search(f.matcher.index, &f.profile, bounds) {
		variant := f.matcher.variants[hit.Phrase]
		hit.Score += variantScore * float64(variant.rank)
		c := candidate{name: &f.matcher.names[variant.name], hit: hit}
		if !c.name.isWithin(hidden) && f.place(&c) && (c.exact || c.fit >= leastShare*float64(c.newPhones)) {
			found = append(found, c)
		}
	}
	slices.SortStableFunc(found, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(a.first, b.first), cmp.Compare(a.last, b.last),
			cmp.Compare(a.name.entries[0].Line, b.name.entries[0].Line), cmp.Compare(b.hit.Score, a.hit.Score))
	})
	found = slices.CompactFunc(found, func(a, b candidate) bool { return a.name == b.name && a.first == b.first && a.last == b.last })
	for _, c := range found {
		for i := c.first; c.exact && i <= c.last; i++ {
			f.words[i].listed = true
		}
	}
	return found
}

func (n *listedName) isWithin(keys []string) bool {
	for at := 0; at+len(n.words) <= len(keys); at++ {
		if slices.EqualFunc(keys[at:at+len(n.words)], n.words, func(key string, word *pronouncedWord) bool { return key == word.key }) {
			return true
		}
	}
	return false
}

// place finds the heard words that a hit covers most of, and those of them that the name keeps. It reports
// whether the name can stand in their place.
func (f *Finder) place(c *candidate) bool {
	c.first, c.last = f.wordAt(c.hit.First), f.wordAt(c.hit.End-1)
	if word := f.words[c.first]; 2*c.hit.First > word.first+word.end {
		c.first++
	}
	if word := f.words[c.last]; 2*c.hit.End < word.first+word.end {
		c.last--
	}
	if c.first > c.last || 2*(c.hit.End-c.hit.First) < f.words[c.last].end-f.words[c.first].first {
		return false
	}
	c.kept, c.fit, c.exact = make([]int, len(c.name.words)), c.hit.Score, true
	next, owed := c.first, 0 // the first heard word that is free, and the name's words since the last that was kept
	for i, word := range c.name.words {
		at := slices.IndexFunc(f.words[next:c.last+1], func(heard placedWord) bool { return heard.is(word, i == len(c.name.words)-1) })
		c.kept[i] = -1
		if at < 0 {
			owed, c.exact, c.newPhones = owed+1, false, c.newPhones+len(word.likeliest())
			continue
		}
		// A word cannot be put where nothing was heard, nor a heard word dropped for nothing.
		if (at == 0) != (owed == 0) {
			return false
		}
		c.kept[i], next, owed = next+at, next+at+1, 0
		c.fit -= f.profile.Own(f.words[next-1].first, f.words[next-1].end)
	}
	if !c.exact && f.spells(c) {
		c.exact = true
		return true
	}
	return (next > c.last) == (owed == 0)
}

// spells reports whether the heard words are the name as it is spoken, as "r and d" is "R&D".
func (f *Finder) spells(c *candidate) bool {
	said := c.name.spoken
	for _, word := range f.words[c.first : c.last+1] {
		var ok bool
		if said, ok = strings.CutPrefix(said, word.spokenKey); !ok {
			return false
		}
	}
	return said == ""
}

// is reports whether a heard word is a word of a name. The last may be its possessive.
func (w placedWord) is(word *pronouncedWord, last bool) bool {
	if w.key == word.key {
		return true
	}
	return last && w.possessive && strings.TrimSuffix(w.key, "s") == word.key
}
