//go:build !unix

package output

import "os"

// CanWrite reports whether this process may write to a file or folder that exists.
func CanWrite(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().Perm()&0o200 != 0
}
