package lattice

import (
	"math"
	"slices"
)

// An ordering finds the nodes that lie on a path and sorts them. It keeps its memory from lattice to lattice.
//
// Its passes are flat loops over all links, without branches. Loops over each node's few links spend most of their
// time on mispredicted exits.
type ordering struct {
	nodes  []int32  // all of them, in order
	rank   []int32  // of each node: its place in nodes
	keys   []uint32 // of each node, to sort by
	edges  []edge   // in the order of their source nodes
	first  []int32  // of each rank: its first edge
	spare  []int32
	byWord []edge
	marks  []uint8 // of each rank
	number []int32 // of each rank on a path: its node in the result
}

// An edge is a link between ranks.
type edge struct{ from, to, link int32 }

const (
	fromStart = 1 << iota
	toEnd
	onPath = fromStart | toEnd
)

func resize[T any](s []T, size int) []T { return slices.Grow(s[:0], size)[:size] }

// sort orders the nodes by time, or by depth if there are no times, as far as the links allow.
func (o *ordering) sort(times []float64, links []Link, start int32) error {
	o.nodes, o.keys = resize(o.nodes, len(times)), resize(o.keys, len(times))
	timed := false
	for node, time := range times {
		o.nodes[node], o.keys[node] = int32(node), 0
		if time > 0 {
			o.keys[node], timed = uint32(min(1000*time+0.5, math.MaxInt32)), true
		}
	}
	o.sortNodes()
	forwards := o.sortEdges(links)
	if forwards && (timed || len(links) < len(times)) {
		return nil
	}
	if !forwards {
		if err := o.sortDepthFirst(start); err != nil {
			return err
		}
		o.sortEdges(links)
	}
	// Once a key is at least those of its predecessors, a stable sort keeps a topological order topological.
	var step uint32
	if !timed {
		step = 1
	}
	for _, e := range o.edges {
		if e.from < e.to { // the others cannot be reached
			o.keys[o.nodes[e.to]] = max(o.keys[o.nodes[e.to]], o.keys[o.nodes[e.from]]+step)
		}
	}
	o.sortNodes()
	o.sortEdges(links)
	return nil
}

// sortNodes is a stable radix sort by key.
func (o *ordering) sortNodes() {
	var all, previous uint32
	sorted := true
	for _, node := range o.nodes {
		key := o.keys[node]
		all, previous, sorted = all|key, key, sorted && previous <= key
	}
	o.spare = resize(o.spare, len(o.nodes))
	for shift := 0; !sorted && all>>shift != 0; shift += 8 {
		var next [256]int32
		for _, key := range o.keys {
			next[uint8(key>>shift)]++
		}
		var total int32
		for digit, count := range next {
			next[digit], total = total, total+count
		}
		for _, node := range o.nodes {
			digit := uint8(o.keys[node] >> shift)
			o.spare[next[digit]] = node
			next[digit]++
		}
		o.nodes, o.spare = o.spare, o.nodes
	}
}

func isPossible(link *Link) bool { return link.Acoustic+link.LM >= -math.MaxFloat32 }

// sortEdges sorts the possible links by the rank of their source, by counting, and reports whether all lead forwards.
func (o *ordering) sortEdges(links []Link) (forwards bool) {
	o.rank, o.first = resize(o.rank, len(o.nodes)), resize(o.first, len(o.nodes)+2)
	rank, next := o.rank, o.first[1:]
	for place, node := range o.nodes {
		rank[node] = int32(place)
	}
	clear(o.first)
	for i := range links {
		if isPossible(&links[i]) {
			next[rank[links[i].From]+1]++
		}
	}
	var total int32
	for place, count := range next {
		total += count
		next[place] = total
	}
	o.edges = resize(o.edges, int(total))
	edges, backwards := o.edges, int32(0)
	for i := range links {
		if link := &links[i]; isPossible(link) {
			from, to := rank[link.From], rank[link.To]
			edges[next[from]] = edge{from, to, int32(i)}
			next[from]++
			backwards |= to - from - 1
		}
	}
	return backwards >= 0
}

// trim keeps the edges on paths from start to end, and numbers their nodes. It returns how many nodes there are.
func (o *ordering) trim(start, end int32) (nodes int) {
	o.marks, o.number = resize(o.marks, len(o.nodes)), resize(o.number, len(o.nodes))
	marks, edges := o.marks, o.edges
	clear(marks)
	marks[o.rank[start]] |= fromStart
	marks[o.rank[end]] |= toEnd
	for i, forward := range edges {
		backward := edges[len(edges)-1-i]
		marks[forward.to] |= marks[forward.from] & fromStart
		marks[backward.from] |= marks[backward.to] & toEnd
	}
	for rank, mark := range marks {
		o.number[rank] = int32(nodes)
		nodes += int(mark & (mark >> 1))
	}
	if nodes < len(marks) {
		kept := 0
		for _, e := range edges {
			edges[kept] = e
			kept += int(marks[e.from] & (marks[e.to] >> 1) & 1)
		}
		o.edges = edges[:kept]
	}
	return nodes
}

// groupByWord sorts the edges of each node that is kept by word, with two counting sorts of them all.
// First has each such node's first edge.
func (o *ordering) groupByWord(links []Link, words int, first []int32) {
	o.spare, o.byWord = resize(o.spare, words+1), resize(o.byWord, len(o.edges))
	next := o.spare
	clear(next)
	for _, e := range o.edges {
		next[links[e.link].Word+1]++
	}
	for word := range words {
		next[word+1] += next[word]
	}
	for _, e := range o.edges {
		word := links[e.link].Word
		o.byWord[next[word]] = e
		next[word]++
	}
	next = o.first
	copy(next, first)
	for _, e := range o.byWord {
		from := o.number[e.from]
		o.edges[next[from]] = e
		next[from]++
	}
}
