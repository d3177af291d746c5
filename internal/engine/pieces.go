package engine

import (
	"slices"

	"github.com/lattent/lattent/lattice"
)

// A long utterance is decoded in pieces, so that memory follows the piece. Each piece ends where few paths pass by,
// and the next starts some words earlier, on the path that was chosen. The two are joined in between, where they
// agree, so every word that is kept had context on both sides.
const (
	// An utterance is long if it has more words than longestPiece, or more than shortLattice words and links than wholeLinks.
	longestPiece = 1000
	shortLattice = 2 * shortestPiece
	wholeLinks   = 20_000
	// A piece holds about so many tokens, and at least shortestPiece words.
	pieceTokens   = 400_000
	shortestPiece = 24
	mostOverlap   = 40 // words
)

// A piece is the hypothesis of part of a lattice. Its words and its path are numbered as in the whole.
type piece struct {
	Hypothesis
	origins []int32 // of the part's links
}

// guideFor returns nil if a lattice is to be searched whole.
func (c *Config) guideFor(l *lattice.Lattice, settings lattice.Settings) []int32 {
	// A search for words alone takes little memory for each link, and is kept whole where it has a choice to make.
	if (c.Model == nil || l.Written) && !hasOnePath(l) || c.ForTraining || c.hasStrictGrammar() {
		return nil
	}
	if len(l.Links) <= longestPiece || l.NumNodes() <= longestPiece && len(l.Links) <= wholeLinks {
		return nil
	}
	guide := guideOf(l, settings)
	if len(guide) <= shortLattice || len(guide) <= longestPiece && len(l.Links) <= wholeLinks {
		return nil
	}
	return guide
}

func (e *Engine) decodeAnyLength(l *lattice.Lattice, settings lattice.Settings) Hypothesis {
	guide := e.config.guideFor(l, settings)
	if guide == nil {
		return e.decodeOne(l, settings)
	}
	whole := newJoiner(l, len(guide), e.config.KeepSearch)
	var last *piece
	for start, words := int32(0), shortestPiece; ; {
		end, part, origins := cutPiece(l, guide, start, words)
		h := e.decodeOne(part, settings)
		if h.Err != nil {
			return h
		}
		next := newPiece(h, origins)
		if last != nil {
			whole.add(last, joint(l, last, next))
		}
		if end == l.End() {
			whole.add(next, end)
			return whole.finish(h.Search.Options)
		}
		words = min(max(words*pieceTokens/max(h.Stats.Tokens, 1), shortestPiece), 4*words, longestPiece)
		start, last = restart(l, next, whole.until), next
	}
}

// guideOf returns the node after each word of the best path under the lattice's own scores.
func guideOf(l *lattice.Lattice, flags lattice.Settings) (nodes []int32) {
	path, _ := l.Best(l.Scores(l.Scales(flags, lattice.Settings{}), nil))
	for _, index := range path {
		if link := l.Links[index]; l.Kinds[link.Word] == lattice.Word {
			nodes = append(nodes, link.To)
		}
	}
	return nodes
}

// cutPiece returns the part of a lattice from a node to about some words of the guide further on.
func cutPiece(l *lattice.Lattice, guide []int32, start int32, words int) (end int32, part *lattice.Lattice, origins []int32) {
	first, _ := slices.BinarySearch(guide, start+1)
	for ; part == nil; words *= 2 { // the guide may take a while to meet a path from the start
		end = l.End()
		if first+words+words/4 < len(guide) {
			end = narrowest(l, start, guide[first+words-1:first+words+words/4])
		}
		part, origins = between(l, start, end)
	}
	return end, part, origins
}

// narrowest returns the first of some nodes that the fewest links pass by. Where all paths meet, or in a pause, none do.
func narrowest(l *lattice.Lattice, start int32, nodes []int32) int32 {
	change := make([]int, len(nodes)+1)
	for _, link := range l.Links[l.First[start]:l.First[nodes[len(nodes)-1]]] {
		if link.To > nodes[0] {
			after, _ := slices.BinarySearch(nodes, link.From+1)
			before, _ := slices.BinarySearch(nodes, link.To)
			change[after]++
			change[max(before, after)]--
		}
	}
	best, fewest, passing := 0, 0, 0
	for i := range nodes {
		passing += change[i]
		if i == 0 || passing < fewest {
			best, fewest = i, passing
		}
	}
	return nodes[best]
}

