package phonetic

import (
	"cmp"
	"slices"
)

// An Index is a trie of pronunciations. It is safe for concurrent use.
type Index struct {
	nodes   []node  // in depth-first order, and one more
	phrases []int32 // in the order of the nodes where they end
	deepest int
}

type node struct {
	phone   byte
	depth   uint16 // from 1
	after   int32  // the first node that is not below this one
	phrases int32  // where its own begin
}

// LongestPhrase is the limit on the phones of a phrase in an index. Longer ones are never found.
const LongestPhrase = 255

// NewIndex indexes phrases, in O(n log n) time.
func NewIndex(phrases []Phones) *Index {
	x := &Index{}
	for i, phrase := range phrases {
		if len(phrase) > 0 && len(phrase) <= LongestPhrase {
			x.phrases = append(x.phrases, int32(i))
		}
	}
	slices.SortFunc(x.phrases, func(a, b int32) int { return cmp.Or(cmp.Compare(phrases[a], phrases[b]), cmp.Compare(a, b)) })
	var open []int // the nodes of the last phrase
	closeTo := func(depth int) {
		for _, at := range open[depth:] {
			x.nodes[at].after = int32(len(x.nodes))
		}
		open = open[:depth]
	}
	for place, number := range x.phrases {
		phrase, shared := phrases[number], 0
		for shared < min(len(open), len(phrase)) && x.nodes[open[shared]].phone == phrase[shared] {
			shared++
		}
		closeTo(shared)
		for depth := shared; depth < len(phrase); depth++ {
			open = append(open, len(x.nodes))
			x.nodes = append(x.nodes, node{phone: phrase[depth], depth: uint16(depth + 1), phrases: int32(place)})
		}
		x.deepest = max(x.deepest, len(phrase))
	}
	closeTo(0)
	x.nodes = append(x.nodes, node{phrases: int32(len(x.phrases))})
	return x
}

// A Hit is a phrase that fits the slots from First to End-1.
type Hit struct {
	Phrase, First, End int
	Score              float64 // the evidence, with the scores of the two edges
}

// Bounds prune a search. A match of n phones is given up if it scores under Start + n × Rise, or under Least once
// that is lower. Only hits that score Least are given.
type Bounds struct{ Start, Rise, Least float64 }

// A Searcher keeps the memory of a search from one to the next.
type Searcher struct {
	columns [][]cell // by depth
	hits    []Hit
}

// A cell is the best alignment of a node's phones that ends before a slot.
type cell struct {
	slot, first int32
	score       float32
}

// band is the most that a run of spare slots may cost.
const band = 10

// Search returns the best hit of each phrase in each part of the profile. They are valid until the next search.
//
// It is edit distance against all the profile at once, with one sparse column for each node on the way down the
// trie. Phrases share the work on their first phones, and most of the trie is never reached.
func (s *Searcher) Search(x *Index, p *Profile, bounds Bounds) []Hit {
	for len(s.columns) <= x.deepest {
		s.columns = append(s.columns, nil)
	}
	s.hits, s.columns[0] = s.hits[:0], s.columns[0][:0]
	for slot := range int32(len(p.phones)) {
		if float64(p.edges[slot]) >= bounds.Start {
			s.columns[0] = append(s.columns[0], cell{slot, slot, p.edges[slot]})
		}
	}
	for at := 0; at < len(x.nodes)-1; {
		n := &x.nodes[at]
		floor := float32(min(bounds.Start+bounds.Rise*float64(n.depth), bounds.Least))
		column := p.advance(s.columns[n.depth][:0], s.columns[n.depth-1], n.phone, floor)
		s.columns[n.depth] = column
		if len(column) == 0 {
			at = int(n.after)
			continue
		}
		at++
		if x.nodes[at].phrases > n.phrases {
			s.collect(p, column, x.phrases[n.phrases:x.nodes[at].phrases], float32(bounds.Least))
		}
	}
	return s.hits
}

// advance appends the column that follows another when a phone is said. Both are in order of slot.
func (p *Profile) advance(column, previous []cell, phone byte, floor float32) []cell {
	size := int32(len(p.phones))
	said, before := p.said[int(phone)*int(size+1):], p.before[int(phone)*int(size+1):]
	for i, from := range previous {
		if score := from.score + before[from.slot]; score >= floor {
			if last := len(column) - 1; last < 0 || column[last].slot < from.slot {
				column = append(column, cell{from.slot, from.first, score})
			} else if score > column[last].score {
				column[last] = cell{from.slot, from.first, score}
			}
		}
		if from.slot == size {
			break
		}
		next := cell{from.slot + 1, from.first, from.score + said[from.slot]}
		if last := len(column) - 1; last >= 0 && column[last].slot == from.slot {
			if score := column[last].score + p.spare[from.slot]; score > next.score {
				next.first, next.score = column[last].first, score
			}
		}
		// Spare slots lead on as far as the next cell of the column before, which takes over.
		for least := max(floor, next.score-band); next.score >= least; next.slot++ {
			column = append(column, next)
			if next.slot == size || i+1 < len(previous) && previous[i+1].slot == next.slot {
				break
			}
			next.score += p.spare[next.slot]
		}
	}
	return column
}

// collect adds the hits of a column. Of those that overlap it keeps the best.
func (s *Searcher) collect(p *Profile, column []cell, phrases []int32, least float32) {
	var best cell
	flush := func() {
		for _, phrase := range phrases {
			if best.slot > 0 {
				s.hits = append(s.hits, Hit{int(phrase), int(best.first), int(best.slot), float64(best.score)})
			}
		}
	}
	for _, c := range column {
		c.score += p.edges[c.slot]
		if c.score < least || c.slot == c.first {
			continue
		}
		if c.first >= best.slot {
			flush()
			best = c
		} else if c.score > best.score {
			best = c
		}
	}
	flush()
}
