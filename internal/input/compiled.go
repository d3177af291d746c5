package input

import (
	"bytes"
	"encoding/binary"
	"fmt"

	"github.com/lattent/lattent/fst"
)

// Compiled opens a stream that holds a file of package fst: by memory map if it is a plain file, or else in memory.
func Compiled(s *Stream) (*fst.File, error) {
	if s.Path != "" {
		return fst.OpenFile(s.Path)
	}
	var data bytes.Buffer
	// The header's size saves copying, but it is not yet verified.
	const sizeAt, mostOnTrust = 16, 256 << 20
	if head := s.Head(); len(head) >= sizeAt+8 {
		data.Grow(int(min(binary.LittleEndian.Uint64(head[sizeAt:]), mostOnTrust)) + bytes.MinRead)
	}
	if _, err := data.ReadFrom(s); err != nil {
		return nil, fmt.Errorf("%s: %w", s.Name, err)
	}
	file, err := fst.ViewFile(data.Bytes())
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.Name, err)
	}
	return file, nil
}
