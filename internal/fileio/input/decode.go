package input

import (
	"bytes"
	"compress/bzip2"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"sync"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/lattent/lattent/internal/fileio/charset"
)

// StandardInput is the name of the stream that the path "-" opens.
const StandardInput = "stdin"

// maxNesting limits layers of compression, and archives within archives.
const maxNesting = 4

// An Opener holds the user's choices about reading. The zero value suits most input.
type Opener struct {
	Charset charset.Options
	// Skip are paths that Walk passes over where they lie in a folder, such as a program's own output.
	Skip []string
}

// NewOpener takes the name of the encoding of text that is not UTF-8, or "" to guess it. Warn, which may be nil, is
// told of the first file that is read in each guessed code page, since a wrong guess is otherwise hard to see.
func NewOpener(encoding string, warn func(string)) (Opener, error) {
	named, err := charset.Find(encoding)
	o := Opener{Charset: charset.Options{Encoding: named}}
	if warn != nil {
		var warned sync.Map
		o.Charset.OnGuess = func(codePage, message string) {
			if _, again := warned.LoadOrStore(codePage, nil); !again {
				warn(message)
			}
		}
	}
	return o, err
}

// Open is Opener.Open with no choices.
func Open(path string) (*Stream, error) { return Opener{}.Open(path) }

// Open opens one file, or standard input for "-".
func (o Opener) Open(path string) (*Stream, error) {
	if path == "-" {
		return (&Stream{Name: StandardInput, charset: o.Charset}).startFile(os.Stdin)
	}
	path = Locate(path)
	file, err := os.Open(path)
	if err != nil {
		return nil, Named(path, err)
	}
	s := &Stream{Name: path, charset: o.Charset, closers: []func(){func() { file.Close() }}}
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		s.Path = path
		return s.start(file)
	}
	return s.startFile(file)
}

func (s *Stream) startFile(file *os.File) (*Stream, error) {
	if info, err := file.Stat(); err != nil || info.Mode().IsRegular() {
		return s.start(file)
	}
	s.pipe = &pipe{source: file}
	return s.start(s.pipe)
}

// NewStream is Opener.NewStream with no choices. A source that is a Stream already is returned as it is.
func NewStream(source io.Reader, name string) (*Stream, error) {
	if s, ok := source.(*Stream); ok {
		return s, nil
	}
	return Opener{}.NewStream(source, name)
}

// NewStream decodes what source yields.
func (o Opener) NewStream(source io.Reader, name string) (*Stream, error) {
	return (&Stream{Name: name, charset: o.Charset}).start(source)
}

// EncodingOf returns the encoding that the user has named for a source, or nil.
func EncodingOf(source io.Reader) *charset.Encoding {
	if s, ok := source.(*Stream); ok {
		return s.charset.Encoding
	}
	return nil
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

// Compression names the method that a file's first bytes show, of those that are read, or is "".
func Compression(head []byte) string {
	text := string(head[:min(len(head), 4)])
	switch {
	case strings.HasPrefix(text, "\x1f\x8b"):
		return "gzip"
	case text == "\x28\xb5\x2f\xfd", text == "\x50\x2a\x4d\x18": // pzstd opens with a skippable frame
		return "zstd"
	case isBzip2(head):
		return "bzip2"
	}
	return ""
}

func (s *Stream) decompress(raw *meter) error {
	for range maxNesting + 1 {
		packed := *s
		var unpacked io.Reader
		method := Compression(s.ahead)
		switch {
		case method == "gzip":
			reader, _ := gzipReaders.Get().(*gzip.Reader)
			if err := reader.Reset(&packed); err != nil {
				return fmt.Errorf("the gzip header is cut short or damaged: %w", err)
			}
			s.closers = append(s.closers, func() { gzipReaders.Put(reader) })
			unpacked = reader
		case method == "zstd":
			var err error
			if unpacked, err = s.unzstd(&packed); err != nil {
				return err
			}
		case method == "bzip2":
			unpacked = bzip2.NewReader(&packed)
		case s.startsWith("\xfd7zXZ"):
			return errors.New("xz compression is not read; pipe the file through xz -dc")
		case s.startsWith("PK\x03\x04") && !isOfficeDocument(s.ahead) && !IsNPZ(s.ahead):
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

// isOfficeDocument tells the zip files of Word, Excel and LibreOffice, which no one would unzip.
func isOfficeDocument(head []byte) bool {
	return bytes.Contains(head, []byte("[Content_Types].xml")) || bytes.Contains(head, []byte("application/vnd.oasis.opendocument"))
}

// IsNPZ tells NumPy's zip of arrays by the name of its first member.
func IsNPZ(head []byte) bool {
	const nameSizeAt, nameAt = 26, 30
	if len(head) < nameAt || !bytes.HasPrefix(head, []byte("PK\x03\x04")) {
		return false
	}
	end := nameAt + int(binary.LittleEndian.Uint16(head[nameSizeAt:]))
	return end <= len(head) && bytes.HasSuffix(head[:end], []byte(".npy"))
}
