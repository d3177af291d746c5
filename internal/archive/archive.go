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
	"strings"

	"modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"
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
}

// Open opens an archive that exists.
func Open(path string) (*Archive, error) {
	if err := checkHeader(path); err != nil {
		return nil, err
	}
	// Not mode=ro, which could not roll back what a killed writer left. SQLite falls back to it where it must.
	db, err := connect(path, "_pragma=query_only(1)")
	if err != nil {
		return nil, err
	}
	a := &Archive{db: db, path: path}
	var found uint32
	if err = explain(path, db.QueryRow(`PRAGMA user_version`).Scan(&found)); err == nil {
		err = checkVersion(path, found)
	}
	if err != nil {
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

// checkHeader looks at a file before SQLite does, which might write to it.
func checkHeader(path string) error {
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	var header [100]byte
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

// explain puts a fault of the file in the user's terms.
func explain(path string, err error) error {
	var fault *sqlite.Error
	if errors.Is(err, errDamaged) {
		return fmt.Errorf("%s: %w", path, err)
	} else if !errors.As(err, &fault) {
		return err
	}
	switch fault.Code() & 0xFF {
	case codes.SQLITE_BUSY:
		return fmt.Errorf("%s: another program is writing to the archive; try again when it has finished", path)
	case codes.SQLITE_FULL, codes.SQLITE_IOERR:
		return fmt.Errorf("%s: the disk is full or failing; the archive keeps what was stored, and a rerun goes on from there: %w", path, err)
	case codes.SQLITE_CORRUPT, codes.SQLITE_NOTADB:
		return fmt.Errorf("%s: %w: %w", path, errDamaged, err)
	}
	return fmt.Errorf("%s: %w", path, err)
}

// A session runs statements in one transaction, and prepares each once. After an error it does nothing more.
type session struct {
	ctx      context.Context
	tx       *sql.Tx
	prepared map[string]*sql.Stmt
	err      error
}

// transact commits the work, unless it or the session fails.
func transact(ctx context.Context, db *sql.DB, work func(*session)) error {
	// The driver starts a goroutine for each statement that can be cancelled, so rows watch the context instead.
	tx, err := db.BeginTx(context.WithoutCancel(ctx), nil)
	if err != nil {
		return err
	}
	s := &session{ctx: ctx, tx: tx, prepared: map[string]*sql.Stmt{}}
	if work(s); s.err != nil {
		_ = tx.Rollback() // the first error says more
		if ctx.Err() != nil {
			return ctx.Err()
		}
		return s.err
	}
	return tx.Commit()
}

// read gives the work one view of the archive, whatever is written meanwhile.
func (a *Archive) read(ctx context.Context, work func(*session)) error {
	return explain(a.path, transact(ctx, a.db, work))
}

// ok notes an error, and reports whether there has been none.
func (s *session) ok(err error) bool {
	if s.err == nil {
		s.err = err
	}
	return s.err == nil
}

func (s *session) statement(query string) *sql.Stmt {
	if s.ok(s.ctx.Err()) && s.prepared[query] == nil {
		s.prepared[query], s.err = s.tx.Prepare(query)
	}
	return s.prepared[query]
}

// exec returns the id of the last row that was inserted.
func (s *session) exec(query string, args ...any) (id int64) {
	if statement := s.statement(query); s.err == nil {
		if result, err := statement.Exec(args...); s.ok(err) {
			id, s.err = result.LastInsertId()
		}
	}
	return id
}

// get reads the one row that a quick look-up gives, and reports whether there is one.
func (s *session) get(query string, args []any, into ...any) bool {
	statement := s.statement(query)
	if s.err != nil {
		return false
	}
	err := statement.QueryRow(args...).Scan(into...)
	return !errors.Is(err, sql.ErrNoRows) && s.ok(err)
}

// rows yields once for each row, after reading it into some variables.
func (s *session) rows(query string, args []any, into ...any) func(yield func() bool) {
	return func(yield func() bool) {
		statement := s.statement(query)
		if s.err != nil {
			return
		}
		rows, err := statement.QueryContext(s.ctx, args...)
		if !s.ok(err) {
			return
		}
		defer rows.Close()
		for rows.Next() {
			if !s.ok(rows.Scan(into...)) || !yield() {
				return
			}
		}
		s.ok(rows.Err())
	}
}

func with(args ...any) []any { return args }

func isBusy(err error) bool {
	var fault *sqlite.Error
	return errors.As(err, &fault) && fault.Code()&0xFF == codes.SQLITE_BUSY
}
