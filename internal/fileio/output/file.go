// Package output writes files whole or not at all.
package output

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

// unfinished holds the names of the temporary files that exist.
var unfinished sync.Map

// Temporary notes a file for RemoveUnfinished, and returns the function that removes it.
func Temporary(path string) (remove func()) {
	unfinished.Store(path, nil)
	return func() {
		os.Remove(path)
		unfinished.Delete(path)
	}
}

// Write gives fill a buffered writer to path, or to standard output if the path is "" or "-".
// A file appears under its name only if fill succeeds; until then an earlier file stays as it was.
// A name that ends in .gz or .zst is compressed. A link is followed, and never replaced.
func Write(path string, fill func(*bufio.Writer) error) error {
	if path == "" || path == "-" {
		return writeTo(os.Stdout, "", fill)
	}
	extension := filepath.Ext(path)
	if stream := standardStream(path); stream != nil {
		return writeTo(stream, extension, fill)
	}
	info, _ := os.Stat(path) // nil if there is no such file
	if IsStream(path) {
		file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
		if err != nil {
			return cannotWrite(path, err)
		}
		return blame(path, file, cmp.Or(writeTo(file, extension, fill), file.Close()))
	}
	target, err := Target(path)
	if err != nil {
		return err
	}
	temporary := filepath.Join(filepath.Dir(target), fmt.Sprintf(".lattent-%016x.tmp", rand.Uint64()))
	defer Temporary(temporary)()
	file, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return cannotWrite(path, err)
	}
	defer file.Close()
	if info != nil {
		_ = file.Chmod(info.Mode().Perm()) // not every file system has modes
	}
	if err := writeTo(file, extension, fill); err != nil {
		return blame(path, file, err)
	}
	if err := errors.Join(file.Sync(), file.Close()); err != nil {
		return cannotWrite(path, err)
	}
	if err := os.Rename(temporary, target); err != nil {
		return cannotWrite(path, errors.Unwrap(err))
	}
	return nil
}

// Append adds to the end of a file in one write, compressed if its name says so.
func Append(path string, data []byte) error {
	var packed bytes.Buffer
	err := writeTo(&packed, filepath.Ext(path), func(w *bufio.Writer) error {
		_, err := w.Write(data)
		return err
	})
	if err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o666)
	if err != nil {
		return cannotWrite(path, err)
	}
	_, err = file.Write(packed.Bytes())
	if err = errors.Join(err, file.Close()); err != nil {
		return cannotWrite(path, err)
	}
	return nil
}

// blame puts a failure of the file under the name that the user gave. Errors of fill's own pass through.
func blame(path string, file *os.File, err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok && failure.Path == file.Name() {
		return cannotWrite(path, err)
	}
	return err
}

func cannotWrite(path string, err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		err = failure.Err
	}
	return fmt.Errorf("%s: cannot write: %w", path, err)
}

func writeTo(w io.Writer, extension string, fill func(*bufio.Writer) error) error {
	finish := func() error { return nil }
	switch extension {
	case ".gz":
		packer := gzip.NewWriter(w)
		w, finish = packer, packer.Close
	case ".zst":
		packer, err := zstd.NewWriter(w, zstd.WithEncoderLevel(zstd.SpeedBetterCompression))
		if err != nil {
			return err
		}
		w, finish = packer, packer.Close
	}
	buffered := bufio.NewWriterSize(w, 64<<10)
	if err := fill(buffered); err != nil {
		return err
	}
	if err := buffered.Flush(); err != nil {
		return err
	}
	return finish()
}

// RemoveUnfinished deletes the temporary files of writes under way. It is for a program that is being stopped.
func RemoveUnfinished() {
	for name := range unfinished.Range {
		if name, ok := name.(string); ok {
			os.Remove(name)
		}
	}
}
