package lattice

import (
	"fmt"
	"math"
	"slices"
)

// An ordering finds the nodes that lie on a path and sorts them. It keeps its memory from lattice to lattice.
type ordering struct {
	first, byNode []int32 // the indexes of the possible links, grouped by source node
	number        []int32 // of each node in the result; negative for one on no path
	stack         []visit
	finished      []int32
	keys          []uint32
	sorted        []uint64
	nodes         []int32
}

type visit struct{ node, next int32 }

// Values of ordering.number before the nodes are numbered.
const (
	useful int32 = -iota
	unseen
	open
	useless
)

func resize[T any](s []T, size int) []T { return slices.Grow(s[:0], size)[:size] }

func (o *ordering) leaving(node int32) []int32 { return o.byNode[o.first[node]:o.first[node+1]] }

// sort returns the nodes on paths from start to end in their new order, and the number of links among them.
func (o *ordering) sort(times []float64, links []Link, start, end int32) (nodes []int32, kept int, err error) {
	o.group(len(times), links)
	if err := o.search(links, start, end); err != nil {
		return nil, 0, err
	}
	if o.number[start] != useful {
		return nil, 0, ErrNoPath
	}
	slices.Reverse(o.finished)

	// A node's key is its time in milliseconds, or its depth without times, raised to its predecessors' keys.
	// Sorting by key, with ties in topological order, therefore leaves the order topological.
	o.keys, o.sorted = resize(o.keys, len(times)), o.sorted[:0]
	clear(o.keys)
	var step uint32
	if math.IsNaN(times[start]) && math.IsNaN(times[end]) {
		step = 1
	}
	for rank, node := range o.finished {
		key := o.keys[node]
		if time := 1000 * times[node]; time > float64(key) {
			key = uint32(min(time, math.MaxInt32))
		}
		for _, index := range o.leaving(node) {
			if to := links[index].To; o.number[to] == useful {
				o.keys[to] = max(o.keys[to], key+step)
				kept++
			}
		}
		o.sorted = append(o.sorted, uint64(key)<<32|uint64(rank))
	}
	slices.Sort(o.sorted)
	o.nodes = resize(o.nodes, len(o.sorted))
	for number, entry := range o.sorted {
		node := o.finished[uint32(entry)]
		o.nodes[number], o.number[node] = node, int32(number)
	}
	return o.nodes, kept, nil
}

// group sorts the links by source node, by counting. It leaves out impossible links.
func (o *ordering) group(nodes int, links []Link) {
	possible := func(link *Link) bool { return link.Acoustic+link.LM >= -math.MaxFloat32 }
	o.first, o.byNode = resize(o.first, nodes+2), resize(o.byNode, len(links))
	clear(o.first)
	for i := range links {
		if possible(&links[i]) {
			o.first[links[i].From+2]++
		}
	}
	for node := range nodes {
		o.first[node+2] += o.first[node+1]
	}
	for i := range links {
		if link := &links[i]; possible(link) {
			o.byNode[o.first[link.From+1]] = int32(i)
			o.first[link.From+1]++
		}
	}
}

// search walks depth first from start, and lists the nodes that reach the end, each after all its successors.
func (o *ordering) search(links []Link, start, end int32) error {
	o.number, o.finished = resize(o.number, len(o.first)-2), o.finished[:0]
	for node := range o.number {
		o.number[node] = unseen
	}
	o.stack, o.number[start] = append(o.stack[:0], visit{start, o.first[start]}), open
	for len(o.stack) > 0 {
		top := &o.stack[len(o.stack)-1]
		last := o.first[top.node+1]
		for top.next < last && o.number[links[o.byNode[top.next]].To] != unseen {
			top.next++
		}
		if top.next < last {
			to := links[o.byNode[top.next]].To
			o.stack, o.number[to] = append(o.stack, visit{to, o.first[to]}), open
			continue
		}
		node, reachesEnd := top.node, top.node == end
		for _, index := range o.leaving(node) {
			to := links[index].To
			if o.number[to] == open {
				cause := fmt.Sprintf("the link from node %d to node %d closes a cycle, and a lattice has none (is this a grammar?)", node, to)
				return &LinkError{int(index), cause}
			}
			reachesEnd = reachesEnd || o.number[to] == useful
		}
		o.stack, o.number[node] = o.stack[:len(o.stack)-1], useless
		if reachesEnd {
			o.finished, o.number[node] = append(o.finished, node), useful
		}
	}
	return nil
}
