package archive

import (
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/fileio/output"
)

// A file is an archive's own, whose header has been checked. It stays open for as long as SQLite uses the archive,
// because to close any descriptor of a file gives up all of a process's locks on it.
type file struct {
	path       string // with links followed, as SQLite names the log
	descriptor *os.File
	info       os.FileInfo
	// lacksLog says that the header calls for a log and there is none: the file was copied while it was written, or
	// another program was the last to close it.
	lacksLog bool
}

func openFile(path string) (*file, error) {
	f := new(file)
	var err error
	if f.path, err = filepath.EvalSymlinks(path); err == nil {
		f.info, err = os.Stat(path)
	}
	if err == nil && !f.info.Mode().IsRegular() {
		err = errNoArchive
	}
	if err == nil {
		f.descriptor, err = os.Open(path)
	}
	if err != nil {
		return nil, input.Named(path, err)
	}
	if err := f.checkLog(); err != nil {
		return nil, errors.Join(input.Named(path, err), f.close())
	}
	return f, nil
}

func (f *file) close() error { return f.descriptor.Close() }

// checkLog removes the log of an archive that was at the path before, which SQLite would play into this one.
// A writer marks the header before it makes its log, and removes the log before it takes the mark away. So a log that
// is there both before and after an unmarked header is read belongs to another file.
func (f *file) checkLog() error {
	before, logErr := os.Stat(f.path + "-wal")
	h, err := readHeader(f.descriptor)
	if err != nil {
		return err
	}
	after, afterErr := os.Stat(f.path + "-wal")
	f.lacksLog = h.usesLog() && errors.Is(logErr, fs.ErrNotExist) && errors.Is(afterErr, fs.ErrNotExist)
	hasLog := logErr == nil && afterErr == nil && os.SameFile(before, after)
	if h.usesLog() || !hasLog {
		return nil
	}
	if err := removeLog(f.path); err != nil {
		return fmt.Errorf("%s-wal is left from another archive, and must be removed: %w", f.path, err)
	}
	return nil
}

func removeLog(path string) error {
	for _, ending := range []string{"-wal", "-shm"} {
		if err := os.Remove(path + ending); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return errors.Unwrap(err)
		}
	}
	return nil
}

// isFrozen reports whether SQLite would want to make a log in order to read, and could not or should not.
func (f *file) isFrozen() bool {
	return f.lacksLog && (!output.CanWrite(f.path) || !output.CanWrite(filepath.Dir(f.path)))
}

// isInPlace reports whether the file is still the one at its path.
func (f *file) isInPlace() bool {
	now, err := os.Stat(f.path)
	own, ownErr := f.descriptor.Stat()
	return err == nil && ownErr == nil && os.SameFile(now, own)
}

// leaveLog makes the archive one file again. It fails at once if another connection has the log open.
const leaveLog = `PRAGMA busy_timeout = 0; PRAGMA journal_mode = delete`

// patience is how long to wait for another writer's transaction, in milliseconds.
var patience = 60_000

func connect(path, options string) (*sql.DB, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/")}
	address.RawQuery = fmt.Sprintf("mode=rw&_pragma=busy_timeout(%d)&%s", patience, options)
	return sql.Open("sqlite", address.String())
}

// A fileError is about the archive's file, and lacks its name.
type fileError struct{ error }

var errDamaged = fileError{errors.New("the archive is damaged")}

// explain puts a fault of the file in the user's terms. It wraps nothing, so no caller blames another file for it.
func explain(path string, err error) error {
	fault, ok := errors.AsType[*sqlite.Error](err)
	if !ok && !errors.As(err, new(fileError)) {
		return err
	}
	cause, code := err.Error(), 0
	if ok {
		code = fault.Code() & 0xFF
	}
	switch code {
	case codes.SQLITE_BUSY:
		cause = "another program is writing to the archive; try again when it has finished"
	case codes.SQLITE_FULL, codes.SQLITE_IOERR:
		cause = "the disk is full or failing (" + cause + "); the archive keeps what was stored, and a rerun goes on from there"
	case codes.SQLITE_CORRUPT, codes.SQLITE_NOTADB:
		cause = errDamaged.Error() + ": " + cause
	case codes.SQLITE_READONLY, codes.SQLITE_CANTOPEN:
		cause = "the archive or its folder cannot be written, which is needed to change it, or to recover it after a crash (" + cause + ")"
	}
	return errors.New(path + ": " + cause)
}

func isBusy(err error) bool {
	fault, ok := errors.AsType[*sqlite.Error](err)
	return ok && fault.Code()&0xFF == codes.SQLITE_BUSY
}
