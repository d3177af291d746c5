//go:build unix

package slurm

import (
	"errors"
	"fmt"
	"os"

	"golang.org/x/sys/unix"
)

// lock keeps two submissions from running the same shards. On a file system without locks, it does nothing.
func lock(path string) (unlock func(), err error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, err
	}
	if errors.Is(unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB), unix.EWOULDBLOCK) {
		file.Close()
		return nil, fmt.Errorf("%s: another lattent is submitting this run", path)
	}
	return func() { file.Close() }, nil
}
