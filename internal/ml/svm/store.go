package svm

import (
	"errors"
	"math"
	"slices"

	"github.com/lattent/lattent/internal/sys/inplace"
)

// A stored machine is one section of an fst file: a header of four uint32, then flat little-endian arrays.
//
//	dense   'D' | kernel | width   | 0       | scales []float32 | weights []float32
//	sparse  'S' | kernel | outputs | buckets | cells []uint64   | starts []uint32
const headerSize = 16

var errDamaged = errors.New("the SVM is damaged")

// Bytes returns the stored form of the machine.
func (m *Dense) Bytes() []byte {
	header := []uint32{'D', uint32(m.kernel), uint32(m.width), 0}
	return slices.Concat(inplace.Bytes(header), inplace.Bytes(m.scales), inplace.Bytes(m.weights))
}

// ViewDense reads in place what Bytes wrote.
func ViewDense(data []byte) (*Dense, error) {
	kernel, width, _, ok := readHeader(data, 'D')
	if !ok || width > MaxWidth || len(data) != headerSize+4*(4*width+denseWeights(kernel, width)) {
		return nil, errDamaged
	}
	numbers := inplace.View[float32](data[headerSize:])
	if slices.ContainsFunc(numbers, notFinite) {
		return nil, errDamaged
	}
	return &Dense{kernel: kernel, width: width, scales: numbers[:4*width], weights: numbers[4*width:]}, nil
}

// Bytes returns the stored form of the machine.
func (m *Sparse) Bytes() []byte {
	header := []uint32{'S', uint32(m.kernel), uint32(m.outputs), uint32(len(m.starts) - 1)}
	return slices.Concat(inplace.Bytes(header), inplace.Bytes(m.cells), inplace.Bytes(m.starts))
}

// ViewSparse reads in place what Bytes wrote.
func ViewSparse(data []byte) (*Sparse, error) {
	kernel, outputs, buckets, ok := readHeader(data, 'S')
	if !ok || outputs > MaxClasses || buckets < 1 || buckets >= (len(data)-headerSize)/4 {
		return nil, errDamaged
	}
	split := len(data) - 4*(buckets+1)
	m := &Sparse{kernel, outputs, inplace.View[uint32](data[split:]), inplace.View[uint64](data[headerSize:split])}
	if split%8 != 0 || !m.sound() {
		return nil, errDamaged
	}
	return m, nil
}

// sound reports whether the rows fill their buckets exactly, and hold finite weights of outputs that exist.
func (m *Sparse) sound() bool {
	at := 0
	for _, end := range m.starts {
		for at < int(end) && at < len(m.cells) {
			next := at + 1 + int(m.cells[at]&MaxClasses)
			if next > len(m.cells) {
				return false
			}
			for _, cell := range m.cells[at+1 : next] {
				if cell>>32 >= uint64(m.outputs) || notFinite(math.Float32frombits(uint32(cell))) {
					return false
				}
			}
			at = next
		}
		if at != int(end) {
			return false
		}
	}
	return at == len(m.cells)
}

func readHeader(data []byte, kind uint32) (kernel Kernel, size, buckets int, ok bool) {
	if len(data) < headerSize {
		return 0, 0, 0, false
	}
	header := inplace.View[uint32](data[:headerSize])
	return Kernel(header[1]), int(header[2]), int(header[3]), header[0] == kind && header[1] <= uint32(Quadratic) && int(header[2]) > 0
}
