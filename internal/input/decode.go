package input

import (
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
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
	path = Locate(path)
	file, err := os.Open(path)
	if err != nil {
		return nil, Named(path, err)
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
	raw := &meter{Reader: source}
	s.setSource(raw)
	err := s.decompress(raw)
	if err == nil && len(s.ahead) == 0 {
		err = s.Err()
	}
	if err != nil {
		s.Close()
		return nil, Named(s.Name, err)
	}
	s.decodeText()
	return s, nil
}

// Named puts a file's name first, as in every other message.
func Named(name string, err error) error {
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

func (s *Stream) decompress(raw *meter) error {
	for range maxNesting + 1 {
		packed := *s
		var unpacked io.Reader
		switch {
		case s.startsWith("\x1f\x8b"):
			reader, _ := gzipReaders.Get().(*gzip.Reader)
			if err := reader.Reset(&packed); err != nil {
				return fmt.Errorf("the gzip header is cut short or damaged: %w", err)
			}
			s.closers = append(s.closers, func() { gzipReaders.Put(reader) })
			unpacked = reader
		case s.startsWith("\x28\xb5\x2f\xfd"), s.startsWith("\x50\x2a\x4d\x18"): // pzstd opens with a skippable frame
			var err error
			if unpacked, err = s.unzstd(&packed); err != nil {
				return err
			}
		case isBzip2(s.ahead):
			unpacked = bzip2.NewReader(&packed)
		case s.startsWith("\xfd7zXZ"):
			return errors.New("xz compression is not read; pipe the file through xz -dc")
		case s.startsWith("PK\x03\x04"):
			return errors.New("zip archives are not read; unzip it first")
		default:
			return nil
		}
		s.Path = ""
		s.setSource(&expansion{meter{Reader: unpacked}, raw})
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

func (s *Stream) unzstd(packed io.Reader) (io.Reader, error) {
	reader, ok := zstdReaders.Get().(*zstd.Decoder)
	if !ok {
		var err error
		if reader, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(false)); err != nil {
			return nil, err
		}
	}
	if err := reader.Reset(packed); err != nil {
		return nil, err
	}
	s.closers = append(s.closers, func() { zstdReaders.Put(reader) })
	return reader, nil
}
