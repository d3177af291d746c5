package lattice

import (
	"fmt"
	"slices"
)

// sortDepthFirst puts the nodes that start reaches in topological order, after all the others, or finds a cycle.
// It is for lattices whose times and numbers do not give such an order.
func (o *ordering) sortDepthFirst(start int32) error {
	const (
		unseen = iota
		open
		finished
	)
	type visit struct{ rank, next int32 }
	o.marks, o.spare = resize(o.marks, len(o.nodes)), o.spare[:0]
	clear(o.marks)
	o.marks[o.rank[start]] = open
	for stack := []visit{{o.rank[start], o.first[o.rank[start]]}}; len(stack) > 0; {
		top := &stack[len(stack)-1]
		if top.next == o.first[top.rank+1] {
			o.marks[top.rank], o.spare, stack = finished, append(o.spare, o.nodes[top.rank]), stack[:len(stack)-1]
			continue
		}
		e := o.edges[top.next]
		top.next++
		switch o.marks[e.to] {
		case unseen:
			o.marks[e.to], stack = open, append(stack, visit{e.to, o.first[e.to]})
		case open:
			return &LinkError{int(e.link), fmt.Sprintf(
				"the link from node %d to node %d closes a cycle, and a lattice has none (is this a grammar?)", o.nodes[e.from], o.nodes[e.to])}
		}
	}
	for rank, mark := range o.marks {
		if mark == unseen {
			o.spare = append(o.spare, o.nodes[rank])
		}
	}
	slices.Reverse(o.spare)
	o.nodes, o.spare = o.spare, o.nodes
	return nil
}
