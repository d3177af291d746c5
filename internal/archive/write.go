package archive

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"slices"
	"time"

	"github.com/lattent/lattent/internal/lines"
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
	if err := checkHeader(path); err != nil {
		return nil, err
	}
	db, err := connect(path, "_txlock=immediate&_pragma=synchronous(normal)&_pragma=cache_size(-16000)")
	if err != nil {
		return nil, err
	}
	db.SetMaxOpenConns(1)
	var found uint32
	if err = explain(path, db.QueryRow(`PRAGMA user_version`).Scan(&found)); err == nil {
		err = checkVersion(path, found)
	}
	if err == nil {
		err = explain(path, useLog(db))
	}
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return &Writer{db: db, path: path}, nil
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

// Close flushes, and leaves the archive as one file unless another program has it open.
func (w *Writer) Close() error {
	err := w.Flush()
	if err == nil {
		err = w.write(w.compileDictionary)
	}
	_, _ = w.db.Exec(`PRAGMA busy_timeout = 0; PRAGMA journal_mode = delete`) // with its log, the archive is as sound
	return cmp.Or(err, explain(w.path, w.db.Close()))
}

// A change gathers what a transaction does to the tables that are cheaper to change once.
type change struct {
	*session
	graph      graph
	recordings map[string]int64
	left       map[int64]bool // recordings that have lost an utterance
	names      map[[2]string]int64
	counts     map[int64]int
	terms      []termChange
}

type termChange struct {
	place   int64
	lattice string
	removed bool
}

func newChange(s *session) *change {
	return &change{session: s, recordings: map[string]int64{}, left: map[int64]bool{}, names: map[[2]string]int64{}, counts: map[int64]int{}}
}

func (w *Writer) store(s *session, batch []*Entry) {
	c, ear := newChange(s), w.ears.current(s)
	for _, e := range batch {
		var old int64
		if s.get(`SELECT id FROM utterances WHERE name = ?`, with(e.ID), &old) {
			c.remove(old)
		}
		recording, known := c.recordings[e.Recording]
		if !known && !s.get(`SELECT id FROM recordings WHERE name = ?`, with(e.Recording), &recording) {
			if recording = s.exec(`INSERT INTO recordings (name, shelf) VALUES (?, ?)`, e.Recording, shelfOf(e.Recording)); w.hasMetadata {
				s.describe(recording, e.Recording)
			}
		}
		c.recordings[e.Recording] = recording
		if id := c.insert(e, recording); ear != nil && s.ok(c.graph.decode(e.lattice)) {
			s.storeSounds(id, recording, ear.doubtful(e.ID, &c.graph))
		}
	}
	c.finish()
}

func (c *change) insert(e *Entry, recording int64) int64 {
	first := shelfOf(e.Recording) << placeBits
	place, last := first, first+1<<placeBits-1
	if c.get(`SELECT place + 1 FROM utterances WHERE place BETWEEN ? AND ? ORDER BY place DESC LIMIT 1`, with(first, last), &place) && place > last {
		c.ok(fmt.Errorf("the recording %s has too many utterances; the limit is about %d", lines.Quote(e.Recording), 1<<placeBits))
	}
	id := c.exec(`INSERT INTO utterances VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`, e.ID, recording, place, e.Origin,
		e.start.orNull(), e.end.orNull(), e.channel, e.speaker, e.fingerprint, e.file, []byte(e.lattice), e.text, e.times)
	c.terms = append(c.terms, termChange{place, e.lattice, false})
	for _, m := range e.mentions {
		name, known := c.names[[2]string{m.entityType, m.text}]
		if !known {
			args := with(nameKey(m.text), m.entityType, m.text)
			if !c.get(`SELECT id FROM names WHERE key = ? AND type = ? AND text = ?`, args, &name) {
				name = c.exec(`INSERT INTO names VALUES (NULL, ?, ?, ?, 1)`, args...)
				c.counts[name]--
			}
			c.names[[2]string{m.entityType, m.text}] = name
		}
		c.counts[name]++
		c.exec(`INSERT INTO mentions VALUES (?, ?, ?, ?, ?)`, id, m.first, m.last, name, m.permille)
	}
	return id
}

func (c *change) remove(utterance int64) {
	var recording, name int64
	gone := termChange{removed: true}
	c.get(`SELECT recording, place, lattice FROM utterances WHERE id = ?`, with(utterance), &recording, &gone.place, &gone.lattice)
	c.terms, c.left[recording] = append(c.terms, gone), true
	for range c.rows(`SELECT name FROM mentions WHERE utterance = ?`, with(utterance), &name) {
		c.counts[name]--
	}
	c.exec(`DELETE FROM mentions WHERE utterance = ?`, utterance)
	c.exec(`DELETE FROM sounds WHERE utterance = ?`, utterance)
	c.exec(`DELETE FROM utterances WHERE id = ?`, utterance)
}

func (c *change) finish() {
	for _, name := range slices.Sorted(maps.Keys(c.counts)) {
		if c.counts[name] != 0 {
			c.exec(`UPDATE names SET mentions = mentions + ? WHERE id = ?`, c.counts[name], name)
		}
		if c.counts[name] < 0 {
			c.exec(`DELETE FROM names WHERE id = ? AND mentions = 0`, name)
		}
	}
	for _, recording := range slices.Sorted(maps.Keys(c.left)) {
		if !c.get(`SELECT 1 FROM utterances WHERE recording = ? LIMIT 1`, with(recording), new(int)) {
			c.exec(`DELETE FROM metadata WHERE recording = ?`, recording)
			c.exec(`DELETE FROM recordings WHERE id = ?`, recording)
		}
	}
	// FTS5 writes a segment whenever a row comes out of order.
	slices.SortStableFunc(c.terms, func(a, b termChange) int { return cmp.Compare(a.place, b.place) })
	for _, t := range c.terms {
		if c.ok(c.graph.decode(t.lattice)); t.removed {
			c.exec(`INSERT INTO terms (terms, rowid, words) VALUES ('delete', ?, ?)`, t.place, c.graph.terms())
		} else {
			c.exec(`INSERT INTO terms (rowid, words) VALUES (?, ?)`, t.place, c.graph.terms())
		}
	}
}

// Remove takes a recording out, with its utterances and metadata, and returns how many utterances it had.
func (w *Writer) Remove(recording string) (utterances int, err error) {
	err = w.write(func(s *session) {
		ids := s.ids(`SELECT id FROM utterances WHERE recording = ?`, s.lookUp("recording", recording))
		c := newChange(s)
		for _, id := range ids {
			c.remove(id)
		}
		c.finish()
		utterances = len(ids)
	})
	return utterances, err
}

func (s *session) ids(query string, args ...any) (ids []int64) {
	var id int64
	for range s.rows(query, args, &id) {
		ids = append(ids, id)
	}
	return ids
}
