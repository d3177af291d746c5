package archive

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/binary"
	"errors"
	"fmt"
	"iter"
	"math"
	"strings"

	"github.com/lattent/lattent/decoder/pipeline"
	"github.com/lattent/lattent/internal/batch"
	"github.com/lattent/lattent/internal/input"
	"github.com/lattent/lattent/internal/lines"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/formats"
)

// A Job says how to index lattices.
type Job struct {
	Config pipeline.Config
	// Settings stand for all in Config that decides the results. An utterance is decoded again if they change.
	Settings string
	Segments *Segments
	Jobs     int
	// Report is told of each lattice, in order.
	Report func(Outcome)
}

// An Outcome is what became of one lattice.
type Outcome struct {
	Err       error
	Unchanged bool
	Unplaced  bool // the segments do not list it
	Stats     pipeline.Stats
}

type indexed struct {
	Outcome
	entry  *Entry
	source string
}

// Index decodes and stores the lattices that are new or have changed. An error is the archive's, and ends the run.
func (w *Writer) Index(shares iter.Seq[formats.Sequence], job Job) (err error) {
	stored, err := w.fingerprints()
	if err != nil {
		return err
	}
	defer stored.close()
	scratch, err := openScratch()
	if err != nil {
		return err
	}
	defer scratch.Close()
	job.Config.KeepSearch = true
	newWorker := func() func(*lattice.Lattice) (indexed, error) {
		worker := indexer{Job: job, pipeline: pipeline.New(job.Config), stored: stored}
		return worker.index
	}
	return explain("a temporary file", transact(context.Background(), scratch, func(seen *session) {
		seen.exec(`CREATE TABLE seen (name TEXT PRIMARY KEY, recording TEXT, file INTEGER) WITHOUT ROWID`)
		whole := true
		for next, err := range batch.Lattices(shares, job.Jobs, newWorker) {
			if next.Err = err; err == nil {
				next.Err = seen.note(next)
			}
			if next.Err == nil && !next.Unchanged && seen.err == nil {
				seen.ok(w.Add(next.entry))
			}
			if seen.err != nil {
				return
			}
			whole = whole && next.Err == nil
			job.Report(next.Outcome)
		}
		if seen.ok(w.Flush()) && whole && stored != nil {
			seen.ok(w.removeStale(seen, "seen"))
		}
	}))
}

// note refuses an id that the run has met before, since the second would silently replace the first.
func (s *session) note(next indexed) error {
	e := next.entry
	if s.get(`SELECT 1 FROM seen WHERE name = ?`, with(e.ID), new(int)) {
		return fmt.Errorf("%s: an earlier utterance has the id %s too", next.source, lines.Quote(e.ID))
	}
	s.exec(`INSERT INTO seen VALUES (?, ?, ?)`, e.ID, e.Recording, e.file)
	return nil
}

// removeStale takes out the pieces that a transcript was once cut into, and is no longer.
// The source has the pieces that there now are, in a table with their names, their recordings' names and their files.
func (w *Writer) removeStale(seen *session, table string) error {
	return w.write(func(s *session) {
		c := newChange(s)
		var recording, name string
		var file, id int64
		for range seen.rows(`SELECT DISTINCT recording, file FROM `+table+` WHERE file <> 0`, nil, &recording, &file) {
			var stale []int64
			for range s.rows(`SELECT id, name FROM utterances WHERE recording = (SELECT id FROM recordings WHERE name = ?) AND file = ?`, with(recording, file), &id, &name) {
				if !seen.get(`SELECT 1 FROM `+table+` WHERE name = ?`, with(name), new(int)) {
					stale = append(stale, id)
				}
			}
			for _, id := range stale {
				c.remove(id)
			}
		}
		s.ok(seen.err)
		c.finish()
	})
}

// fingerprints are those of the stored utterances. A nil *fingerprints has none.
type fingerprints struct {
	db   *sql.DB
	find *sql.Stmt
}

