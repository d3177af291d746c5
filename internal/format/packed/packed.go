// Package packed stores many lattices in one file, just as they lie in memory: sorted, trimmed, and with each word
// spelt once. A lattice is unpacked without a look at any other.
//
// Integers are little-endian, counts are varints, and text is its size and its bytes. Checksums are CRC-32C.
//
//	file       magic [8]byte | version uint32 | block... | a head of no block
//	block      head | directory | record...
//	head       directory size uint64 | records' size uint64 | directory's checksum uint32 | head's checksum uint32
//	directory  the words that no earlier block had | tables of values | each record's id, recording, size and checksum
//	record     the lattice's header | its columns | 8 bytes of padding
//
// Blocks keep the memory of writing and reading bounded, and let both work on a pipe. Files may be concatenated.
package packed

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
)

const (
	magic    = "\x89PACKED\x00"
	version  = 1
	headSize = 24
	padding  = 8 // so that any number of a column can be read with one 64-bit load
)

// Detect reports whether head, the first bytes of some input, opens as a packed file does.
func Detect(head []byte) bool { return bytes.HasPrefix(head, []byte(magic)) }

func checksum(data []byte) uint32 { return crc32.Checksum(data, crc32.MakeTable(crc32.Castagnoli)) }

// A head says how long a block is. That of no block has a directory of size zero.
type head struct {
	directorySize, recordsSize uint64
	directorySum               uint32
}

func (h head) append(data []byte) []byte {
	start := len(data)
	data = binary.LittleEndian.AppendUint64(data, h.directorySize)
	data = binary.LittleEndian.AppendUint64(data, h.recordsSize)
	data = binary.LittleEndian.AppendUint32(data, h.directorySum)
	return binary.LittleEndian.AppendUint32(data, checksum(data[start:]))
}

func parseHead(data []byte) (head, error) {
	const largest = 1 << 40
	h := head{binary.LittleEndian.Uint64(data), binary.LittleEndian.Uint64(data[8:]), binary.LittleEndian.Uint32(data[16:])}
	if binary.LittleEndian.Uint32(data[20:]) != checksum(data[:20]) || max(h.directorySize, h.recordsSize) > largest {
		return h, errors.New("the packed file is damaged: the head of a block fails its checksum")
	}
	return h, nil
}

func appendCount(data []byte, count int) []byte { return binary.AppendUvarint(data, uint64(count)) }

func appendText(data []byte, text string) []byte {
	return append(appendCount(data, len(text)), text...)
}

// A cursor reads fields in turn. Past the end of its data it gives zeros, and notes the fault.
type cursor struct {
	rest   []byte
	failed bool
}

func (c *cursor) number() uint64 {
	value, size := binary.Uvarint(c.rest)
	if size <= 0 {
		c.rest, c.failed = nil, true
		return 0
	}
	c.rest = c.rest[size:]
	return value
}

// count reads the number of some things that follow, each of which takes at least a byte.
func (c *cursor) count() int {
	count := c.number()
	if count > uint64(len(c.rest)) {
		c.rest, c.failed = nil, true
		return 0
	}
	return int(count)
}

func (c *cursor) bytes() []byte {
	size := c.count()
	data := c.rest[:size]
	c.rest = c.rest[size:]
	return data
}
