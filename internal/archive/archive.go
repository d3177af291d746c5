// Package archive keeps decoded speech in one SQLite file, and searches it for words, phrases and sounds.
// docs/archive.md describes the schema.
//
// No answer depends on the order in which utterances were stored, so merged shards answer as one archive does.
package archive

import (
	"context"
	"database/sql"
	_ "embed"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"

	"github.com/lattent/lattent/internal/input"
)

//go:embed schema.sql
var schema string

const (
	applicationID = 0x4C746E74 // "Ltnt"
	version       = 1
)

// Errors that are the caller's, and not the archive's.
var (
	ErrNotFound = errors.New("not in the archive")
	ErrQuery    = errors.New("bad query")
)

// An Archive is open for reading. It is safe for concurrent use, and sees what a writer has committed.
type Archive struct {
	db   *sql.DB
	path string
	ears earCache
	// verified says that Open has read the whole file, so that Verify need not.
	verified bool
}

// Open opens an archive that exists.
func Open(path string) (*Archive, error) {
	// Not mode=ro, which could not roll back what a killed writer left. SQLite falls back to it where it must.
	db, err := connectChecked(path, "_pragma=query_only(1)")
	if err != nil {
		return nil, err
	}
	db.SetMaxIdleConns(runtime.GOMAXPROCS(0) + 1) // a new connection has to read the schema
	a := &Archive{db: db, path: path}
	if err := a.verifyIfQuick(); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return a, nil
}

// Close releases the file.
func (a *Archive) Close() error { return a.db.Close() }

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

// connectChecked refuses what is not an archive of this version.
func connectChecked(path, options string) (*sql.DB, error) {
	if err := checkHeader(path); err != nil {
		return nil, err
	}
	db, err := connect(path, options)
	if err != nil {
		return nil, err
	}
	var found uint32 // the log may hold a later version than the header
	if err = explain(path, db.QueryRow(`PRAGMA user_version`).Scan(&found)); err == nil {
		err = checkVersion(path, found)
	}
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return db, nil
}

// checkHeader looks at a file before SQLite does, which might write to it.
func checkHeader(path string) error {
	info, err := os.Stat(path)
	if err != nil {
		return input.Named(path, err)
	}
	var header [headerSize]byte
	if info.Mode().IsRegular() {
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		defer file.Close()
		if _, err := file.ReadAt(header[:], 0); err != nil && !errors.Is(err, io.EOF) {
			return err
		}
	}
	if string(header[:16]) != "SQLite format 3\x00" || binary.BigEndian.Uint32(header[68:]) != applicationID {
		return fmt.Errorf("%s: not an archive that `lattent index` wrote", path)
	}
	return checkVersion(path, binary.BigEndian.Uint32(header[60:]))
}

func checkVersion(path string, found uint32) error {
	switch {
	case found > version:
		return fmt.Errorf("%s: the archive is of version %d, and this lattent reads version %d; use a newer lattent", path, found, version)
	case found < version:
		return fmt.Errorf("%s: %w", path, errDamaged)
	}
	return nil
}

var errDamaged = errors.New("the archive is damaged")

// explain puts a fault of the file in the user's terms. It wraps nothing, so no caller blames another file for it.
func explain(path string, err error) error {
	fault, ok := errors.AsType[*sqlite.Error](err)
	if !ok && !errors.Is(err, errDamaged) {
		return err
	}
	cause := err.Error()
	switch {
	case !ok:
	case isBusy(err):
		cause = "another program is writing to the archive; try again when it has finished"
	case fault.Code()&0xFF == codes.SQLITE_FULL || fault.Code()&0xFF == codes.SQLITE_IOERR:
		cause = "the disk is full or failing (" + cause + "); the archive keeps what was stored, and a rerun goes on from there"
	case fault.Code()&0xFF == codes.SQLITE_CORRUPT || fault.Code()&0xFF == codes.SQLITE_NOTADB:
		cause = errDamaged.Error() + ": " + cause
	}
	return errors.New(path + ": " + cause)
}

func isBusy(err error) bool {
	fault, ok := errors.AsType[*sqlite.Error](err)
	return ok && fault.Code()&0xFF == codes.SQLITE_BUSY
}

// read gives the work one view of the archive, whatever is written meanwhile.
func (a *Archive) read(ctx context.Context, work func(*session)) error {
	return explain(a.path, transact(ctx, a.db, work))
}
