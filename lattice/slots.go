package lattice

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

// A slot is a set of competing word links, of which no path holds two.
type slot struct {
	group, rank int     // its place: alignment.groups[group][rank]
	start, end  float64 // of its first link
	links       int
	entries     []slotEntry
}

// A slotEntry is the links of one word in a slot.
type slotEntry struct {
	word      int32
	link      int32 // the first placed: the pivot's, or else the most probable
	posterior float64
}

func (s *slot) precedes(other *slot) bool {
	return s.group < other.group || s.group == other.group && s.rank < other.rank
}

func (s *slot) find(word int32) int {
	return slices.IndexFunc(s.entries, func(e slotEntry) bool { return e.word == word })
}

// An alignment puts word links into slots so that the slots rise along every path.
type alignment struct {
	l          *Lattice
	posteriors []float64
	positions  []float64
	reach      float64 // how far apart two links of one word may lie and still be merged
	// A group is the slot of one word of the pivot path, and the slots added after it. Short groups make insertion
	// cheap. The first and last begin with a sentinel.
	groups [][]*slot
	// For each node, the last slot used on any path to it and the first on any path from it.
	before, after []*slot
	entering      [][]int32 // the nodes that lead to each node
	stack         []int32
}

// align places every word link.
func (l *Lattice) align(scores []float64) *alignment {
	a := &alignment{l: l, posteriors: l.Posteriors(scores), positions: l.Positions()}
	pivot, _ := l.Best(scores)
	if !l.timesAdvance() {
		a.reach = 1 / float64(max(len(l.Spoken(pivot)), 1)) // positions are good to about a word
	}
	rest := a.placePivot(pivot)
	// Ties are scattered, because placing a chain's links in order would walk the rest of the chain each time.
	slices.SortFunc(rest, func(i, j int32) int {
		const scatter = 0x9E3779B1
		return cmp.Or(cmp.Compare(a.posteriors[j], a.posteriors[i]), cmp.Compare(uint32(i)*scatter, uint32(j)*scatter))
	})
	// Links join their own word first, before a rival's place can bar the way.
	rest = slices.DeleteFunc(rest, func(link int32) bool {
		best, _ := a.choose(link)
		if best == nil || best.find(l.Links[link].Word) < 0 {
			return false
		}
		a.place(link, best)
		return true
	})
	for _, link := range rest {
		best, previous := a.choose(link)
		if best == nil {
			best = a.insertAfter(previous, link)
		}
		a.place(link, best)
	}
	return a
}

// placePivot gives each word of a path its own slot, and returns the other word links.
func (a *alignment) placePivot(pivot Path) (rest []int32) {
	l, own := a.l, make([]*slot, len(a.l.Links))
	first := &slot{start: math.Inf(-1), end: math.Inf(-1)}
	a.groups = [][]*slot{{first}}
	for _, link := range pivot {
		if word := l.Links[link].Word; l.Kinds[word] == Word {
			own[link] = &slot{group: len(a.groups), links: 1, entries: []slotEntry{{word, link, a.posteriors[link]}}}
			own[link].start, own[link].end = a.span(link)
			a.groups = append(a.groups, []*slot{own[link]})
		}
	}
	last := &slot{group: len(a.groups), start: math.Inf(1), end: math.Inf(1)}
	a.groups = append(a.groups, []*slot{last})
	a.before, a.after = slices.Repeat([]*slot{first}, l.NumNodes()), slices.Repeat([]*slot{last}, l.NumNodes())
	a.entering = make([][]int32, l.NumNodes())
	for i, link := range l.Links {
		if s := cmp.Or(own[i], a.before[link.From]); a.before[link.To].precedes(s) {
			a.before[link.To] = s
		}
		if own[i] == nil && l.Kinds[link.Word] == Word {
			rest = append(rest, int32(i))
		}
		a.entering[link.To] = append(a.entering[link.To], link.From)
	}
	for i, link := range slices.Backward(l.Links) {
		if s := cmp.Or(own[i], a.after[link.To]); s.precedes(a.after[link.From]) {
			a.after[link.From] = s
		}
	}
	return rest
}

func (a *alignment) span(link int32) (start, end float64) {
	start, end = a.positions[a.l.Links[link].From], a.positions[a.l.Links[link].To]
	return min(start, end), max(start, end)
}

func (a *alignment) next(s *slot) *slot {
	if group := a.groups[s.group]; s.rank+1 < len(group) {
		return group[s.rank+1]
	}
	return a.groups[s.group+1][0]
}

// choose returns the slot that suits a link best among those that keep the order of every path, if any does,
// and the slot that a new one for it would follow.
func (a *alignment) choose(index int32) (best, previous *slot) {
	link := a.l.Links[index]
	start, end := a.span(index)
	previous, stop := a.before[link.From], a.after[link.To]
	near := sort.Search(len(a.groups), func(g int) bool { return a.groups[g][0].end >= start-a.reach })
	if skipTo := a.groups[max(min(near, stop.group)-1, 0)][0]; previous.precedes(skipTo) {
		previous = skipTo
	}
	highest := 0.0
	for s := a.next(previous); s != stop && (s.rank > 0 || s.start <= end+a.reach); s = a.next(s) {
		if s.start+s.end <= start+end {
			previous = s
		}
		if fit := a.fit(s, link.Word, start, end); fit > highest {
			best, highest = s, fit
		}
	}
	return best, previous
}

// fit is the overlap of a link and a slot as a share of their union, and more if the slot holds the same word.
func (a *alignment) fit(s *slot, word int32, start, end float64) float64 {
	const sameWord = 4 // anything from 2 to 20 gives much the same errors
	overlap, union := min(end, s.end)-max(start, s.start), max(end, s.end)-min(start, s.start)
	share := 1.0 // of two words with no length, at one instant
	if s.find(word) >= 0 {
		share, overlap, union = sameWord, overlap+a.reach, union+a.reach
	}
	if union > 0 {
		share *= overlap / union
	}
	return share
}

func (a *alignment) insertAfter(previous *slot, link int32) *slot {
	s := &slot{group: previous.group}
	s.start, s.end = a.span(link)
	group := slices.Insert(a.groups[s.group], previous.rank+1, s)
	for rank := previous.rank + 1; rank < len(group); rank++ {
		group[rank].rank = rank
	}
	a.groups[s.group] = group
	return s
}

// place adds a link to a slot, and narrows the choice of the links before and after it.
func (a *alignment) place(index int32, s *slot) {
	link := a.l.Links[index]
	s.links++
	if at := s.find(link.Word); at >= 0 {
		s.entries[at].posterior += a.posteriors[index]
	} else {
		s.entries = append(s.entries, slotEntry{link.Word, index, a.posteriors[index]})
	}
	for a.stack = append(a.stack, link.To); len(a.stack) > 0; {
		if node := a.pop(); a.before[node].precedes(s) {
			a.before[node] = s
			for _, next := range a.l.Leaving(node) {
				a.stack = append(a.stack, next.To)
			}
		}
	}
	for a.stack = append(a.stack, link.From); len(a.stack) > 0; {
		if node := a.pop(); s.precedes(a.after[node]) {
			a.after[node], a.stack = s, append(a.stack, a.entering[node]...)
		}
	}
}

func (a *alignment) pop() int32 {
	node := a.stack[len(a.stack)-1]
	a.stack = a.stack[:len(a.stack)-1]
	return node
}
