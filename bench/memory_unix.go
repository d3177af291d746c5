//go:build unix

package main

import (
	"os"
	"runtime"
	"syscall"
)

// peakMegabytes returns the resident memory of the largest process of a finished script.
func peakMegabytes(state *os.ProcessState) float64 {
	used, _ := state.SysUsage().(*syscall.Rusage)
	if runtime.GOOS == "darwin" { // bytes there, and KiB elsewhere
		return float64(used.Maxrss) / 1e6
	}
	return float64(used.Maxrss) * 1024 / 1e6
}
