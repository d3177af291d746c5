package archive

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"
	"unicode/utf8"
)

// A graph is what the archive keeps of a lattice: each likely word once for each place, and which may follow which.
type graph struct {
	// timed says that positions are hundredths of a second. Otherwise they only put the words in order.
	timed    bool
	arcs     []arc    // in order of start
	bigrams  []bigram // in order of from
	entities []typedSpan
}

// An arc is a word that may have been said between two positions.
type arc struct {
	key        string
	start, end int32
	word       int32 // its index in the transcript, or offPath
	level      level
}

const offPath = -1

// A bigram is two arcs that are side by side on a path. It is never likelier than either.
type bigram struct {
	from, to int32
	level    level
}

type typedSpan struct {
	entityType string
	start, end int32
}

// A level is a probability with two significant digits: 0 is 1, 1 is 0.99, 90 is 0.1 and 91 is 0.098.
// Below 0.1 the second digit is even, so that a byte reaches down to 0.00003.
type level uint8

func levelOf(p float64) level {
	if p >= 0.1 {
		return level(100 - math.Round(100*min(p, 1)))
	}
	first := 90.0
	for scale := 500.0; first < math.MaxUint8; scale, first = scale*10, first+45 {
		if p*scale >= 5 {
			return level(min(first+50-math.Round(p*scale), math.MaxUint8))
		}
	}
	return math.MaxUint8
}

func (l level) probability() float64 {
	if l <= 90 {
		return float64(100-l) / 100
	}
	return float64(50-(l-90)%45) / (500 * math.Pow10(int(l-90)/45))
}

// hasRivals reports whether the graph has any word but the transcript's.
func (g *graph) hasRivals() bool {
	return slices.ContainsFunc(g.arcs, func(s arc) bool { return s.word == offPath })
}

// encode gives the column utterances.lattice, whose layout is in docs/archive.md.
func (g *graph) encode() []byte {
	data := make([]byte, 1, 2+12*len(g.arcs)+3*len(g.bigrams))
	if g.timed {
		data[0] = 1
	}
	number := func(n int32) { data = binary.AppendUvarint(data, uint64(n)) }
	text := func(s string) {
		number(int32(len(s)))
		data = append(data, s...)
	}
	number(int32(len(g.arcs)))
	start, bigrams := int32(0), g.bigrams
	for i, s := range g.arcs {
		text(s.key)
		number(s.start - start)
		number(s.end - s.start)
		number(s.word - offPath)
		leaving := 0
		for leaving < len(bigrams) && bigrams[leaving].from == int32(i) {
			leaving++
		}
		data = append(data, byte(s.level))
		number(int32(leaving))
		for _, next := range bigrams[:leaving] {
			data = append(binary.AppendVarint(data, int64(next.to-next.from)), byte(next.level))
		}
		start, bigrams = s.start, bigrams[leaving:]
	}
	for _, entity := range g.entities {
		text(entity.entityType)
		number(entity.start)
		number(entity.end - entity.start)
	}
	return data
}

// A cursor reads numbers and texts, and gives zeros once the data has run out.
type cursor struct {
	rest    string
	damaged bool
}

func (c *cursor) take(n int32) (taken string) {
	if int(n) > len(c.rest) {
		c.rest, c.damaged = "", true
		return "\x00"
	}
	taken, c.rest = c.rest[:n], c.rest[n:]
	return taken
}

func (c *cursor) number() (n int32) {
	for shift := 0; shift < 28; shift += 7 {
		b := c.take(1)[0]
		n |= int32(b&0x7F) << shift
		if b < 0x80 {
			return n
		}
	}
	c.damaged = true
	return 0
}

func (c *cursor) character() rune {
	r, size := utf8.DecodeRuneInString(c.rest)
	c.take(int32(max(size, 1)))
	return r
}

// lastPosition is the greatest number that a cursor reads: 31 days, in hundredths of a second.
const lastPosition = 1<<28 - 1

