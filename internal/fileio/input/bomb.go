package input

import (
	"fmt"
	"io"
)

// Inputs are streamed, so their size has no limit of its own: Wikidata's dump is over a terabyte. What is limited is
// how far a small file may expand.
const (
	freeSize     = 256 << 20
	maxExpansion = 500
)

// A meter counts the bytes that pass.
type meter struct {
	io.Reader
	size int64
}

func (m *meter) Read(into []byte) (int, error) {
	n, err := m.Reader.Read(into)
	m.size += int64(n)
	return n, err
}

// An expansion reads what some packed bytes decompress to.
type expansion struct {
	meter
	packed *meter
}

func (e *expansion) Read(into []byte) (int, error) {
	if e.size > freeSize && e.size/maxExpansion > e.packed.size {
		return 0, fmt.Errorf("the data expands past the limit of %d times its size; if that is right, decompress it first", maxExpansion)
	}
	return e.meter.Read(into)
}
