package lattice

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/sys/spare"
)

// MaxLinks is the limit on the links, and on the nodes, of one lattice.
const MaxLinks = 50_000_000

// Errors of Build.
var (
	ErrNoPath   = errors.New("no path leads from the start node to the end node")
	ErrTooLarge = fmt.Errorf("the lattice is past the limit of %d links or nodes", MaxLinks)
)

// A LinkError is a fault of one link.
type LinkError struct {
	Link  int // counted in the order of AddLink
	Cause string
}

func (e *LinkError) Error() string { return e.Cause }

// A Builder collects nodes and links in any order. The zero value is ready to use.
type Builder struct {
	Header
	words       fst.Symbols
	kinds       []Kind
	times       []float64
	links       []Link
	phones      [][]Phone // of the first links
	details     []Detail  // likewise
	transitions [][]int32
	order       ordering
}

// Reset empties the builder and keeps its memory.
func (b *Builder) Reset() {
	b.words.Reset()
	b.Header, b.kinds, b.times, b.links = Header{}, b.kinds[:0], b.times[:0], b.links[:0]
	b.phones, b.details, b.transitions = nil, b.details[:0], nil
}

// Word returns the number of a word, for Link.Word. The empty word is 0.
func (b *Builder) Word(text string) int32 { return b.WordBytes([]byte(text)) }

// WordBytes is Word for text that lies in a read buffer.
func (b *Builder) WordBytes(text []byte) int32 {
	if b.words.Len() == 0 {
		b.words.Add("")
	}
	return int32(b.words.AddBytes(text))
}

// Text returns the word that has a number.
func (b *Builder) Text(word int32) string {
	if word == 0 {
		return ""
	}
	return b.words.Name(fst.Label(word))
}

// AddNode returns a new node. The time is NaN if it is unknown.
func (b *Builder) AddNode(time float64) int32 {
	b.times = append(b.times, time)
	return int32(len(b.times) - 1)
}

// SetTime changes the time of a node.
func (b *Builder) SetTime(node int32, time float64) { b.times[node] = time }

// AddLink adds a link. Its nodes may be added later.
func (b *Builder) AddLink(link Link) {
	if len(b.links) == cap(b.links) {
		b.links = slices.Grow(b.links, len(b.links)+1)
	}
	b.links = b.links[:len(b.links)+1]
	// Field by field: to read whole a struct that has just been written stalls the processor.
	added := &b.links[len(b.links)-1]
	added.From, added.To, added.Word = link.From, link.To, link.Word
	added.Acoustic, added.LM, added.Posterior = link.Acoustic, link.LM, link.Posterior
}

// Links returns the links added so far, which may be changed in place.
func (b *Builder) Links() []Link { return b.links }

// NumNodes returns the number of nodes added so far.
func (b *Builder) NumNodes() int { return len(b.times) }

// Build returns the lattice of the paths from start to end, which shares no memory with the builder.
// A link with a score of -Inf is on no path. The time is O(links + nodes).
func (b *Builder) Build(start, end int32) (*Lattice, error) {
	if err := b.check(start, end); err != nil {
		return nil, err
	}
	if err := b.order.sort(b.times, b.links, start); err != nil {
		return nil, err
	}
	nodes := b.order.trim(start, end)
	if nodes == 0 {
		return nil, ErrNoPath
	}
	b.Word("")
	l := &Lattice{Header: b.Header, Words: b.words.Names(), Kinds: make([]Kind, b.words.Len()), Times: b.sortedTimes(nodes)}
	for word := copy(l.Kinds, b.kinds); word < len(l.Words); word++ {
		l.Kinds[word] = KindOf(l.Words[word])
	}
	l.Links, l.First = spare.Take[Link](len(b.order.edges)), make([]int32, nodes+1)
	if !b.copyLinks(l) {
		b.order.groupByWord(b.links, len(l.Words), l.First)
		b.copyLinks(l)
	}
	b.copyDetails(l)
	return l, nil
}

func (b *Builder) check(start, end int32) error {
	nodes, words := uint32(len(b.times)), uint32(max(b.words.Len(), 1))
	if len(b.links) > MaxLinks || len(b.times) > MaxLinks {
		return ErrTooLarge
	}
	if uint32(start) >= nodes || uint32(end) >= nodes {
		return fmt.Errorf("the start node %d or the end node %d is not among the %d nodes", start, end, nodes)
	}
	for i := range b.links {
		switch link := &b.links[i]; {
		case uint32(link.From) >= nodes || uint32(link.To) >= nodes:
			return &LinkError{i, fmt.Sprintf("the link from node %d to node %d names a missing node", link.From, link.To)}
		case uint32(link.Word) >= words:
			return &LinkError{i, fmt.Sprintf("the link has the unknown word number %d", link.Word)}
		case !(link.Acoustic+link.LM+link.Posterior <= math.MaxFloat32):
			return &LinkError{i, "a score of the link is NaN or too large"}
		}
	}
	return nil
}

// sortedTimes returns the times of the nodes that are kept, or nil if none has one.
func (b *Builder) sortedTimes(nodes int) []float64 {
	times := make([]float64, nodes)
	for rank, node := range b.order.nodes {
		if b.order.marks[rank] == onPath {
			times[b.order.number[rank]] = b.times[node]
		}
	}
	if !slices.ContainsFunc(times, func(time float64) bool { return !math.IsNaN(time) }) {
		return nil
	}
	return times
}

// copyLinks gives l the links that are kept, renumbered, and reports whether each node's are in order of word.
func (b *Builder) copyLinks(l *Lattice) bool {
	links, first, number := l.Links, l.First, b.order.number
	var previous, falls int64
	for i, e := range b.order.edges {
		source, link, from := &b.links[e.link], &links[i], number[e.from]
		*link = *source
		link.From, link.To = from, number[e.to]
		key := int64(from)<<32 | int64(source.Word)
		first[from+1], falls, previous = int32(i+1), falls|(key-previous), key
	}
	first[len(first)-1] = int32(len(links))
	return falls >= 0
}
