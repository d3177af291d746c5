// Package wfst turns what Kaldi and OpenFst list, arcs and final weights on numbered states, into lattices.
package wfst

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lattent/lattent/lattice"
)

// Final is the destination of a link that stands for a final weight.
const Final = -1

// A Draft is the links of one automaton, whose states need no declaring.
type Draft struct {
	lattice.Builder
	Start, End int32
	Lines      []int32 // of each link, if the input is text
}

// Reset empties the draft and keeps its memory.
func (d *Draft) Reset() {
	d.Builder.Reset()
	d.Start, d.End, d.Lines = 0, 0, d.Lines[:0]
}

// Drop takes a link out of the lattice and leaves the others where they are.
func Drop(link *lattice.Link) { link.Acoustic, link.LM = float32(math.Inf(-1)), 0 }

// IsDropped tells a dropped link, or one of infinite cost.
func IsDropped(link *lattice.Link) bool { return link.Acoustic+link.LM < -math.MaxFloat32 }

// Close adds a node for each state, and an end node that the final weights lead to. A sole final state is
// itself the end if isBare says that its link carries nothing. A draft with no links gives the empty lattice.
func (d *Draft) Close(isBare func(link int) bool) {
	links := d.Links()
	largest, finals, lastFinal := d.Start, 0, 0
	for i := range links {
		largest = max(largest, links[i].From, links[i].To)
		if links[i].To == Final {
			finals, lastFinal = finals+1, i
		}
	}
	if int(largest) > 2*len(links)+1024 { // a state's number must not size an allocation
		largest = d.renumber()
	}
	for range largest + 1 {
		d.AddNode(math.NaN())
	}
	switch {
	case len(links) == 0:
		d.End = d.Start
	case finals == 1 && links[lastFinal].Acoustic == 0 && links[lastFinal].LM == 0 && isBare(lastFinal):
		d.End, links[lastFinal].To = links[lastFinal].From, links[lastFinal].From
		Drop(&links[lastFinal])
	default:
		d.End = d.AddNode(math.NaN())
		for i := range links {
			if links[i].To == Final {
				links[i].To = d.End
			}
		}
	}
}

func (d *Draft) renumber() (largest int32) {
	links, used := d.Links(), []int32{d.Start}
	for _, link := range links {
		used = append(used, link.From, max(link.To, 0))
	}
	slices.Sort(used)
	used = slices.Compact(used)
	number := func(state int32) int32 {
		if state == Final {
			return Final
		}
		at, _ := slices.BinarySearch(used, state)
		return int32(at)
	}
	for i := range links {
		links[i].From, links[i].To = number(links[i].From), number(links[i].To)
	}
	d.Start = number(d.Start)
	return int32(len(used) - 1)
}

// Finish builds the lattice after Close. It places a fault in the named file, at its link's line if it can.
func (d *Draft) Finish(name string) (*lattice.Lattice, error) {
	l, err := d.Build(d.Start, d.End)
	if fault, ok := errors.AsType[*lattice.LinkError](err); ok && fault.Link < len(d.Lines) {
		return nil, fmt.Errorf("%s:%d: %w", name, d.Lines[fault.Link], err)
	}
	if errors.Is(err, lattice.ErrNoPath) {
		return nil, fmt.Errorf("%s: no path of %s reaches a final state; is it cut short?", d.Source, d.ID)
	} else if err != nil {
		return nil, fmt.Errorf("%s: %s: %w", d.Source, d.ID, err)
	}
	return l, nil
}
