package packed

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
)

// The columns of a record. Each is an array of 32-bit numbers, and floats are stored by their bits, so nothing is
// rounded. A column that would be all zeros may be empty.
const (
	// Of each word of the lattice: its number in the file.
	wordColumn = iota
	// Of each run of links that share their source and word: that word.
	groupColumn
	// Of each link: 4 × (To − From − 1), plus newNode and newGroup.
	shapeColumn
	acousticColumn
	lmColumn
	posteriorColumn
	// Of each node: the halves of a 64-bit float.
	timeHighColumn
	timeLowColumn
	// Of each link's Detail.
	variantColumn
	pronunciationColumn
	markColumn
	// How many phones each link has, and then of each phone.
	phoneCountColumn
	phoneLabelColumn
	phoneDurationColumn
	phoneAcousticColumn
	// How many transition ids each link has, and then of each run of one id: that id, and its length less one.
	transitionCountColumn
	transitionColumn
	repeatColumn
	numColumns
)

// The low bits of a shape say that the next link has another source, and another source or word.
const (
	newGroup = 1 << iota
	newNode
)

const (
	listedMark  = 1 << 8
	mostRepeats = 7
)

type columns [numColumns][]uint32

// largestTable keeps a table within the processor's second cache.
const largestTable = 1 << 15

// tabulate replaces one column of all of a block's records by indexes into a table of its values, where that is
// smaller. Recognisers that keep scores as integers, as Sphinx does, give few values, and so do times.
func tabulate(records []columns, column int) []uint32 {
	indexes, plainBits, count := map[uint32]uint32{}, 0, 0
	for i := range records {
		values := records[i][column]
		for _, value := range values {
			indexes[value] = 0
		}
		if len(indexes) > largestTable {
			return nil
		}
		_, width := frame(values)
		plainBits, count = plainBits+width*len(values), count+len(values)
	}
	if 32*len(indexes)+count*bits.Len(uint(len(indexes))) >= plainBits {
		return nil
	}
	table := make([]uint32, 0, len(indexes))
	for value := range indexes {
		table = append(table, value)
	}
	slices.Sort(table)
	for index, value := range table {
		indexes[value] = uint32(index)
	}
	for i := range records {
		for j, value := range records[i][column] {
			records[i][column][j] = indexes[value]
		}
	}
	return table
}

// frame returns the least of some values, and the bits that each needs above it. That is at least one, so that the
// size of a record bounds that of its lattice.
func frame(values []uint32) (base uint32, width int) {
	if len(values) == 0 {
		return 0, 1
	}
	base = slices.Min(values)
	return base, max(bits.Len32(slices.Max(values)-base), 1)
}

// appendColumn writes the count, the base and the width, and then each value less the base, in that many bits.
func appendColumn(data []byte, values []uint32) []byte {
	data = appendCount(data, len(values))
	if len(values) == 0 {
		return data
	}
	base, width := frame(values)
	data = appendCount(binary.AppendUvarint(data, uint64(base)), width)
	var pending uint64
	held := 0
	for _, value := range values {
		pending |= uint64(value-base) << held
		for held += width; held >= 8; held -= 8 {
			data, pending = append(data, byte(pending)), pending>>8
		}
	}
	if held > 0 {
		data = append(data, byte(pending))
	}
	return data
}

// A storedColumn is read in place.
type storedColumn struct {
	data        []byte // runs on into the padding
	table       []uint32
	count       int
	base, width uint32
}

func (c *cursor) column(table []uint32) storedColumn {
	count := c.number()
	if count == 0 {
		return storedColumn{}
	}
	base, width := c.number(), c.number()
	size := (count*width + 7) / 8
	if count > math.MaxInt32 || base > math.MaxUint32 || width < 1 || width > 32 || size+padding > uint64(len(c.rest)) {
		c.rest, c.failed = nil, true
		return storedColumn{}
	}
	stored := storedColumn{c.rest, table, int(count), uint32(base), uint32(width)}
	c.rest = c.rest[size:]
	return stored
}

// read returns the values in the memory of reuse, and false if an index is past the table.
func (s *storedColumn) read(reuse []uint32) ([]uint32, bool) {
	values := slices.Grow(reuse[:0], s.count)[:s.count]
	data, table, base, width, mask := s.data, s.table, s.base, uint(s.width), uint32(1<<s.width-1)
	done := s.readEights(values)
	for i, place := done, uint(done)*width; i < len(values); i++ {
		at := place >> 3
		value := base + uint32(binary.LittleEndian.Uint64(data[at:at+8:at+8])>>(place&7))&mask
		if uint(value) < uint(len(table)) {
			value = table[value]
		} else if len(table) > 0 {
			return nil, false
		}
		values[i], place = value, place+width
	}
	return values, true
}
