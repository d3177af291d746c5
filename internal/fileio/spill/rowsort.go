package spill

import (
	"math/bits"
	"slices"
)

// sort orders the rows that are held, and combines those with equal keys.
func (r *Rows) sort() {
	if r.keys == 0 || r.isSorted() {
		return
	}
	s := rowSorter{Rows: r, unsorted: r.blocks}
	used := make([]uint32, r.keys)
	r.order = slices.Grow(r.order[:0], (len(r.blocks)-1)*blockRows+len(r.blocks[len(r.blocks)-1])/r.width)
	for _, block := range r.blocks {
		for row := range slices.Chunk(block, r.width) {
			r.order = append(r.order, uint64(len(r.order)))
			for column, number := range row[:r.keys] {
				used[column] |= number
			}
		}
	}
	for _, mask := range used {
		s.columnBits = append(s.columnBits, bits.Len32(mask))
	}
	s.indexBits, r.scratch = bits.Len(uint(len(r.order))), slices.Grow(r.scratch[:0], len(r.order))
	s.sortFrom(0, r.order)
	r.blocks = nil
	for entries := range slices.Chunk(r.order, blockRows) {
		// Gathering has a loop of its own, with nothing to mispredict, so that its cache misses overlap.
		block := r.newBlock(len(entries))
		for _, entry := range entries {
			block = append(block, s.row(entry)...)
		}
		r.appendBlock(block)
	}
	r.free = append(r.free, s.unsorted...)
}

func (r *Rows) isSorted() bool {
	var last []uint32
	for _, block := range r.blocks {
		for row := range slices.Chunk(block, r.width) {
			if slices.Compare(last, row[:r.keys]) >= 0 {
				return false
			}
			last = row[:r.keys]
		}
	}
	return true
}

// appendBlock adds a sorted block to the others, and combines rows with equal keys.
func (r *Rows) appendBlock(block []uint32) {
	combined := block[:0]
	if len(r.blocks) > 0 {
		previous := r.blocks[len(r.blocks)-1]
		for last := previous[len(previous)-r.width:]; len(block) > 0 && slices.Equal(last[:r.keys], block[:r.keys]); block = block[r.width:] {
			r.combine(last[r.keys:], block[r.keys:r.width])
		}
	}
	for row := range slices.Chunk(block, r.width) {
		combined = r.appendRow(combined, row)
	}
	if len(combined) > 0 {
		r.blocks = append(r.blocks, combined)
	}
}

// appendRow adds a row to sorted ones, or combines it with the last of them.
func (r *Rows) appendRow(sorted, row []uint32) []uint32 {
	if last := len(sorted) - r.width; last >= 0 && slices.Equal(sorted[last:][:r.keys], row[:r.keys]) {
		r.combine(sorted[last+r.keys:], row[r.keys:])
		return sorted
	}
	return append(sorted, row...)
}

// A rowSorter moves entries, not rows. An entry is as many columns as fit in 64 bits, above the index of its row.
type rowSorter struct {
	*Rows
	unsorted   [][]uint32
	indexBits  int
	columnBits []int
}

func (s *rowSorter) row(entry uint64) []uint32 {
	index := entry & (1<<s.indexBits - 1)
	return s.unsorted[index/blockRows][int(index%blockRows)*s.width:][:s.width]
}

// sortFrom orders entries whose rows agree before a column. It is stable.
func (s *rowSorter) sortFrom(column int, entries []uint64) {
	end, used := column, s.indexBits
	for ; end < s.keys && used+s.columnBits[end] <= 64; end++ {
		used += s.columnBits[end]
	}
	for i, entry := range entries {
		var key uint64
		for j, number := range s.row(entry)[column:end] {
			key = key<<(s.columnBits[column+j]&63) | uint64(number)
		}
		entries[i] = key<<s.indexBits | entry&(1<<s.indexBits-1)
	}
	radixSort(entries, s.scratch[:len(entries)], s.indexBits, used)
	for end < s.keys && len(entries) > 0 {
		tied := 1
		for tied < len(entries) && (entries[tied]^entries[0])>>s.indexBits == 0 {
			tied++
		}
		if tied > 1 {
			s.sortFrom(end, entries[:tied])
		}
		entries = entries[tied:]
	}
}

// radixSort sorts entries that are already in order of their bits below low, and have none from high up.
func radixSort(entries, scratch []uint64, low, high int) {
	if len(entries) < 256 {
		slices.Sort(entries)
		return
	}
	const digitBits, digits = 11, 1 << 11
	from, to := entries, scratch
	for shift := low; shift < high; shift += digitBits {
		var next [digits]uint32
		for _, entry := range from {
			next[entry>>(shift&63)%digits]++
		}
		total := uint32(0)
		for digit, count := range &next {
			next[digit], total = total, total+count
		}
		for _, entry := range from {
			place := &next[entry>>(shift&63)%digits]
			to[*place] = entry
			*place++
		}
		from, to = to, from
	}
	copy(entries, from)
}
