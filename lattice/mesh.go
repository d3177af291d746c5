package lattice

import (
	"math"
	"slices"
)

// Mesh returns the confusion network of l and its consensus path, which takes the most probable link of each slot.
//
// Every link of the mesh leads from a node i to i+1, and has a posterior and no other score. The posteriors of a
// slot sum to one. Fillers and markers count as the empty word, 0. Every word string of l is a path of the mesh.
// If l has times, a consensus word keeps those of its best link as far as its neighbours allow, and the
// other slots share the pauses; a pause that no word competes for is a slot with the empty word alone.
//
// This is the pivot algorithm (Hakkani-Tür and Riccardi, 2003), with the best path as pivot. As in Mangu, Brill and
// Stolcke (2000), links are placed from the most probable down, beside their own word first, and never against
// the order of a path. The time is O(links × (log(links) + links that overlap one link)).
func (l *Lattice) Mesh(scores []float64) (mesh *Lattice, consensus Path) {
	a := l.align(scores)
	slots := slices.Concat(a.groups...)
	columns := a.columns(slots[1 : len(slots)-1])
	mesh = &Lattice{Header: l.Header, Words: l.Words, Kinds: slices.Clone(l.Kinds), First: []int32{0}}
	mesh.Transcript, mesh.HasLM, mesh.LMIsEstimate, mesh.HasPosteriors = false, false, false, true
	if l.timesAdvance() {
		columns, mesh.Times = l.timeColumns(columns)
	}
	consensus = make(Path, len(columns))
	for i, c := range columns {
		slices.SortFunc(c.entries, func(a, b slotEntry) int { return int(a.word - b.word) })
		for _, e := range c.entries {
			if e.word == c.winner.word {
				consensus[i] = int32(len(mesh.Links))
			}
			mesh.Links = append(mesh.Links, Link{From: int32(i), To: int32(i + 1), Word: e.word, Posterior: float32(min(e.posterior, 1))})
		}
		mesh.First = append(mesh.First, int32(len(mesh.Links)))
	}
	mesh.First = append(mesh.First, int32(len(mesh.Links)))
	return mesh, consensus
}

// A column is a finished slot.
type column struct {
	entries []slotEntry
	winner  slotEntry
}

// columns gives the empty word to the slots that some path passes by, and finds the winners.
func (a *alignment) columns(slots []*slot) []column {
	firstOfGroup := make([]int, len(a.groups)+1)
	for g, group := range a.groups {
		firstOfGroup[g+1] = firstOfGroup[g] + len(group)
	}
	slotsBefore := func(node int32) int { return firstOfGroup[a.before[node].group] + a.before[node].rank }
	// A link spans the slots between those of its nodes. A slot is passed by if more links span it than lie in it.
	change := make([]int, len(slots)+1)
	for _, link := range a.l.Links {
		change[slotsBefore(link.From)]++
		change[slotsBefore(link.To)]--
	}
	columns, spanning := make([]column, len(slots)), 0
	for i, s := range slots {
		c, rest := column{s.entries, s.entries[0]}, 1.0
		for _, e := range s.entries {
			rest -= e.posterior
		}
		spanning += change[i]
		if spanning > s.links {
			c.entries = append(c.entries, slotEntry{posterior: max(rest, 0)})
		}
		for _, e := range c.entries {
			if e.posterior > c.winner.posterior {
				c.winner = e
			}
		}
		columns[i] = c
	}
	return columns
}

// timeColumns returns the times of the nodes around the columns, and the columns with any that pauses need.
func (l *Lattice) timeColumns(columns []column) (timed []column, times []float64) {
	times = []float64{l.Times[0]}
	lastWord := 0 // the node after the last consensus word
	pauseUntil := func(time float64) {
		for node := lastWord + 1; node < len(times); node++ {
			times[node] = time - (time-times[lastWord])*float64(len(times)-1-node)/float64(len(times)-1-lastWord)
		}
	}
	for _, c := range columns {
		if c.winner.word == 0 {
			timed, times = append(timed, c), append(times, math.NaN())
			continue
		}
		link := l.Links[c.winner.link]
		start, end := l.Times[link.From], l.Times[link.To]
		switch now := times[lastWord]; {
		case len(timed) == 0:
			times[0] = start
		case start < now: // the two words share what they both claim
			start = (max(start, times[lastWord-1]) + max(min(now, end), times[lastWord-1])) / 2
			times[lastWord] = start
		case start > now && lastWord == len(timed):
			timed, times = append(timed, column{entries: []slotEntry{{posterior: 1}}}), append(times, start)
		}
		pauseUntil(start)
		timed, times = append(timed, c), append(times, max(start, end))
		lastWord = len(timed)
	}
	pauseUntil(l.Times[l.End()])
	return timed, times
}
