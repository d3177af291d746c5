//go:build unix

package output

import "golang.org/x/sys/unix"

// CanWrite reports whether this process may write to a file or folder that exists.
func CanWrite(path string) bool { return unix.Access(path, unix.W_OK) == nil }
