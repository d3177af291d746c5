package output

import (
	"errors"
	"os"
	"path/filepath"
	"regexp"
)

// descriptorPath is how Unix names a file that a process has open. What it seems to link to must not be replaced:
// the shell may be appending to it.
var descriptorPath = regexp.MustCompile(`^/(dev|proc/[^/]+(/task/\d+)?)/fd/\d+$`)

// follow returns the path at the end of any links, where there may be no file yet, or that of a descriptor.
func follow(path string) (string, error) {
	const mostLinks = 40
	for range mostLinks {
		folder, name := filepath.Split(path)
		if resolved, err := filepath.EvalSymlinks(filepath.Clean(folder + ".")); err == nil {
			folder = resolved
		}
		path, _ = filepath.Abs(filepath.Join(folder, name)) // it fails only where no file can be made
		next, err := os.Readlink(path)
		if err != nil || descriptorPath.MatchString(path) {
			return path, nil //nolint:nilerr // it is no link
		}
		if !filepath.IsAbs(next) {
			next = filepath.Dir(path) + string(filepath.Separator) + next
		}
		path = next
	}
	return "", errors.New("too many levels of symbolic links")
}

// Target returns the absolute path of the file that writing to a path would make or replace.
func Target(path string) (string, error) {
	target, err := follow(path)
	if err != nil {
		return "", cannotWrite(path, err)
	}
	return target, nil
}

// IsStream reports whether writing to a path adds to something that is open, and replaces no file: standard output
// or error, another descriptor, a device or a pipe.
func IsStream(path string) bool {
	if path == "" || path == "-" || standardStream(path) != nil {
		return true
	}
	info, err := os.Stat(path)
	target, _ := follow(path)
	return err == nil && !info.Mode().IsRegular() || descriptorPath.MatchString(target)
}

// standardStream returns standard output or error if a path names the same file, and otherwise nil.
func standardStream(path string) *os.File {
	info, err := os.Stat(path)
	for _, stream := range []*os.File{os.Stdout, os.Stderr} {
		if open, openErr := stream.Stat(); err == nil && openErr == nil && os.SameFile(info, open) {
			return stream
		}
	}
	return nil
}
