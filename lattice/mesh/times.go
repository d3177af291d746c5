package mesh

import (
	"math"
	"slices"

	"github.com/lattent/lattent/lattice"
)

// A slot has one span for all its words, although a file gives each word its own.
type slot struct {
	best       int32
	start, end float64
	timed      bool
	node       int32 // where it starts
}

// settle makes the spans follow one another. Slots that a word wins keep their times; the others give way.
func settle(slots []slot) {
	limits, limit := make([]float64, len(slots)), math.Inf(1)
	for i, s := range slices.Backward(slots) {
		limits[i] = limit
		if s.timed && s.best != 0 {
			limits[i], limit = math.Inf(1), s.start
		}
	}
	now := math.NaN()
	if first := slices.IndexFunc(slots, func(s slot) bool { return s.timed }); first >= 0 {
		now = min(slots[first].start, limit)
	}
	for i := range slots {
		s := &slots[i]
		if !s.timed {
			s.start, s.end = now, now
		}
		s.start = max(now, min(s.start, limits[i]))
		s.end = max(s.start, min(s.end, limits[i]))
		now = s.end
	}
}

// addNodes joins the builder's links, which start at the numbers of their slots, to nodes. It returns the last.
// A null link bridges a pause between two slots.
func addNodes(b *lattice.Builder, slots []slot) (end int32) {
	if len(slots) == 0 {
		return b.AddNode(math.NaN())
	}
	settle(slots)
	words := len(b.Links())
	end = b.AddNode(slots[0].start)
	for i := range slots {
		if i > 0 && slots[i].start > slots[i-1].end {
			end = b.AddNode(slots[i].start)
			b.AddLink(lattice.Link{From: end - 1, To: end, Posterior: 1})
		}
		slots[i].node, end = end, b.AddNode(slots[i].end)
	}
	for i, link := range b.Links()[:words] {
		b.Links()[i].From, b.Links()[i].To = slots[link.From].node, slots[link.From].node+1
	}
	return end
}