func (w *Writer) fingerprints() (*fingerprints, error) {
	var filled bool
	err := w.write(func(s *session) { filled = s.get(`SELECT 1 FROM utterances LIMIT 1`, nil, new(int)) })
	if err != nil || !filled {
		return nil, err
	}
	// Not Open: to close a file of our own on the archive would give up the writer's locks.
	db, err := connect(w.path, "_pragma=query_only(1)")
	if err != nil {
		return nil, err
	}
	find, err := db.Prepare(`SELECT fingerprint FROM utterances WHERE name = ?`)
	if err != nil {
		return nil, errors.Join(explain(w.path, err), db.Close())
	}
	return &fingerprints{db, find}, nil
}

// has is false if the archive cannot be read, which the writer will then find too.
func (f *fingerprints) has(e *Entry) bool {
	var stored int64
	return f != nil && f.find.QueryRow(e.ID).Scan(&stored) == nil && stored == e.fingerprint
}

func (f *fingerprints) close() {
	if f != nil {
		_ = f.db.Close() // it was only read
	}
}

type indexer struct {
	Job
	pipeline *pipeline.Pipeline
	stored   *fingerprints
	buffer   []byte
}

func (x *indexer) index(l *lattice.Lattice) (indexed, error) {
	at, err := x.Segments.Find(l.ID)
	if at.Recording == "" && l.Recording != "" && err == nil { // a piece of a long transcript, which keeps the whole one's times
		at, err = x.Segments.Find(l.Recording)
		at.End = 0
	}
	if err != nil {
		return indexed{}, err
	}
	known := &Entry{ID: l.ID, Recording: cmp.Or(at.Recording, l.Recording, l.ID), fingerprint: x.fingerprint(l, at), file: fileOf(l)}
	next := indexed{Outcome{Unplaced: x.Segments != nil && at.Recording == ""}, known, l.Source}
	if next.Unchanged = x.stored.has(known); next.Unchanged {
		return next, nil
	}
	u, err := x.pipeline.Decode(l)
	if err != nil {
		return indexed{}, err
	}
	next.entry, next.Stats = NewEntry(u, at), u.Stats
	next.entry.fingerprint, next.entry.file = known.fingerprint, known.file
	return next, nil
}

// fileOf returns what the pieces of one transcript share: a hash of its own id and its file's name, whose folder may
// change. It is 0 for a lattice.
func fileOf(l *lattice.Lattice) int64 {
	name := l.Source[:max(strings.LastIndexByte(l.Source, ':'), 0)]
	if !l.Transcript || name == input.StandardInput {
		return 0
	}
	return int64(hash(name[strings.LastIndexAny(name, `/\`)+1:]+"\x00"+cmp.Or(l.Recording, l.ID)) | 1)
}

// fingerprint hashes all that an entry is made from.
func (x *indexer) fingerprint(l *lattice.Lattice, at Segment) int64 {
	data := fmt.Append(x.buffer[:0], x.Settings, "\x00", l.Recording, "\x00", l.Channel, "\x00", l.Speaker, "\x00", at,
		l.Transcript, l.HasLM, l.LMIsEstimate, l.HasPosteriors, l.ProducerLMScale, l.PosteriorScale)
	for _, setting := range []*float64{l.Stated.LMScale, l.Stated.WordPenalty, l.Stated.SilencePenalty} {
		if data = append(data, ';'); setting != nil {
			data = fmt.Append(data, *setting)
		}
	}
	for i, word := range l.Words {
		data = append(append(data, word...), 0, byte(l.Kinds[i]))
	}
	for _, time := range l.Times {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(time))
	}
	both := func(a, b uint32) { data = binary.LittleEndian.AppendUint64(data, uint64(a)<<32|uint64(b)) }
	for _, link := range l.Links {
		both(uint32(link.From), uint32(link.To))
		both(uint32(link.Word), math.Float32bits(link.Acoustic))
		both(math.Float32bits(link.LM), math.Float32bits(link.Posterior))
	}
	x.buffer = data
	return int64(hash(data))
}
