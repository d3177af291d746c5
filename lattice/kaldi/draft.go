package kaldi

import (
	"fmt"
	"slices"

	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/format/wfst"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/symtab"
)

// maxFrames is the limit on the frames of one arc, and of a path that is written: 46 hours at 10 ms.
const maxFrames = 1 << 24

// A draft is one entry as the archive has it. Until finish, the words of its links are Kaldi's ids.
type draft struct {
	wfst.Draft
	name      string
	table     *symtab.Table
	frames    []int32 // of each link
	spelled   bool    // the links have the builder's word numbers already
	perFrame  bool    // a Lattice, with an arc for each frame, and not a CompactLattice
	unaligned bool

	keepTransitions bool
	transitions     []int32 // of all links, in order

	numbers []int32 // the builder's word number for each id, or 0
	ids     []int32 // that have a number
	reached []int64 // frames from the start to each node, or -1
	scratch []int32
}

func (d *draft) reset(options Options) {
	d.Reset()
	for _, id := range d.ids {
		d.numbers[id] = 0
	}
	d.table, d.frames, d.ids = options.Words, d.frames[:0], d.ids[:0]
	d.keepTransitions, d.transitions = !options.SkipTransitions, d.transitions[:0]
	d.spelled, d.perFrame, d.unaligned = false, false, false
}

// add adds an arc, or a final weight if to is wfst.Final.
func (d *draft) add(from, to, word int32, graph, acoustic float32, frames int32) {
	d.AddLink(lattice.Link{From: from, To: to, Word: word, Acoustic: -acoustic, LM: -graph})
	d.frames = append(d.frames, frames)
}

func (d *draft) finish(frameShift float64) (*lattice.Lattice, error) {
	if err := d.lookUpWords(); err != nil {
		return nil, err
	}
	timed := slices.ContainsFunc(d.frames, func(frames int32) bool { return frames > 0 })
	d.unaligned = timed && (d.perFrame || d.looksUnaligned())
	d.HasLM = slices.ContainsFunc(d.Links(), func(link lattice.Link) bool { return link.LM != 0 })
	d.Close(func(link int) bool { return d.frames[link] == 0 })
	transitions := d.splitTransitions()
	if timed && d.perFrame {
		d.joinChains(transitions)
	}
	for link, ids := range slices.Backward(transitions) { // the last first, so that the array grows once
		d.SetTransitions(link, ids)
	}
	if timed {
		for node, frames := range d.countFrames() {
			if frames >= 0 {
				d.SetTime(int32(node), lines.RoundTime(float64(frames)*frameShift))
			}
		}
	}
	return d.Finish(d.name)
}

// splitTransitions returns the ids of each link, in new memory, or nil if there are none.
func (d *draft) splitTransitions() [][]int32 {
	if len(d.transitions) == 0 {
		return nil
	}
	all, ofLink := slices.Clone(d.transitions), make([][]int32, len(d.frames))
	for link, frames := range d.frames {
		ofLink[link], all = all[:frames:frames], all[frames:]
	}
	return ofLink
}

// lookUpWords asks the table once for each distinct id.
func (d *draft) lookUpWords() error {
	if d.spelled {
		return nil
	}
	const largestCached = 1 << 22
	links := d.Links()
	for i := range links {
		id := links[i].Word
		if id == 0 {
			continue
		}
		if uint(id) < uint(len(d.numbers)) && d.numbers[id] != 0 {
			links[i].Word = d.numbers[id]
			continue
		}
		word, err := d.table.Word(id)
		if err != nil && i < len(d.Lines) {
			return fmt.Errorf("%s:%d: %w", d.name, d.Lines[i], err)
		} else if err != nil {
			return fmt.Errorf("%s: %s: %w", d.Source, d.ID, err)
		}
		links[i].Word = d.Word(word)
		if id < largestCached {
			d.numbers = append(d.numbers, make([]int32, max(0, int(id)+1-len(d.numbers)))...)
			d.numbers[id], d.ids = links[i].Word, append(d.ids, id)
		}
	}
	return nil
}

