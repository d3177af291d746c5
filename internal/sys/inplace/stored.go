// Package inplace casts between arrays of numbers and the sections of a file that hold them.
// Files are little-endian, like every machine that fst.ViewFile accepts.
package inplace

import "unsafe"

// A Number is what a stored array can hold.
type Number interface {
	int8 | int16 | uint16 | int32 | uint32 | uint64 | float32 | float64
}

// Bytes returns the memory of an array.
func Bytes[T Number](numbers []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(numbers))), len(numbers)*int(unsafe.Sizeof(T(0))))
}

// View reads in place what Bytes returned, and copies it only if it is not aligned. It leaves out a partial number.
func View[T Number](data []byte) []T {
	size := int(unsafe.Sizeof(T(0)))
	first := unsafe.Pointer(unsafe.SliceData(data))
	if len(data) >= size && uintptr(first)%uintptr(size) == 0 {
		return unsafe.Slice((*T)(first), len(data)/size)
	}
	numbers := make([]T, len(data)/size)
	copy(Bytes(numbers), data)
	return numbers
}