// decode reuses the graph's memory.
func (g *graph) decode(data string) error {
	c := cursor{rest: data}
	g.timed, g.arcs, g.bigrams, g.entities = c.take(1)[0] == 1, g.arcs[:0], g.bigrams[:0], g.entities[:0]
	count, start := c.number(), int32(0)
	for i := int32(0); i < count && !c.damaged; i++ {
		key := c.take(c.number())
		start += c.number()
		g.arcs = append(g.arcs, arc{key, start, start + c.number(), c.number() + offPath, level(c.take(1)[0])})
		for leaving := c.number(); leaving > 0 && !c.damaged; leaving-- {
			zigzag := c.number()
			to := i + (zigzag>>1 ^ -(zigzag & 1))
			g.bigrams, c.damaged = append(g.bigrams, bigram{i, to, level(c.take(1)[0])}), c.damaged || to < 0 || to >= count
		}
		c.damaged = c.damaged || start > lastPosition
	}
	for c.rest != "" && !c.damaged {
		entityType, start := c.take(c.number()), c.number()
		g.entities = append(g.entities, typedSpan{entityType, start, start + c.number()})
	}
	if c.damaged {
		return errDamaged
	}
	return nil
}

// A match is a phrase in a graph.
type match struct {
	start, end int32
	level      level
	bySound    bool
	byAlias    bool // it is a mention of the name, in whatever words
}

// find appends the places of a phrase. Its probability is that of a Markov chain over its bigrams, times a weight.
func (g *graph) find(matches []match, phrase [][]string, weight float64) []match {
	type chain struct {
		start, last int32
		probability float64
	}
	var chains, longer []chain
	for i := range g.arcs {
		if s := &g.arcs[i]; slices.Contains(phrase[0], s.key) {
			chains = append(chains, chain{s.start, int32(i), weight * s.level.probability()})
		}
	}
	for _, keys := range phrase[1:] {
		for _, c := range chains {
			at, _ := slices.BinarySearchFunc(g.bigrams, c.last, func(s bigram, from int32) int { return int(s.from - from) })
			for ; at < len(g.bigrams) && g.bigrams[at].from == c.last; at++ {
				next := g.bigrams[at]
				if !slices.Contains(keys, g.arcs[next.to].key) {
					continue
				}
				grown := chain{c.start, next.to, c.probability * next.level.probability() / g.arcs[c.last].level.probability()}
				longer = append(longer, grown)
			}
		}
		slices.SortStableFunc(longer, func(a, b chain) int {
			return cmp.Or(cmp.Compare(a.last, b.last), cmp.Compare(b.probability, a.probability))
		})
		longer = slices.CompactFunc(longer, func(a, b chain) bool { return a.last == b.last })
		chains, longer = longer, chains[:0]
	}
	for _, c := range chains {
		matches = append(matches, match{start: c.start, end: g.arcs[c.last].end, level: levelOf(c.probability)})
	}
	return matches
}

// overlap is true of two spans that share some time, or are the same instant.
func overlap(start, end, otherStart, otherEnd int32) bool {
	return start < otherEnd && otherStart < end || start == otherStart && end == otherEnd
}

// apart keeps the likeliest of the matches that overlap.
func apart(matches []match) []match {
	slices.SortStableFunc(matches, func(a, b match) int { return int(a.level) - int(b.level) })
	kept := matches[:0]
	var inOrder []match // those kept, by start, so that only the nearest need be looked at
	for _, m := range matches {
		at, _ := slices.BinarySearchFunc(inOrder, m, func(a, b match) int { return cmp.Or(cmp.Compare(a.start, b.start), cmp.Compare(a.end, b.end)) })
		if !slices.ContainsFunc(inOrder[max(at-1, 0):min(at+1, len(inOrder))], func(k match) bool { return overlap(m.start, m.end, k.start, k.end) }) {
			kept, inOrder = append(kept, m), slices.Insert(inOrder, at, m)
		}
	}
	return kept
}

// typeAt returns the type of the entity that holds the middle of a match, or "".
func (g *graph) typeAt(m match) string {
	for _, entity := range g.entities {
		if twice := m.start + m.end; 2*entity.start <= twice && twice <= 2*entity.end {
			return entity.entityType
		}
	}
	return ""
}

// wordsAt returns the words of the transcript that a match mostly covers, from first to end-1.
// Where it covers none, they are the word that it lies within, or else no word, at its place.
func (g *graph) wordsAt(m match) (first, end int) {
	first = -1
	before, middle := 0, m.start+m.end
	for _, s := range g.arcs {
		switch twice := s.start + s.end; {
		case s.word == offPath:
		case 2*m.start <= twice && twice <= 2*m.end || 2*s.start < middle && middle < 2*s.end:
			end = int(s.word) + 1
			if first < 0 {
				first = end - 1
			}
		case twice < middle:
			before = int(s.word) + 1
		}
	}
	if first < 0 {
		return before, before
	}
	return first, max(first, end)
}
