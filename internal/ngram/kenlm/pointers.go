package kenlm

import (
	"math/bits"
	"sort"
)

// pointers lead from one level of a trie to the next. They only rise, so a compressed trie keeps their low bits in the
// records, and lists the first record with each value of the high bits (Raj and Whittaker, 2003).
type pointers struct {
	low     field
	lowBits int
	firsts  []byte // a uint64 for each value of the high bits, or nil
}

// viewPointers reads what stands before the records of a compressed level: a version and the most high bits, a byte
// each, then the list, which starts one uint64 after the next multiple of 8.
func (l *level) viewPointers(file *cursor, largest uint64, compressed bool) {
	p := &l.pointers
	p.lowBits = bits.Len64(largest)
	if compressed {
		padding := -file.at % 8
		head := file.take(padding + 8)
		if file.err != nil {
			return
		}
		if head[0] != 0 {
			file.fail("the file has version %d of pointer compression, and this program reads version 0", head[0])
		}
		p.lowBits -= highBits(l.count+1, largest, int(head[1]))
		p.firsts = file.take(8 * (largest>>p.lowBits + 1))
		file.take(7 - padding)
	}
	p.low = l.addField(p.lowBits)
}

// highBits repeats the builder's choice, which is not stored: the fewest bits that make the level smallest.
func highBits(records, largest uint64, most int) (best int) {
	all := bits.Len64(largest)
	size := func(high int) uint64 { return 64*(largest>>(all-high)) + records*uint64(all-high) }
	for high := range min(all, most) + 1 {
		if size(high) < size(best) {
			best = high
		}
	}
	return best
}

// high returns the high bits of a record's pointer.
func (p *pointers) high(record uint64) uint64 {
	return uint64(sort.Search(len(p.firsts)/8-1, func(i int) bool { return le.Uint64(p.firsts[8*i+8:]) > record }))
}

func (l *level) pointer(record uint64) uint64 {
	p := &l.pointers
	if p.firsts == nil {
		return l.read(record, p.low)
	}
	return p.high(record)<<p.lowBits | l.read(record, p.low)
}

// longer returns the range of the next level's records that extend a record.
func (l *level) longer(record uint64) (begin, end uint64) {
	p := &l.pointers
	begin = l.pointer(record)
	high := begin >> p.lowBits
	// The next record nearly always has the same high bits, which saves a second search.
	if next := 8 * (high + 1); next < uint64(len(p.firsts)) && le.Uint64(p.firsts[next:]) <= record+1 {
		return begin, l.pointer(record + 1)
	}
	return begin, high<<p.lowBits | l.read(record+1, p.low)
}
