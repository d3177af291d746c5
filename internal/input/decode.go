package input

import (
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding/unicode"
)

// StandardInput is the name of the stream that the path "-" opens.
const StandardInput = "stdin"

// maxNesting limits layers of compression, and archives within archives.
const maxNesting = 4

// Open opens one file, or standard input for "-".
func Open(path string) (*Stream, error) {
	if path == "-" {
		return NewStream(os.Stdin, StandardInput)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, named(path, err)
	}
	s := &Stream{Name: path, closers: []func(){func() { file.Close() }}}
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		s.Path = path
	}
	return s.start(file)
}

// NewStream decodes what source yields.
func NewStream(source io.Reader, name string) (*Stream, error) {
	return (&Stream{Name: name}).start(source)
}

func (s *Stream) start(source io.Reader) (*Stream, error) {
	s.setSource(source)
	err := s.decompress()
	if err == nil && len(s.ahead) == 0 {
		err = s.Err()
	}
	if err != nil {
		s.Close()
		return nil, named(s.Name, err)
	}
	s.decodeText()
	return s, nil
}

// named puts the name first, as in every other message.
func named(name string, err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	return fmt.Errorf("%s: %w", name, err)
}

// Decompressors are reused because a folder of small compressed lattices would spend its time allocating them.
var (
	gzipReaders = sync.Pool{New: func() any { return new(gzip.Reader) }}
	zstdReaders sync.Pool
)

func (s *Stream) decompress() error {
	for range maxNesting + 1 {
		packed := *s
		switch {
		case s.startsWith("\x1f\x8b"):
			reader, _ := gzipReaders.Get().(*gzip.Reader)
			if err := reader.Reset(&packed); err != nil {
				return fmt.Errorf("the gzip header is cut short or damaged: %w", err)
			}
			s.closers = append(s.closers, func() { gzipReaders.Put(reader) })
			s.setSource(reader)
		case s.startsWith("\x28\xb5\x2f\xfd"), s.startsWith("\x50\x2a\x4d\x18"): // pzstd opens with a skippable frame
			if err := s.unzstd(&packed); err != nil {
				return err
			}
		case isBzip2(s.ahead):
			s.setSource(bzip2.NewReader(&packed))
		case s.startsWith("\xfd7zXZ"):
			return errors.New("xz compression is not read; pipe the file through xz -dc")
		case s.startsWith("PK\x03\x04"):
			return errors.New("zip archives are not read; unzip it first")
		default:
			return nil
		}
		s.Path = ""
	}
	return fmt.Errorf("compression is nested past the limit of %d layers", maxNesting)
}

// isBzip2 looks for the mark of a block or of the end as well, because text can begin with "BZh".
func isBzip2(head []byte) bool {
	if len(head) < 4 || string(head[:3]) != "BZh" || head[3] < '1' || head[3] > '9' {
		return false
	}
	const block, end = "1AY&SY", "\x17\x72\x45\x38\x50\x90"
	mark := string(head[4:min(len(head), 10)])
	return mark == block[:len(mark)] || mark == end[:len(mark)]
}

func (s *Stream) unzstd(packed io.Reader) error {
	reader, ok := zstdReaders.Get().(*zstd.Decoder)
	if !ok {
		var err error
		if reader, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(false)); err != nil {
			return err
		}
	}
	if err := reader.Reset(packed); err != nil {
		return err
	}
	s.closers = append(s.closers, func() { zstdReaders.Put(reader) })
	s.setSource(reader)
	return nil
}

func (s *Stream) decodeText() {
	raw := *s
	if order, ok := utf16Order(s.ahead); ok {
		s.Path = ""
		s.setSource(unicode.UTF16(order, unicode.UseBOM).NewDecoder().Reader(&raw))
	}
	if s.startsWith("\xef\xbb\xbf") {
		s.Path, s.ahead = "", s.ahead[3:]
	}
	if bytes.IndexByte(s.ahead, '\n') < 0 && bytes.IndexByte(s.ahead, '\r') >= 0 && !IsBinary(s.ahead) {
		text := *s
		s.Path = ""
		s.setSource(carriageReturns{&text})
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
