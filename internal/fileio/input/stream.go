// Package input opens what users give as input: files, folders, tar archives and standard input, compressed or
// not. Everything is told apart by content, and text comes out as UTF-8 with composed accents and no byte-order mark.
package input

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"sync"

	"github.com/lattent/lattent/internal/fileio/charset"
)

// headSize is how much of a stream is read ahead to tell its format.
const headSize = 64 << 10

var buffers = sync.Pool{New: func() any { return new([]byte) }}

// A Stream is the decoded content of one file or archive member.
type Stream struct {
	// Name is for messages: a path, "archive.tar/member" or "stdin".
	Name string
	// Path is the file that holds exactly these bytes, if they are binary and there is one: it can be mapped.
	Path string
	// Below is the stream's path within the folder or tar archive that was walked, with slashes. It is empty for
	// a file that was itself named.
	Below string

	charset charset.Options
	buffer  *[]byte
	ahead   []byte // read from source and not yet by the caller
	source  io.Reader
	err     error // what source ended with
	closers []func()
	pipe    *pipe // that the stream comes from, or nil
}

// setSource starts over from a reader, which may itself read from an earlier copy of the stream.
func (s *Stream) setSource(source io.Reader) {
	buffer, _ := buffers.Get().(*[]byte)
	s.closers = append(s.closers, func() { buffers.Put(buffer) })
	s.buffer, s.ahead, s.source, s.err = buffer, (*buffer)[:0], source, nil
	s.readAhead(headSize)
}

func (s *Stream) readAhead(size int) {
	for s.err == nil && len(s.ahead) < size {
		if len(s.ahead) == cap(s.ahead) {
			s.ahead = slices.Grow(s.ahead, max(len(s.ahead), 2*headSize))
			*s.buffer = s.ahead
		}
		if s.pipe != nil && size == headSize && isWholeLines(s.ahead) && s.pipe.isIdle() {
			break
		}
		var n int
		n, s.err = s.source.Read(s.ahead[len(s.ahead):min(size, cap(s.ahead))])
		s.ahead = s.ahead[:len(s.ahead)+n]
	}
	if errors.Is(s.err, io.ErrUnexpectedEOF) {
		s.err = errCutShort
	}
}

var errCutShort = errors.New("the compressed data or archive is cut short")

// Head returns about the first 64 KB, or all of a shorter stream. Call it before Read.
func (s *Stream) Head() []byte { return s.ahead[:min(len(s.ahead), headSize)] }

// WholeLines is Head, lengthened to the end of its last line, or else to about limit bytes. Call it before Read.
func (s *Stream) WholeLines(limit int) []byte {
	for searched := len(s.Head()); ; {
		if end := bytes.IndexByte(s.ahead[searched:], '\n'); end >= 0 {
			return s.ahead[:searched+end+1]
		}
		searched = len(s.ahead)
		if s.err != nil || searched >= limit {
			return s.ahead
		}
		s.readAhead(searched + headSize)
	}
}

// Err returns the failure that reading ahead has met, if any.
func (s *Stream) Err() error {
	if errors.Is(s.err, io.EOF) {
		return nil
	}
	return s.err
}

// Detach reads the stream into memory if it is shorter than limit, and returns it as one that stays valid after
// the walk has moved on. The caller closes that one. For a longer stream it returns nil, and nothing is lost.
func (s *Stream) Detach(limit int) *Stream {
	s.readAhead(limit)
	if s.err == nil {
		return nil
	}
	last := len(s.closers) - 1
	detached := &Stream{Name: s.Name, Below: s.Below, charset: s.charset, ahead: s.ahead, err: s.err, closers: []func(){s.closers[last]}}
	s.ahead, s.closers = nil, s.closers[:last]
	return detached
}

// TakeAll reads the rest of the stream without a copy, if all of it is in memory, and otherwise returns nil.
// The result is valid until Close.
func (s *Stream) TakeAll() (rest []byte) {
	if errors.Is(s.err, io.EOF) {
		rest, s.ahead = s.ahead, nil
	}
	return rest
}

// Read implements io.Reader.
func (s *Stream) Read(into []byte) (int, error) {
	if len(s.ahead) > 0 {
		n := copy(into, s.ahead)
		s.ahead = s.ahead[n:]
		return n, nil
	}
	if s.err != nil {
		return 0, s.err
	}
	n, err := s.source.Read(into)
	if errors.Is(err, io.ErrUnexpectedEOF) {
		err = errCutShort
	}
	s.err = err
	return n, err
}

// Close releases the file, the decompressors and the buffers. It may be called again.
func (s *Stream) Close() {
	for _, release := range slices.Backward(s.closers) {
		release()
	}
	s.closers, s.ahead, s.err = nil, nil, io.ErrClosedPipe
}

func (s *Stream) startsWith(prefix string) bool { return bytes.HasPrefix(s.ahead, []byte(prefix)) }

// Peek returns about the first 64 KB of a source, and a reader of the whole. The bytes are valid until that is read.
func Peek(source io.Reader) (head []byte, whole io.Reader) {
	s, ok := source.(*Stream)
	if !ok {
		s = new(Stream)
		s.setSource(source)
	}
	return s.Head(), s
}
