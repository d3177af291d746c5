package input

import (
	"bytes"
	"io"

	"golang.org/x/text/encoding/unicode"

	"github.com/lattent/lattent/internal/fileio/charset"
)

// decodeText makes text of any encoding and line ends into UTF-8 with composed accents. Binary data stays as it is.
func (s *Stream) decodeText() {
	if order, ok := utf16Order(s.ahead); ok {
		raw := *s
		s.setSource(unicode.UTF16(order, unicode.UseBOM).NewDecoder().Reader(&raw))
		s.Path = ""
	}
	if IsBinary(s.ahead) {
		return
	}
	s.Path, s.ahead = "", bytes.TrimPrefix(s.ahead, []byte("\ufeff"))
	if bytes.IndexByte(s.ahead, '\n') < 0 && bytes.IndexByte(s.ahead, '\r') >= 0 {
		text := *s
		s.setSource(carriageReturns{&text})
	}
	switch rest := *s; {
	case !charset.IsASCII(s.ahead):
		s.setSource(charset.NewReader(&rest, s.Name, s.charset))
	case s.err == nil: // the head stays where it is, which saves most lattices a copy
		end := charset.WholeWords(s.ahead)
		s.ahead, rest.ahead = s.ahead[:end], bytes.Clone(s.ahead[end:])
		s.source = charset.NewReader(&rest, s.Name, s.charset)
	}
}

// utf16Order recognises UTF-16 by its byte-order mark, or by ASCII with a zero in every other byte.
func utf16Order(head []byte) (unicode.Endianness, bool) {
	if bytes.HasPrefix(head, []byte("\xff\xfe")) || bytes.HasPrefix(head, []byte("\xfe\xff")) {
		return unicode.LittleEndian, true // the mark overrides this
	}
	var zeros [2]int
	head = head[:min(len(head), 256)]
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
	}
	if zeros[0] == 0 && zeros[1] > len(head)/4 {
		return unicode.LittleEndian, true
	}
	return unicode.BigEndian, zeros[1] == 0 && zeros[0] > len(head)/4
}

// IsBinary reports whether head holds a byte that text does not.
func IsBinary(head []byte) bool {
	for _, c := range head[:min(len(head), 1024)] {
		if c < '\t' || '\r' < c && c < 0x1a {
			return true
		}
	}
	return false
}

// carriageReturns reads text whose lines end in CR alone, as old Mac programs save it.
type carriageReturns struct{ io.Reader }

func (r carriageReturns) Read(into []byte) (int, error) {
	n, err := r.Reader.Read(into)
	for i, c := range into[:n] {
		if c == '\r' {
			into[i] = '\n'
		}
	}
	return n, err
}
