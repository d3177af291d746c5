// Package archive keeps decoded speech in one SQLite file, and searches it for words, phrases and sounds.
// docs/archive.md describes the schema.
//
// No answer depends on the order in which utterances were stored, so merged shards answer as one archive does.
package archive

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"os"
	"runtime"
	"sync"

	"github.com/lattent/lattent/internal/fileio/input"
)

// Errors that are the caller's, and not the archive's.
var (
	ErrNotFound   = errors.New("not in the archive")
	ErrQuery      = errors.New("bad query")
	ErrCorrection = errors.New("bad correction")
)

// An Archive is open for reading. It is safe for concurrent use. Each call sees what a writer has committed, in
// the file that is then at the path.
//
// A connection that has used a writer's log keeps that log alive, so none is kept between calls.
type Archive struct {
	path        string
	pronouncers pronouncerCache

	mutex  sync.Mutex
	opened *opened
}

// opened is one file that has been at the archive's path.
type opened struct {
	*file
	db       *sql.DB
	users    int
	verified bool // Open has read the whole file, so that Verify need not
}

// Open opens an archive that exists.
func Open(path string) (*Archive, error) {
	a := &Archive{path: path}
	if err := a.read(context.Background(), func(*session) {}); err != nil {
		return nil, errors.Join(err, a.Close())
	}
	return a, nil
}

func openForReading(path string) (*opened, error) {
	f, err := openFile(path)
	if err != nil {
		return nil, err
	}
	// Not mode=ro, which could not roll back what a killed writer left. SQLite falls back to it where it must.
	options := "_pragma=query_only(1)&_pragma=temp_store(memory)&_pragma=cache_size(-8000)"
	if f.isFrozen() {
		options += "&immutable=1"
	}
	o := &opened{file: f}
	if o.db, err = connect(path, options); err != nil {
		return nil, errors.Join(err, f.close())
	}
	o.dropIdle()
	if f.info.Size() <= quickToVerify {
		o.verified = true
		if err := o.read(context.Background(), (*session).verify); err != nil {
			return nil, errors.Join(explain(path, err), o.close())
		}
	}
	return o, nil
}

// dropIdle closes the connections that wait for use. Later ones are kept, since a new one has to read the schema.
func (o *opened) dropIdle() {
	o.db.SetMaxIdleConns(0)
	o.db.SetMaxIdleConns(runtime.GOMAXPROCS(0) + 1)
}

func (o *opened) close() error { return errors.Join(o.db.Close(), o.file.close()) }

// Close releases the file, once the calls under way have ended.
func (a *Archive) Close() error {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	return a.replace(nil)
}

func (a *Archive) replace(next *opened) error {
	old := a.opened
	a.opened = next
	if old == nil || old.users > 0 {
		return nil
	}
	return old.close()
}

// acquire returns the file that is at the path now.
func (a *Archive) acquire() (*opened, error) {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	info, err := os.Stat(a.path)
	if err != nil {
		return nil, input.Named(a.path, err)
	}
	o := a.opened
	isSame := o != nil && os.SameFile(info, o.info)
	isChanged := isSame && (info.Size() != o.info.Size() || !info.ModTime().Equal(o.info.ModTime()))
	switch {
	case !isSame, isChanged && o.users == 0 && o.lacksLog:
		_ = a.replace(nil) // it was only read
		if a.opened, err = openForReading(a.path); err != nil {
			return nil, err
		}
	case isChanged: // if another archive was copied over it, SQLite might trust the pages that it has cached
		o.info, o.verified = info, false
		o.dropIdle()
	}
	a.opened.users++
	return a.opened, nil
}

func (a *Archive) release(o *opened) {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	o.users--
	if o.users == 0 && o != a.opened {
		_ = o.close() // it was only read
	}
}

// read gives the work one view of the archive, whatever is written meanwhile.
func (a *Archive) read(ctx context.Context, work func(*session)) error {
	o, err := a.acquire()
	if err != nil {
		return err
	}
	defer a.release(o)
	return explain(a.path, o.read(ctx, work))
}

func (o *opened) read(ctx context.Context, work func(*session)) error {
	connection, err := o.db.Conn(context.WithoutCancel(ctx))
	if err != nil {
		return err
	}
	defer o.finish(connection)
	return view(ctx, connection, func(s *session) {
		s.adaptToVersion()
		work(s)
	})
}

// leavingLog keeps two connections from each leaving the log to the other.
var leavingLog sync.Mutex

// finish closes a connection that has used a log. If it is the last, it also folds the log into the file, as a writer
// that ended or died meanwhile could not.
func (o *opened) finish(connection *sql.Conn) {
	defer connection.Close()
	ctx := context.Background()
	var mode string
	if err := connection.QueryRowContext(ctx, `PRAGMA journal_mode`).Scan(&mode); err == nil && mode != "wal" {
		return
	}
	leavingLog.Lock()
	defer leavingLog.Unlock()
	if !o.lacksLog && o.isInPlace() {
		_, _ = connection.ExecContext(ctx, `PRAGMA query_only = 0; `+leaveLog) // it fails while any other has the log open
	}
	_ = connection.Raw(func(any) error { return driver.ErrBadConn }) // which takes it out of the pool
}
