package archive

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"time"
)

// A Writer changes an archive. Each transaction holds whole utterances, so whatever stops it leaves a sound
// archive. Other writers take turns with it, and readers are not held up.
type Writer struct {
	db   *sql.DB
	path string
	ears earCache
	// hasMetadata says that the temporary table given holds metadata for recordings that are yet to come.
	hasMetadata bool

	queue   chan *Entry
	stopped chan struct{}
	err     error // of the goroutine that stores the queue; set before stopped closes
}

// Create opens an archive for writing, and makes it if there is none.
func Create(path string) (*Writer, error) {
	if info, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) || err == nil && info.Mode().IsRegular() && info.Size() == 0 {
		if err := makeEmpty(path, err == nil); err != nil {
			return nil, err
		}
	}
	db, err := connectChecked(path, "_txlock=immediate&_pragma=synchronous(normal)&_pragma=cache_size(-16000)")
	if err != nil {
		return nil, err
	}
	db.SetMaxOpenConns(1)
	w := &Writer{db: db, path: path}
	if err = w.write((*session).verify); err == nil { // or Close would seal the damage in
		err = explain(path, useLog(db))
	}
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return w, nil
}

// useLog turns on write-ahead logging. SQLite does not wait for this lock as it does for others.
func useLog(db *sql.DB) error {
	const pause = 20 * time.Millisecond
	for deadline := time.Now().Add(time.Duration(patience) * time.Millisecond); ; time.Sleep(pause) {
		if _, err := db.Exec(`PRAGMA journal_mode = wal`); !isBusy(err) || time.Now().After(deadline) {
			return err
		}
	}
}

// makeEmpty builds an archive under another name, so that the path never holds half of one.
func makeEmpty(path string, replace bool) error {
	draft := fmt.Sprintf("%s.new%d", path, os.Getpid())
	if err := os.WriteFile(draft, nil, 0o666); err != nil {
		return fmt.Errorf("%s: %w", path, errors.Unwrap(err))
	}
	defer os.Remove(draft)
	db, err := connect(draft, "_pragma=journal_mode(off)")
	if err != nil {
		return err
	}
	_, err = db.Exec(fmt.Sprintf("PRAGMA page_size = 8192; BEGIN; PRAGMA application_id = %d; PRAGMA user_version = %d; %s COMMIT", applicationID, version, schema))
	if err = errors.Join(err, db.Close()); err != nil {
		return explain(path, err)
	}
	if !replace {
		// A link fails if another writer has made the archive meanwhile, where a rename would destroy it.
		if err := os.Link(draft, path); err == nil || errors.Is(err, fs.ErrExist) {
			return nil
		}
	}
	return os.Rename(draft, path)
}

func (w *Writer) write(work func(*session)) error {
	return explain(w.path, transact(context.Background(), w.db, work))
}

// Add stores an entry soon, in place of any with its id. An error may be about an earlier one, and ends the writing.
func (w *Writer) Add(e *Entry) error {
	if w.queue == nil {
		w.queue, w.stopped = make(chan *Entry, largestBatch), make(chan struct{})
		go func() {
			defer close(w.stopped)
			w.err = w.storeQueue(w.queue)
		}()
	}
	select {
	case w.queue <- e:
		return nil
	case <-w.stopped:
		return w.err
	}
}

// Large batches are cheaper for the index. The first are small, so that a short run stores while it decodes.
const (
	smallestBatch = 128
	largestBatch  = 2048
	longestWait   = 2 * time.Second
)

func (w *Writer) storeQueue(queue <-chan *Entry) error {
	var batch []*Entry
	for stored, open := 0, true; open; stored, batch = stored+len(batch), batch[:0] {
		size, due := min(max(stored/4, smallestBatch), largestBatch), time.After(longestWait)
		for open && len(batch) < size {
			select {
			case e := <-queue:
				if open = e != nil; open {
					batch = append(batch, e)
				}
			case <-due:
				size = 0
			}
		}
		if len(batch) > 0 {
			if err := w.write(func(s *session) { w.store(s, batch) }); err != nil {
				return err
			}
		}
	}
	return nil
}

// Flush waits until all that was added is stored.
func (w *Writer) Flush() error {
	if w.queue != nil {
		close(w.queue)
		<-w.stopped
		w.queue = nil
	}
	return w.err
}

// Close flushes, and leaves the archive as one sealed file unless another program has it open.
func (w *Writer) Close() error {
	err := w.Flush()
	if err == nil {
		err = w.write(w.compileDictionary)
	}
	_, _ = w.db.Exec(`PRAGMA busy_timeout = 0; PRAGMA journal_mode = delete`) // with its log, the archive is as sound
	if err == nil {
		_ = w.write((*session).seal) // and without a seal
	}
	return cmp.Or(err, explain(w.path, w.db.Close()))
}