// between returns the lattice of the paths from one node to another, and the index in l of each of its links.
// It is nil if there is no such path. The time follows the part, and not the whole.
func between(l *lattice.Lattice, start, end int32) (*lattice.Lattice, []int32) {
	reached, leadsOn := make([]bool, end-start+1), make([]bool, end-start+1)
	reached[0], leadsOn[end-start] = true, true
	var origins, words []int32
	for i := l.First[start]; i < l.First[end]; i++ {
		if link := l.Links[i]; link.To <= end && reached[link.From-start] {
			reached[link.To-start], origins = true, append(origins, i)
		}
	}
	if !reached[end-start] {
		return nil, nil
	}
	for _, i := range slices.Backward(origins) {
		if link := l.Links[i]; leadsOn[link.To-start] {
			leadsOn[link.From-start], words = true, append(words, link.Word)
		}
	}
	origins = slices.DeleteFunc(origins, func(i int32) bool { return !leadsOn[l.Links[i].To-start] })
	words = slices.Compact(slices.Sorted(slices.Values(append(words, 0))))

	part, numbers := &lattice.Lattice{Header: l.Header}, make([]int32, len(leadsOn))
	for _, word := range words {
		part.Words, part.Kinds = append(part.Words, l.Words[word]), append(part.Kinds, l.Kinds[word])
	}
	nodes := int32(0)
	for node, isKept := range leadsOn {
		numbers[node] = nodes
		if isKept {
			nodes++
		}
		if isKept && l.Times != nil {
			part.Times = append(part.Times, l.Times[int(start)+node])
		}
	}
	part.First = make([]int32, nodes+1)
	for _, origin := range origins {
		link := l.Links[origin]
		word, _ := slices.BinarySearch(words, link.Word)
		link.From, link.To, link.Word = numbers[link.From-start], numbers[link.To-start], int32(word)
		part.Links = append(part.Links, link)
		part.First[link.From+1] = int32(len(part.Links))
		if l.Details != nil {
			part.Details = append(part.Details, l.Details[origin])
		}
		if l.Phones != nil {
			part.Phones = append(part.Phones, l.Phones[origin])
		}
	}
	part.First[nodes] = int32(len(part.Links))
	return part, origins
}

func newPiece(h Hypothesis, origins []int32) *piece {
	for i, link := range h.Search.Path {
		h.Search.Path[i] = origins[link]
	}
	for _, words := range [][]Word{h.Words, h.Replaced} {
		for i := range words {
			words[i].Link = origins[words[i].Link]
		}
	}
	return &piece{h, origins}
}

// restart returns the node of a piece's path at which the next piece starts, after the node up to which all is settled.
func restart(l *lattice.Lattice, last *piece, settled int32) int32 {
	overlap := min(len(last.Words)/2, max(len(last.Words)/6, shortestPiece/2), mostOverlap)
	if overlap > 0 {
		if node := l.Links[last.Words[len(last.Words)-overlap].Link].From; node > settled {
			return node
		}
	}
	return l.Links[last.Search.Path[len(last.Search.Path)-1]].To
}

// joint returns the node at which to pass from one piece to the next: the nearest to the middle of their overlap that
// is on both paths, and within no entity or name. The next piece's start is on both.
func joint(l *lattice.Lattice, last, next *piece) int32 {
	start := l.Links[next.Search.Path[0]].From
	first, _ := slices.BinarySearch(last.Search.Path, l.First[start])
	best, overlap := -1, last.Search.Path[first:]
	distance := func(i int) int { return max(2*i-len(overlap), len(overlap)-2*i) }
	for i, link := range overlap {
		node := l.Links[link].From
		at, _ := slices.BinarySearch(next.Search.Path, l.First[node])
		isShared := at < len(next.Search.Path) && l.Links[next.Search.Path[at]].From == node
		if isShared && !last.spans(l, node) && !next.spans(l, node) && (best < 0 || distance(i) < distance(best)) {
			best = i
		}
	}
	if best < 0 {
		return start
	}
	return l.Links[overlap[best]].From
}

// wordAt returns the index of the first word at or after a node.
func wordAt(l *lattice.Lattice, words []Word, node int32) int {
	at, _ := slices.BinarySearchFunc(words, l.First[node], func(word Word, link int32) int { return int(word.Link - link) })
	return at
}

// spans reports whether a node lies within an entity or a listed name.
func (x *piece) spans(l *lattice.Lattice, node int32) bool {
	at := wordAt(l, x.Words, node)
	return slices.ContainsFunc(x.Entities, func(e Entity) bool { return e.First < at && at <= e.Last }) ||
		slices.ContainsFunc(x.Names, func(n ListedName) bool { return n.First < at && at <= n.Last })
}
