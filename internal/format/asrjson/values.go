package asrjson

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/fileio/input"
)

// Limits on one outer value.
const (
	maxSize  = 1 << 30
	maxDepth = 100
)

var (
	errCutShort = errors.New("the JSON is cut short")
	errTooLarge = fmt.Errorf("one JSON value is past the limit of %d GB", maxSize>>30)
	errTooDeep  = fmt.Errorf("the JSON is nested past the limit of %d levels", maxDepth)
)

// A splitter finds the outer values of a stream by their brackets alone, so that a fault in one costs no other.
type splitter struct {
	source io.Reader
	buffer []byte
	line   int   // at which buffer starts
	err    error // that source ended with
}

func (s *splitter) fill() bool {
	for before := len(s.buffer); s.err == nil; {
		const chunk = 64 << 10
		if cap(s.buffer)-before < chunk/2 {
			s.buffer = slices.Grow(s.buffer, max(chunk, before))
		}
		var n int
		n, s.err = s.source.Read(s.buffer[before:cap(s.buffer)])
		if n > 0 {
			s.buffer = s.buffer[:before+n]
			return true
		}
	}
	return false
}

func (s *splitter) take(size int) []byte {
	taken := s.buffer[:size]
	s.buffer, s.line = s.buffer[size:], s.line+bytes.Count(taken, []byte("\n"))
	return taken
}

// hasMore passes over what may stand between values. Unless it is to wait, a pipe that has paused counts as more.
func (s *splitter) hasMore(wait bool) bool {
	for {
		s.take(len(s.buffer) - len(bytes.TrimLeft(s.buffer, " \t\r\n,\x1e\ufeff")))
		if len(s.buffer) > 0 || !wait && input.IsIdle(s.source) {
			return true
		}
		if !s.fill() {
			return false
		}
	}
}

// next returns a value, or as much as there is of one. Python's NaN and Infinity, which are not JSON, become "".
func (s *splitter) next() (string, error) {
	if s.buffer[0] != '{' && s.buffer[0] != '[' {
		return string(s.take(s.lineEnd(0))), nil
	}
	open := make([]byte, 0, maxDepth)
	for at := 0; at < len(s.buffer) || s.fill(); at++ {
		for at+1 < len(s.buffer) && !matters[s.buffer[at]] {
			at++
		}
		switch c := s.buffer[at]; c {
		case '"':
			at = s.stringEnd(at + 1)
		case '{', '[':
			if c == '{' && at > 0 && s.buffer[at-1] == '\n' && !awaitsValue(s.buffer[:at], open) {
				return string(s.take(at)), errCutShort
			}
			if len(open) == maxDepth {
				return s.giveUp(errTooDeep)
			}
			open = append(open, c)
		case '}', ']':
			open = open[:len(open)-1]
			if len(open) == 0 {
				return string(s.take(at + 1)), nil
			}
		case 'N':
			s.blank(at, "NaN")
		case 'I':
			s.blank(at, "Infinity")
		}
		if at > maxSize {
			return s.giveUp(errTooLarge)
		}
	}
	return string(s.take(len(s.buffer))), errCutShort
}

var matters = [256]bool{'"': true, '{': true, '}': true, '[': true, ']': true, 'N': true, 'I': true}

func (s *splitter) giveUp(err error) (string, error) {
	s.buffer, s.err = nil, io.EOF
	return "", err
}

// awaitsValue tells an object within a value from the next of JSON's lines, after one that was cut short.
func awaitsValue(before, open []byte) bool {
	before = bytes.TrimRight(before, " \t\r\n")
	last := before[len(before)-1]
	return last == ':' || open[len(open)-1] == '[' && (last == '[' || last == ',' || bytes.IndexByte(before, '\n') >= 0)
}

// stringEnd returns the place of the closing quote. A string that lacks one ends before the brackets that end its line.
func (s *splitter) stringEnd(start int) int {
	at := start
	for ; at < len(s.buffer) || at <= maxSize && s.fill(); at++ {
		for at+1 < len(s.buffer) && !endsRun[s.buffer[at]] {
			at++
		}
		switch s.buffer[at] {
		case '"':
			return at
		case '\n':
			return max(start, len(bytes.TrimRight(s.buffer[:at], "}], \r"))) - 1
		case '\\':
			if (at+1 < len(s.buffer) || s.fill()) && s.buffer[at+1] != '\n' {
				at++
			}
		}
	}
	return at - 1
}

var endsRun = [256]bool{'"': true, '\n': true, '\\': true}

func (s *splitter) lineEnd(at int) int {
	for {
		if end := bytes.IndexByte(s.buffer[at:], '\n'); end >= 0 {
			return at + end
		}
		at = len(s.buffer)
		if at > maxSize || !s.fill() {
			return at
		}
	}
}

func (s *splitter) blank(at int, word string) {
	for len(s.buffer) < at+len(word) {
		if !s.fill() {
			return
		}
	}
	if bytes.HasPrefix(s.buffer[at:], []byte(word)) {
		if s.buffer[at-1] == '-' {
			s.buffer[at-1] = ' '
		}
		copy(s.buffer[at:], strings.Repeat(" ", len(word)-2)+`""`)
	}
}