// looksUnaligned looks for what determinisation leaves and lattice-align-words does not:
// frames in a final weight, or a word without any.
func (d *draft) looksUnaligned() bool {
	for i, link := range d.Links() {
		if link.To == wfst.Final && d.frames[i] > 0 ||
			link.Word != 0 && d.frames[i] == 0 && lattice.KindOf(d.Text(link.Word)) == lattice.Word {
			return true
		}
	}
	return false
}

// joinChains lets each link take in the unbranched run of wordless links after it, as Kaldi does when it makes
// a Lattice compact. A word would otherwise last one frame.
func (d *draft) joinChains(transitions [][]int32) {
	const none, several = -1, -2
	links, nodes := d.Links(), d.NumNodes()
	entering, leaving := d.filled(nodes, none)
	note := func(only *int32, link int) {
		if *only == none {
			*only = int32(link)
		} else {
			*only = several
		}
	}
	for i := range links {
		if !wfst.IsDropped(&links[i]) {
			note(&entering[links[i].To], i)
			note(&leaving[links[i].From], i)
		}
	}
	within := func(node int32) bool {
		return node != d.Start && node != d.End && entering[node] >= 0 && leaving[node] >= 0 && links[leaving[node]].Word == 0
	}
	for i := range links {
		link := &links[i]
		if wfst.IsDropped(link) || within(link.From) {
			continue
		}
		acoustic, lm := float64(link.Acoustic), float64(link.LM)
		for within(link.To) {
			next := leaving[link.To]
			acoustic, lm = acoustic+float64(links[next].Acoustic), lm+float64(links[next].LM)
			link.To, d.frames[i] = links[next].To, d.frames[i]+d.frames[next]
			if transitions != nil {
				transitions[i] = append(transitions[i], transitions[next]...)
			}
			wfst.Drop(&links[next])
		}
		link.Acoustic, link.LM = float32(acoustic), float32(lm)
	}
}

// filled returns two arrays of scratch memory.
func (d *draft) filled(size int, value int32) (first, second []int32) {
	d.scratch = slices.Grow(d.scratch[:0], 2*size)[:2*size]
	for i := range d.scratch {
		d.scratch[i] = value
	}
	return d.scratch[:size], d.scratch[size:]
}

// countFrames returns the frames before each node. Kaldi's paths to a node all agree; if not, the longest counts.
func (d *draft) countFrames() []int64 {
	links := d.Links()
	d.reached = slices.Grow(d.reached[:0], d.NumNodes())[:d.NumNodes()]
	for node := range d.reached {
		d.reached[node] = -1
	}
	d.reached[d.Start] = 0
	follow := func(i int) {
		if link := &links[i]; d.reached[link.From] >= 0 && !wfst.IsDropped(link) {
			d.reached[link.To] = max(d.reached[link.To], d.reached[link.From]+int64(d.frames[i]))
		}
	}
	if isSorted(links) {
		for i := range links {
			follow(i)
		}
	} else {
		d.inTopologicalOrder(follow)
	}
	return d.reached
}

// isSorted reports whether every link comes after all those into its source, as in most of Kaldi's lattices.
func isSorted(links []lattice.Link) bool {
	from := int32(0)
	for i := range links {
		if link := &links[i]; !wfst.IsDropped(link) {
			if link.From < from || link.To <= link.From {
				return false
			}
			from = link.From
		}
	}
	return true
}

// inTopologicalOrder visits the links by Kahn's method. It stops short of a cycle, which Build reports.
func (d *draft) inTopologicalOrder(visit func(link int)) {
	links, nodes := d.Links(), d.NumNodes()
	waiting, chains := d.filled(max(nodes, len(links))+nodes, 0)
	first, next := chains[:nodes], chains[nodes:] // link indexes + 1
	for i := range links {
		if link := &links[i]; !wfst.IsDropped(link) {
			waiting[link.To]++
			next[i], first[link.From] = first[link.From], int32(i+1)
		}
	}
	ready := waiting[nodes:nodes]
	for node := range int32(nodes) {
		if waiting[node] == 0 {
			ready = append(ready, node)
		}
	}
	for ; len(ready) > 0; ready = ready[1:] {
		for i := first[ready[0]]; i != 0; i = next[i-1] {
			visit(int(i - 1))
			to := links[i-1].To
			waiting[to]--
			if waiting[to] == 0 {
				ready = append(ready, to)
			}
		}
	}
}
