package packed

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"

	"github.com/edsrzf/mmap-go"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/sys/inplace"
	"github.com/lattent/lattent/lattice"
)

// Options say what to unpack.
type Options struct {
	// Details keeps the pronunciation variants and scores of a recogniser's lattice, as SLF's reader does on request.
	Details bool
	// SkipTransitions leaves out Kaldi's transition ids.
	SkipTransitions bool
	// Keep, if set, picks the lattices by their id and recording.
	Keep func(id, recording string) bool
}

// A Reader reads the lattices of one stream. If that is a plain file, it maps one block at a time.
type Reader struct {
	Options
	name    string
	stream  io.Reader
	file    *os.File // or nil
	offset  int64
	inFile  bool // between the magic number and the end
	stopped bool

	words   []symbol
	block   *block
	entries []entry // of the block, and not yet read
	count   int
}

// A block outlives the reader for as long as any of its lattices is still to be unpacked.
type block struct {
	words   []symbol
	tables  columns
	records []byte
}

type entry struct {
	id, recording []byte
	start, end    uint64
	sum           uint32
}

var errCutShort = errors.New("the packed file is cut short")

// NewReader reads a stream.
func NewReader(stream *input.Stream, options Options) *Reader {
	r := &Reader{Options: options, name: stream.Name, stream: stream}
	if stream.Path != "" {
		r.file, _ = os.Open(stream.Path) // failing that, the stream serves
	}
	return r
}

// Read returns the next lattice, or io.EOF. After any other error it can be called again for the one that follows.
func (r *Reader) Read() (*lattice.Lattice, error) {
	unpack, err := r.Next()
	if err != nil {
		return nil, err
	}
	return unpack()
}

// Next is Read, but leaves the unpacking for later, on any goroutine.
func (r *Reader) Next() (unpack func() (*lattice.Lattice, error), err error) {
	for !r.stopped {
		if len(r.entries) == 0 {
			if err := r.nextBlock(); err != nil {
				return nil, r.stop(err)
			}
			continue
		}
		e := r.entries[0]
		r.entries, r.count = r.entries[1:], r.count+1
		if r.Keep == nil || r.Keep(string(e.id), string(e.recording)) {
			b, source, options := r.block, fmt.Sprintf("%s:%d", r.name, r.count), r.Options
			return func() (*lattice.Lattice, error) { return b.unpack(e, source, options) }, nil
		}
	}
	return nil, io.EOF
}

func (r *Reader) stop(err error) error {
	r.stopped = true
	if r.file != nil {
		r.file.Close()
	}
	if errors.Is(err, io.EOF) {
		return io.EOF
	}
	return fmt.Errorf("%s:%d: %w", r.name, r.count+1, err)
}

func (r *Reader) nextBlock() error {
	if r.offset == 0 && r.file != nil {
		if err := r.checkWhole(); err != nil {
			return err
		}
	}
	h, err := r.nextHead()
	if err != nil {
		return err
	}
	directory, err := r.take(h.directorySize)
	if err != nil {
		return err
	}
	if checksum(directory) != h.directorySum {
		return errors.New("the packed file is damaged: the directory of a block fails its checksum")
	}
	r.block = new(block)
	if !r.parseDirectory(directory, h.recordsSize) {
		return errors.New("the packed file is damaged: the directory of a block does not fit together")
	}
	return r.takeRecords(h.recordsSize)
}

// checkWhole walks the heads of a file, so that one which is cut short is refused before any work is done.
func (r *Reader) checkWhole() error {
	for scout := (Reader{file: r.file}); ; {
		h, err := scout.nextHead()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		scout.offset += int64(h.directorySize + h.recordsSize)
	}
}

// nextHead passes over the ends and the starts of files.
func (r *Reader) nextHead() (head, error) {
	for {
		if !r.inFile {
			if err := r.startFile(); err != nil {
				return head{}, err
			}
		}
		data, err := r.take(headSize)
		if err != nil {
			return head{}, err
		}
		h, err := parseHead(data)
		if err != nil || h.directorySize > 0 {
			return h, err
		}
		r.inFile = false
	}
}

func (r *Reader) startFile() error {
	data, err := r.take(uint64(len(magic)) + 4)
	switch {
	case len(data) == 0 && errors.Is(err, errCutShort):
		return io.EOF
	case len(data) > 0 && !bytes.HasPrefix([]byte(magic), data[:min(len(data), len(magic))]):
		return errors.New("the packed file is damaged: other data follows its end")
	case err != nil:
		return err
	}
	if found := binary.LittleEndian.Uint32(data[len(magic):]); found > version {
		return fmt.Errorf("the packed file has format version %d, and this program reads version %d; use a newer lattent", found, version)
	} else if found == 0 {
		return errors.New("the packed file is damaged: its format version is 0")
	}
	r.inFile, r.words = true, nil
	return nil
}

// take copies the next bytes. It allocates only as they arrive.
func (r *Reader) take(size uint64) ([]byte, error) {
	const mostOnTrust = 16 << 20
	source := r.stream
	if r.file != nil {
		source = io.NewSectionReader(r.file, r.offset, int64(size))
	}
	data := bytes.NewBuffer(make([]byte, 0, min(size, mostOnTrust)+bytes.MinRead))
	_, err := io.CopyN(data, source, int64(size))
	r.offset += int64(data.Len())
	if errors.Is(err, io.EOF) {
		err = errCutShort
	}
	return data.Bytes(), err
}

func (r *Reader) takeRecords(size uint64) (err error) {
	const worthMapping, alignment = 1 << 16, 1 << 16 // the latter suits every system
	if r.file == nil || size < worthMapping {
		r.block.records, err = r.take(size)
		return err
	}
	lead := r.offset % alignment
	mapped, err := mmap.MapRegion(r.file, int(lead)+int(size), mmap.RDONLY, 0, r.offset-lead)
	if err != nil {
		return fmt.Errorf("cannot map the file: %w", err)
	}
	runtime.AddCleanup(r.block, func(mapped mmap.MMap) { _ = mapped.Unmap() }, mapped)
	r.block.records, r.offset = mapped[lead:], r.offset+int64(size)
	return nil
}

func (r *Reader) parseDirectory(directory []byte, recordsSize uint64) bool {
	c := cursor{rest: directory}
	if !r.parseWords(&c) {
		return false
	}
	r.block.words = r.words
	for column := range numColumns {
		r.block.tables[column] = inplace.View[uint32](c.bytes())
	}
	var end uint64
	for range c.count() {
		e := entry{id: c.bytes(), recording: c.bytes(), start: end}
		size := c.number()
		if c.failed || size > recordsSize-end {
			return false
		}
		end += size
		e.end, e.sum = end, uint32(c.number())
		r.entries = append(r.entries, e)
	}
	return !c.failed && end == recordsSize
}

// parseWords reads each word's kind and size, and then all their spellings.
func (r *Reader) parseWords(c *cursor) bool {
	count := c.count()
	sizes := *c
	for range 2 * count {
		c.number()
	}
	spellings := string(c.bytes())
	for range count {
		kind, size := sizes.number(), sizes.number()
		if c.failed || kind > uint64(lattice.SentenceEnd) || size > uint64(len(spellings)) {
			return false
		}
		r.words, spellings = append(r.words, symbol{spellings[:size], lattice.Kind(kind)}), spellings[size:]
	}
	return true
}
