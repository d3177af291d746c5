package whisper

import (
	"bufio"
	"bytes"
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/lattent/lattent/internal/lines"
)

var (
	errNotUTF8  = fmt.Errorf("the text %w", lines.ErrNotUTF8)
	errTooLarge = fmt.Errorf("one JSON value is past the limit of %d MB", lines.MaxLength>>20)
)

// A source hands JSON to the decoder. It turns Python's NaN and Infinity, which are not JSON, into null,
// checks the encoding, and knows the line of an offset.
type source struct {
	input             *bufio.Reader
	inString, escaped bool
	given, settled    int64   // bytes handed on, and those of them that have been decoded
	lineEnds          []int64 // offsets after settled
	line              int     // at settled
	err               error
}

// lineAt returns the line of an offset, which must not be before the last one asked for.
func (s *source) lineAt(offset int64) int {
	passed, _ := slices.BinarySearch(s.lineEnds, offset)
	s.line, s.lineEnds, s.settled = s.line+passed, s.lineEnds[passed:], offset
	return s.line
}

// Read implements io.Reader. The decoder never offers it less than room for a character or "null".
func (s *source) Read(into []byte) (int, error) {
	if s.given-s.settled > lines.MaxLength {
		s.err = errTooLarge
	}
	out := into[:0]
	for s.err == nil && len(out)+utf8.UTFMax <= len(into) && (len(out) == 0 || s.input.Buffered() > 0) {
		c, size, err := s.input.ReadRune()
		switch {
		case err != nil:
			s.err = err
		case c == utf8.RuneError && size == 1:
			s.err = errNotUTF8
		case !s.inString && s.skipsNonFinite(c):
			out = append(out, "null"...)
		default:
			if c == '\n' {
				s.lineEnds = append(s.lineEnds, s.given+int64(len(out)))
			}
			s.inString = s.inString != (c == '"' && !s.escaped)
			s.escaped = c == '\\' && !s.escaped
			out = utf8.AppendRune(out, c)
		}
	}
	if s.given += int64(len(out)); len(out) > 0 {
		return len(out), nil
	}
	return 0, s.err
}

func (s *source) skipsNonFinite(first rune) bool {
	var rest string
	switch first {
	case 'N':
		rest = "aN"
	case 'I':
		rest = "nfinity"
	case '-':
		rest = "Infinity"
	default:
		return false
	}
	ahead, _ := s.input.Peek(len(rest))
	if !bytes.Equal(ahead, []byte(rest)) {
		return false
	}
	_, _ = s.input.Discard(len(rest))
	return true
}
