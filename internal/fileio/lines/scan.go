// Package lines reads text a line and a field at a time, without allocating, and places errors at their line.
package lines

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"sync"
	"unicode/utf8"
)

// MaxLength is the limit on the bytes of one line.
const MaxLength = 64 << 20

const bufferSize = 64 << 10

var buffers = sync.Pool{New: func() any { return new([bufferSize]byte) }}

// A Scanner yields the lines of a stream without their LF or CRLF.
type Scanner struct {
	name    string
	source  io.Reader
	pooled  *[bufferSize]byte
	buffer  []byte
	unread  []byte
	line    []byte
	number  int
	again   bool
	drained bool
	err     error
}

// NewScanner reads from source. The name is for errors.
func NewScanner(source io.Reader, name string) *Scanner {
	pooled, _ := buffers.Get().(*[bufferSize]byte)
	return &Scanner{name: name, source: source, pooled: pooled, buffer: pooled[:]}
}

// Scan moves to the next line, and reports whether there is one.
func (s *Scanner) Scan() bool {
	if s.again {
		s.again = false
		return true
	}
	end := bytes.IndexByte(s.unread, '\n')
	if end < 0 {
		end = s.fill()
		if end < 0 {
			return false
		}
	}
	s.line, s.unread = s.unread[:end], s.unread[min(end+1, len(s.unread)):]
	if end > 0 && s.line[end-1] == '\r' {
		s.line = s.line[:end-1]
	}
	s.number++
	return true
}

// fill reads until a whole line is buffered, and returns its length, or -1 at the end.
func (s *Scanner) fill() int {
	if held, ok := s.source.(interface{ TakeAll() []byte }); ok && len(s.unread) == 0 && !s.drained {
		s.unread = held.TakeAll()
		s.drained = s.unread != nil
		if end := bytes.IndexByte(s.unread, '\n'); end >= 0 {
			return end
		}
	}
	for !s.drained {
		if len(s.unread) == len(s.buffer) {
			if len(s.buffer) >= MaxLength {
				s.drained, s.err = true, s.ErrorAt(s.number+1, "the line is past the limit of %d MB", MaxLength>>20)
				break
			}
			s.buffer = make([]byte, 2*len(s.buffer))
		}
		kept := len(s.unread)
		if kept > 0 && &s.buffer[0] != &s.unread[0] {
			copy(s.buffer, s.unread)
		}
		n, err := s.source.Read(s.buffer[kept:])
		s.unread, s.drained = s.buffer[:kept+n], err != nil
		if err != nil && !errors.Is(err, io.EOF) {
			s.err = s.ErrorAt(s.number+1+bytes.Count(s.unread, []byte{'\n'}), "%w", err)
		}
		if end := bytes.IndexByte(s.unread[kept:], '\n'); end >= 0 {
			return kept + end
		}
	}
	if len(s.unread) > 0 && s.err == nil {
		return len(s.unread)
	}
	if s.pooled != nil {
		buffers.Put(s.pooled)
	}
	s.pooled, s.buffer, s.unread, s.line = nil, nil, nil, nil
	return -1
}

// Line returns the current line, which is valid until the next Scan.
func (s *Scanner) Line() []byte { return s.line }

// Number returns the number of the current line, from 1.
func (s *Scanner) Number() int { return s.number }

// Name returns the name of the stream.
func (s *Scanner) Name() string { return s.name }

// Buffered returns the text that has been read past the current line, for a caller that takes many lines at once.
func (s *Scanner) Buffered() []byte { return s.unread }

// Resume goes on at rest, the end of what Buffered returned, which lies a number of lines further on.
func (s *Scanner) Resume(rest []byte, lines int) { s.unread, s.number = rest, s.number+lines }

// Unread makes the next Scan yield the current line again.
func (s *Scanner) Unread() { s.again = true }

// End tells why Scan returned false: a failure to read, given once, or else io.EOF.
func (s *Scanner) End() error {
	if err := s.err; err != nil {
		s.err = nil
		return err
	}
	return io.EOF
}

// Err is End with nil in place of io.EOF.
func (s *Scanner) Err() error {
	if s.err == nil {
		return nil
	}
	return s.End()
}

// Errorf returns an error placed at the current line.
func (s *Scanner) Errorf(format string, args ...any) error {
	return s.ErrorAt(s.number, format, args...)
}

// ErrorAt returns an error placed at the given line.
func (s *Scanner) ErrorAt(line int, format string, args ...any) error {
	return fmt.Errorf("%s:%d: %w", s.name, max(line, 1), fmt.Errorf(format, args...))
}

// ErrNotUTF8 ends the message for text that package charset could not decode.
var ErrNotUTF8 = errors.New("is not UTF-8, and the file fits no one code page; name its encoding with --encoding")

// CheckUTF8 names the first word that is not UTF-8.
func CheckUTF8(text []byte) error {
	if utf8.Valid(text) {
		return nil
	}
	for word, rest := Field(text); len(word) > 0; word, rest = Field(rest) {
		if !utf8.Valid(word) {
			text = word
			break
		}
	}
	return fmt.Errorf("%s %w", Quote(text), ErrNotUTF8)
}

// Quote shows a piece of input in a message, on one line and at a bearable length.
func Quote[T string | []byte](text T) string {
	const longest = 60
	if len(text) > longest {
		return fmt.Sprintf("%q…", bytes.ToValidUTF8([]byte(text[:longest]), nil))
	}
	return fmt.Sprintf("%q", text)
}
