package input

import (
	"os"
	"strings"
)

// NamesPipe reports whether a path is of standard input, a pipe or a device, which can be read only once.
func NamesPipe(path string) bool {
	if path == "-" || path == StandardInput {
		return true
	}
	info, err := os.Stat(path)
	return err == nil && !info.IsDir() && !info.Mode().IsRegular()
}

// FileOf returns the file of a place such as a lattice's Source, which ends in a colon and a line.
func FileOf(place string) string { return place[:max(strings.LastIndexByte(place, ':'), 0)] }
