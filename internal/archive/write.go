package archive

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"sync"
	"time"

	"github.com/lattent/lattent/internal/fileio/output"

	"github.com/lattent/lattent/internal/model/linking"
)

// A Writer changes an archive. Each transaction holds whole utterances, so whatever stops it leaves a sound
// archive. Other writers take turns with it, and readers are not held up.
type Writer struct {
	// Replace lets speech take the place of any that has its id, whatever their sources.
	Replace bool
	// Warn, if set, is told what was renamed or replaced. It may be called from another goroutine.
	Warn func(string)

	path        string
	file        *file
	closeFile   func() error
	seals       bool
	db          *sql.DB
	pronouncers pronouncerCache

	ctx     context.Context
	cancel  context.CancelFunc
	mutex   sync.Mutex // held for each transaction
	lookups *sql.DB    // for the goroutines that decode, or nil
	closed  bool

	queue  *queue
	warned map[string]bool // the files that have been named in a warning
	linker *linking.Linker // of the last Index, or nil
	// firstCopied is, during a Merge, the row from which recordings are new. Those keep the names that they bring.
	firstCopied int64
}

// Create opens an archive for writing, and makes it if there is none. An older one is migrated.
func Create(path string) (*Writer, error) {
	if info, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) || err == nil && info.Mode().IsRegular() && info.Size() == 0 {
		if err := makeEmpty(path, err == nil); err != nil {
			return nil, err
		}
	}
	f, err := openFile(path)
	if err != nil {
		return nil, err
	}
	return newWriter(path, f, f.close, true)
}

// Edit makes a small change to an archive that is open for reading. So that it is quick, an archive that Open does
// not verify is not verified here either, and so it is left without a seal.
func (a *Archive) Edit(work func(*Writer) error) error {
	o, err := a.acquire()
	if err != nil {
		return err
	}
	defer a.release(o)
	info, err := o.descriptor.Stat()
	if err != nil {
		return err
	}
	w, err := newWriter(a.path, o.file, func() error { return nil }, info.Size() <= quickToVerify) // to close a descriptor would unlock the readers
	if err != nil {
		return err
	}
	err = work(w)
	return cmp.Or(err, w.Close())
}

func newWriter(path string, f *file, closeFile func() error, seals bool) (_ *Writer, err error) {
	w := &Writer{path: path, file: f, closeFile: closeFile, seals: seals, warned: map[string]bool{}}
	w.ctx, w.cancel = context.WithCancel(context.Background())
	if w.db, err = connect(path, "_txlock=immediate&_pragma=synchronous(normal)&_pragma=cache_size(-16000)"); err != nil {
		return nil, errors.Join(err, closeFile())
	}
	w.db.SetMaxOpenConns(1)
	err = w.write(func(s *session) {
		s.version()
		if seals {
			s.verify() // or Close would seal the damage in
		}
	})
	if err != nil {
		return nil, errors.Join(err, w.db.Close(), closeFile())
	}
	if err = explain(path, w.useLog()); err == nil {
		err = w.write((*session).migrate)
	}
	if err != nil {
		return nil, errors.Join(err, w.release(false))
	}
	return w, nil
}

// retry repeats a statement for which SQLite does not wait, as it does for other locks.
func (w *Writer) retry(statement string, wait time.Duration) error {
	const pause = 3 * time.Millisecond
	for deadline := time.Now().Add(wait); ; time.Sleep(pause) {
		if _, err := w.db.Exec(statement); !isBusy(err) || time.Now().After(deadline) {
			return err
		}
	}
}

// useLog turns on write-ahead logging, and opens the log so that no reader turns it off again.
func (w *Writer) useLog() error {
	return w.retry(`PRAGMA journal_mode = wal; PRAGMA user_version`, time.Duration(patience)*time.Millisecond)
}

// makeEmpty builds an archive under another name, so that the path never holds half of one.
func makeEmpty(path string, replace bool) error {
	target, err := output.Target(path)
	if err != nil {
		return err
	}
	unfinished := fmt.Sprintf("%s.new%d", target, os.Getpid())
	defer output.Temporary(unfinished)()
	if err := os.WriteFile(unfinished, nil, 0o666); err != nil {
		return fmt.Errorf("%s: %w", path, errors.Unwrap(err))
	}
	db, err := connect(unfinished, "_pragma=journal_mode(off)")
	if err != nil {
		return err
	}
	_, err = db.Exec(fmt.Sprintf("PRAGMA page_size = 8192; BEGIN; PRAGMA application_id = %d; PRAGMA user_version = %d; %s COMMIT", applicationID, version, schema+views))
	if err = errors.Join(err, db.Close()); err != nil {
		return explain(path, err)
	}
	if !replace {
		// A link fails if another writer has made the archive meanwhile, where a rename would destroy it.
		if err := os.Link(unfinished, target); err == nil || errors.Is(err, fs.ErrExist) {
			return nil
		}
	}
	return os.Rename(unfinished, target)
}

var errMoved = fileError{errors.New("the archive was moved or replaced while it was written; run the command again")}

func (w *Writer) write(work func(*session)) error {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if !w.file.isInPlace() {
		return explain(w.path, cmp.Or(w.ctx.Err(), error(errMoved)))
	}
	return explain(w.path, transact(w.ctx, w.db, work))
}

func (w *Writer) warn(messages ...string) {
	for _, message := range messages {
		if w.Warn != nil {
			w.Warn(message)
		}
	}
}

// Close stores what was added, and leaves the archive as one sealed file.
func (w *Writer) Close() error {
	err := w.Flush()
	if err == nil {
		err = w.settle()
	}
	if err == nil {
		err = cmp.Or(w.write(w.compileDictionaries), w.indexPhones(), w.reportStranded())
	}
	return cmp.Or(err, w.release(err == nil && w.seals))
}

// Interrupt gives up the transaction under way, and leaves the archive as one file. It is for a program that is being
// stopped, and may be called from any goroutine.
func (w *Writer) Interrupt() {
	w.cancel()
	_ = w.release(false) // with its log, the archive is as sound
}

// readersWait is how long a writer that ends waits for readers to leave its log. If one is still there, the file is
// made whole all the same where that can be done, and the last of Lattent's readers removes the log.
const readersWait = 2 * time.Second

func (w *Writer) release(seal bool) error {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if w.closed {
		return nil
	}
	w.closed = true
	defer w.cancel()
	if w.lookups != nil {
		_ = w.lookups.Close() // it was only read
	}
	switch {
	case !w.file.isInPlace():
	case w.retry(leaveLog, min(readersWait, time.Duration(patience)*time.Millisecond)) != nil:
		_, _ = w.db.Exec(`PRAGMA wal_checkpoint(truncate)`)
	case seal:
		_, _ = w.db.Exec(fmt.Sprintf(`PRAGMA busy_timeout = %d`, readersWait.Milliseconds()))
		_ = transact(w.ctx, w.db, (*session).seal) // without a seal, the archive is as sound
	}
	return cmp.Or(explain(w.path, w.db.Close()), w.closeFile())
}
