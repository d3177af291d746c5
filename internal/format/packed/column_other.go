//go:build !amd64 || purego

package packed

func (*storedColumn) readEights([]uint32) int { return 0 }
