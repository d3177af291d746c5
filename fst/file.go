package fst

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"maps"
	"os"
	"slices"

	"github.com/edsrzf/mmap-go"

	"github.com/lattent/lattent/internal/sys/inplace"
)

// A file is a header and named sections. Integers are little-endian.
//
//	header   magic [8]byte | version uint32 | CRC-32C of the sections uint32 | file size uint64
//	section  name size uint64 | data size uint64 | name | data
//
// Names and data are padded with zeros to a multiple of 8 bytes, so arrays in a mapped file are aligned.
const (
	magic      = "\x89LATTENT"
	version    = 1
	headerSize = 24
)

// Sections are the named parts of a file, such as the Bytes of automata and symbol tables.
type Sections map[string][]byte

// A File is sections that are read in place.
type File struct {
	Sections
	mapped mmap.MMap
}

// IsFile reports whether head, the first bytes of some data, opens as a file of this package does.
func IsFile(head []byte) bool { return bytes.HasPrefix(head, []byte(magic)) }

// WriteTo writes the sections as a file. The same sections always give the same bytes.
func (s Sections) WriteTo(w io.Writer) (int64, error) {
	parts := [][]byte{nil}
	var padding [7]byte
	for _, name := range slices.Sorted(maps.Keys(s)) {
		sizes := inplace.Bytes([]uint64{uint64(len(name)), uint64(len(s[name]))})
		parts = append(parts, sizes, []byte(name), padding[:-len(name)&7], s[name], padding[:-len(s[name])&7])
	}
	size, checksum := uint64(headerSize), uint32(0)
	for _, part := range parts {
		size, checksum = size+uint64(len(part)), addToChecksum(checksum, part)
	}
	parts[0] = slices.Concat([]byte(magic), inplace.Bytes([]uint32{version, checksum}), inplace.Bytes([]uint64{size}))
	var written int64
	for _, part := range parts {
		n, err := w.Write(part)
		written += int64(n)
		if err != nil {
			return written, err
		}
	}
	return written, nil
}

func addToChecksum(checksum uint32, data []byte) uint32 {
	return crc32.Update(checksum, crc32.MakeTable(crc32.Castagnoli), data)
}

// OpenFile maps a file into memory and verifies it. Nothing viewed from it may be used after Close.
func OpenFile(path string) (*File, error) {
	source, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer source.Close()
	if info, err := source.Stat(); err == nil && info.Size() == 0 {
		return nil, fmt.Errorf("%s: the file is empty", path)
	}
	mapped, err := mmap.Map(source, mmap.RDONLY, 0)
	if err != nil {
		return nil, fmt.Errorf("%s: cannot map the file: %w", path, err)
	}
	file, err := ViewFile(mapped)
	if err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), mapped.Unmap())
	}
	file.mapped = mapped
	return file, nil
}

// ViewFile verifies a file that is already in memory.
func ViewFile(data []byte) (*File, error) {
	if err := verify(data); err != nil {
		return nil, err
	}
	file := &File{Sections: Sections{}}
	damaged := errors.New("the file is damaged: a section runs past its end")
	for rest := data[headerSize:]; len(rest) > 0; {
		if len(rest) < 16 {
			return nil, damaged
		}
		var fields [2][]byte
		sizes := rest
		rest = rest[16:]
		for i := range fields {
			size := binary.LittleEndian.Uint64(sizes[8*i:])
			if size > uint64(len(rest)&^7) {
				return nil, damaged
			}
			fields[i], rest = rest[:size:size], rest[(size+7)&^7:]
		}
		file.Sections[string(fields[0])] = fields[1]
	}
	return file, nil
}

func verify(data []byte) error {
	switch {
	case binary.NativeEndian.Uint16([]byte{1, 0}) != 1:
		return errors.New("compiled files need a little-endian machine")
	case !IsFile(data):
		return fmt.Errorf("not a compiled Lattent file: it begins %q, not %q", data[:min(len(data), len(magic))], magic)
	case len(data) < headerSize:
		return errors.New("the file is cut short within its header")
	}
	if found := binary.LittleEndian.Uint32(data[8:]); found != version {
		return fmt.Errorf("the file has format version %d, and this program reads version %d", found, version)
	}
	if size := binary.LittleEndian.Uint64(data[16:]); size != uint64(len(data)) {
		return fmt.Errorf("the file is cut short or damaged: it has %d bytes, and should have %d", len(data), size)
	}
	written, found := binary.LittleEndian.Uint32(data[12:]), addToChecksum(0, data[headerSize:])
	if written != found {
		return fmt.Errorf("the file is damaged: its checksum is %08x, and should be %08x", found, written)
	}
	return nil
}

// Close releases the memory map, if there is one.
func (f *File) Close() error {
	if f == nil || f.mapped == nil {
		return nil
	}
	return f.mapped.Unmap()
}
