package kaldi

import (
	"errors"
	"io"
)

var errCutShort = errors.New("the archive is cut short")

// A window holds the next bytes of a stream, so that records are decoded in place.
type window struct {
	source io.Reader
	memory []byte
	data   []byte // not yet consumed
	err    error  // what source ended with
}

// need reports whether there are size more bytes, which must fit in memory.
func (w *window) need(size int) bool { return len(w.data) >= size || w.fill(size) }

func (w *window) fill(size int) bool {
	if w.err == nil {
		w.data = w.memory[:copy(w.memory, w.data)]
	}
	for len(w.data) < size && w.err == nil {
		var n int
		n, w.err = w.source.Read(w.memory[len(w.data):])
		w.data = w.memory[:len(w.data)+n]
	}
	return len(w.data) >= size
}

// skip passes over any number of bytes, and reports whether they were there.
func (w *window) skip(size int) bool {
	for size > len(w.data) {
		size, w.data = size-len(w.data), nil
		if !w.fill(1) {
			return false
		}
	}
	w.data = w.data[size:]
	return true
}

// shortage tells why need or skip failed. A failure to read is given once.
func (w *window) shortage() error {
	err := w.err
	w.err = io.EOF
	if errors.Is(err, io.EOF) {
		return errCutShort
	}
	return err
}

// Read implements io.Reader.
func (w *window) Read(into []byte) (int, error) {
	if len(w.data) > 0 {
		n := copy(into, w.data)
		w.data = w.data[n:]
		return n, nil
	}
	if w.err != nil {
		return 0, w.err
	}
	return w.source.Read(into)
}
