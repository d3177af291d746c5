//go:build !purego

package packed

import "golang.org/x/sys/cpu"

// readEights reads as many whole eights of the values as it can, and returns their number. It leaves all to the
// portable loop if an index is past the table.
func (s *storedColumn) readEights(values []uint32) int {
	const widest = 25 // so that a value lies within four bytes, wherever it starts
	count := len(values) &^ 7
	if !cpu.X86.HasAVX2 || s.width > widest || count == 0 {
		return 0
	}
	if most := unpackAVX2(values[:count], s.data, s.base, s.width); len(s.table) > 0 {
		if uint64(most) >= uint64(len(s.table)) {
			return 0
		}
		lookUpAVX2(values[:count], s.table)
	}
	return count
}

//go:noescape
func unpackAVX2(values []uint32, data []byte, base, width uint32) (most uint32)

//go:noescape
func lookUpAVX2(values, table []uint32)
