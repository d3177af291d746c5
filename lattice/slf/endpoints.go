package slf

import (
	"fmt"
	"math"
	"slices"

	"github.com/lattent/lattent/lattice"
)

// endpoints returns the start and end nodes: those that the header names, or else those with no links in or out.
func (d *draft) endpoints() (start, end int32, err error) {
	start, end = d.header.start, d.header.end
	if start >= 0 && end >= 0 {
		return start, end, nil
	}
	sources, sinks := d.looseEnds()
	if start < 0 {
		// With no source there is a cycle, which Build will meet and report.
		sources = d.likeliest(sources, lattice.SentenceStart)
		if len(sources) > 1 {
			return 0, 0, fmt.Errorf("nodes %d and %d could each be the start; name one with start=", sources[0], sources[1])
		}
		start = append(sources, 0)[0]
	}
	if end >= 0 {
		return start, end, nil
	}
	sinks = d.likeliest(sinks, lattice.SentenceEnd)
	if len(sinks) <= 1 {
		return start, append(sinks, int32(len(d.nodes)-1))[0], nil
	}
	latest := math.Inf(-1)
	for _, sink := range sinks {
		latest = max(latest, d.nodes[sink].time)
	}
	end = d.builder.AddNode(latest)
	for _, sink := range sinks {
		d.builder.AddLink(lattice.Link{From: sink, To: end, Posterior: 1})
	}
	return start, end, nil
}

// looseEnds returns the nodes that no link enters, and those that none leaves.
func (d *draft) looseEnds() (sources, sinks []int32) {
	entered, left := make([]bool, len(d.nodes)), make([]bool, len(d.nodes))
	for _, link := range d.builder.Links() {
		entered[link.To], left[link.From] = true, true
	}
	for node := range int32(len(d.nodes)) {
		if !entered[node] && !left[node] && math.IsNaN(d.nodes[node].time) {
			continue
		}
		if !entered[node] {
			sources = append(sources, node)
		}
		if !left[node] {
			sinks = append(sinks, node)
		}
	}
	return sources, sinks
}

// likeliest narrows the candidates for one endpoint to those at a sentence marker, or else to those outermost
// in time. Pruning leaves the others behind.
func (d *draft) likeliest(candidates []int32, marker lattice.Kind) []int32 {
	if len(candidates) < 2 {
		return candidates
	}
	marked, direction := make([]bool, len(d.nodes)), 1.0
	for _, link := range d.builder.Links() {
		if lattice.KindOf(d.builder.Text(link.Word)) == marker {
			marked[link.From], marked[link.To] = true, true
		}
	}
	if slices.ContainsFunc(candidates, func(node int32) bool { return marked[node] }) {
		candidates = slices.DeleteFunc(candidates, func(node int32) bool { return !marked[node] })
		if marker == lattice.SentenceEnd {
			return candidates
		}
	}
	if marker == lattice.SentenceStart {
		direction = -1
	}
	outermost := math.Inf(-1)
	for _, node := range candidates {
		outermost = max(outermost, direction*d.nodes[node].time)
	}
	return slices.DeleteFunc(candidates, func(node int32) bool { return direction*d.nodes[node].time < outermost })
}
