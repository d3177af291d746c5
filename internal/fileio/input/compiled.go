package input

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/lattent/lattent/fst"
)

// Compiled verifies the file of package fst that a stream holds, and views it. What view returns then owns the file.
func Compiled[T any](s *Stream, view func(*fst.File) (*T, error)) (viewed *T, err error) {
	file, err := load(s)
	if err != nil {
		return nil, err
	}
	defer func() {
		// The checksum covers the arrays, so they are not validated. Their writer may still have been at fault.
		if fault := recover(); fault != nil {
			err = fmt.Errorf("the file is damaged: its parts do not fit together (%v)", fault)
		}
		if err != nil {
			viewed, err = nil, errors.Join(fmt.Errorf("%s: %w", s.Name, err), file.Close())
		}
	}()
	return view(file)
}

// load maps a plain file, and reads any other into memory.
func load(s *Stream) (*fst.File, error) {
	if s.Path != "" {
		return fst.OpenFile(s.Path)
	}
	var data bytes.Buffer
	// The header's size saves copying, but it is not yet verified.
	const sizeAt, mostOnTrust = 16, 256 << 20
	size := uint64(sizeAt + 8)
	if head := s.Head(); len(head) >= sizeAt+8 {
		size = min(max(size, binary.LittleEndian.Uint64(head[sizeAt:])), 1<<62)
	}
	data.Grow(int(min(size, mostOnTrust)) + bytes.MinRead)
	if _, err := data.ReadFrom(io.LimitReader(s, int64(size)+1)); err != nil {
		return nil, fmt.Errorf("%s: %w", s.Name, err)
	}
	file, err := fst.ViewFile(data.Bytes())
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.Name, err)
	}
	return file, nil
}
