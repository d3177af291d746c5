package arrays

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/lattent/lattent/internal/fileio/input"
)

// A file is a stream, with whatever has been opened to read it out of order.
type file struct {
	stream  *input.Stream
	closers []func()
}

func (f *file) close() {
	for _, release := range f.closers {
		release()
	}
}

// seekable returns the rest of a source. If a path is given, that is its file from an offset on. Otherwise it is
// copied: to memory if it is small, and else to a temporary file.
func (f *file) seekable(source io.Reader, path string, offset int64) (*io.SectionReader, error) {
	if path != "" {
		plain, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		f.closers = append(f.closers, func() { plain.Close() })
		size, err := plain.Seek(0, io.SeekEnd)
		return io.NewSectionReader(plain, offset, size-offset), err
	}
	const mostInMemory = 16 << 20
	data, err := io.ReadAll(io.LimitReader(source, mostInMemory))
	if err != nil || len(data) < mostInMemory {
		return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), err
	}
	copied, err := os.CreateTemp("", "lattent-array-")
	if err != nil {
		return nil, err
	}
	_ = os.Remove(copied.Name()) // where an open file can be removed, nothing is left even by a crash
	f.closers = append(f.closers, func() {
		copied.Close()
		_ = os.Remove(copied.Name())
	})
	size, err := io.Copy(copied, io.MultiReader(bytes.NewReader(data), source))
	return io.NewSectionReader(copied, 0, size), err
}

// A transposer reads an array in Fortran's order, whose first index changes fastest, as if it were in C's.
type transposer struct {
	source                   *io.SectionReader
	items, rows, width, size int
	item, row                int // the next to be made
	block                    int // rows that are read at once
	stored                   []byte
	made                     bytes.Buffer
}

func (f *file) inRowOrder(m *member, source io.Reader, path string, offset int64) (io.Reader, error) {
	shape := m.shape
	if len(shape) == 2 {
		shape = []int{1, shape[0], shape[1]}
	}
	total := int64(product(shape)) * int64(m.kind.size)
	if len(shape) != 3 || total == 0 {
		return source, nil
	}
	const blockSize, largestBatch = 4 << 20, 1 << 30
	t := &transposer{items: shape[0], rows: shape[1], width: shape[2], size: m.kind.size, block: shape[1]}
	switch {
	case t.items == 1:
		t.block = max(blockSize/t.width/t.size, 1)
	case total > largestBatch: // its items lie interleaved, so it is read whole
		return nil, fmt.Errorf("a batch in Fortran's order is past the limit of %d bytes; save numpy.ascontiguousarray of it", largestBatch)
	}
	var err error
	if t.source, err = f.seekable(source, path, offset); err == nil && t.source.Size() != total {
		err = fmt.Errorf("the array has %d bytes, and its shape %s needs %d", t.source.Size(), Shape(m.shape), total)
	}
	return t, err
}

func (t *transposer) Read(into []byte) (int, error) {
	if t.made.Len() == 0 && t.item < t.items {
		if err := t.makeBlock(); err != nil {
			return 0, err
		}
	}
	return t.made.Read(into)
}

func (t *transposer) makeBlock() error {
	rows := min(t.block, t.rows-t.row)
	span := rows * t.items * t.size // of one column
	if t.item == 0 {
		t.stored = slices.Grow(t.stored[:0], span*t.width)[:span*t.width]
		for column := range t.width {
			if _, err := t.source.ReadAt(t.stored[column*span:][:span], int64(column*t.rows+t.row)*int64(t.items*t.size)); err != nil {
				return err
			}
		}
	}
	for row := range rows {
		for column := range t.width {
			t.made.Write(t.stored[column*span+(row*t.items+t.item)*t.size:][:t.size])
		}
	}
	t.row += rows
	if t.row == t.rows {
		t.item, t.row = t.item+1, 0
	}
	return nil
}
