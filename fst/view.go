package fst

import "unsafe"

// This file holds all the package's casts between bytes and the arrays stored in them.
// Files are little-endian, like every machine that ViewFile accepts.

type number interface{ uint32 | uint64 | float32 }

func asBytes[T number](numbers []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(numbers))), len(numbers)*int(unsafe.Sizeof(T(0))))
}

// asNumbers views data as numbers, and copies it only if it is not aligned for them.
func asNumbers[T number](data []byte) []T {
	size := int(unsafe.Sizeof(T(0)))
	first := unsafe.Pointer(unsafe.SliceData(data))
	if len(data) >= size && uintptr(first)%uintptr(size) == 0 {
		return unsafe.Slice((*T)(first), len(data)/size)
	}
	numbers := make([]T, len(data)/size)
	copy(asBytes(numbers), data)
	return numbers
}

// viewString is for look-ups only: the result must not outlive the call that it is passed to.
func viewString(data []byte) string { return unsafe.String(unsafe.SliceData(data), len(data)) }

// viewBytes is for reading only.
func viewBytes(text string) []byte { return unsafe.Slice(unsafe.StringData(text), len(text)) }
