package archive

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"iter"
	"math"
	"path/filepath"
	"strings"
	"sync"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/format"
	"github.com/lattent/lattent/lattice"
)

// A Job says how to index lattices.
type Job struct {
	Config engine.Config
	// Settings stand for all in Config that decides the results. An utterance is decoded again if they change.
	Settings string
	Segments *Segments
	// Inputs are the paths that are read. Files of one name are told apart by their folders within these.
	Inputs []string
	Jobs   int
	// Report is told of each lattice once it is stored, or has failed. No two calls overlap.
	Report func(Outcome)

	isLinked bool // its mentions are to be reconciled
}

// An Outcome is what became of one lattice.
type Outcome struct {
	Err       error
	Unchanged bool
	Unplaced  bool // the segments do not list it
	Stats     engine.Stats
}

// Index decodes and stores the lattices that are new or have changed. An error is the archive's, and ends the run.
func (w *Writer) Index(shares iter.Seq[format.Sequence], job Job) error {
	if err := cmp.Or(w.startIndex(), w.useRules(job.Config.Model)); err != nil {
		return err
	}
	job.Config.KeepSearch = true
	if linker := job.Config.Linker(); linker != nil {
		w.linker, job.isLinked = linker, true
	}
	newWorker := func() func(*lattice.Lattice) (decoded, error) {
		return (&indexer{Job: job, engine: engine.New(job.Config), writer: w}).index
	}
	var reporting sync.Mutex
	whole := true
	report := func(outcomes []Outcome) {
		reporting.Lock()
		defer reporting.Unlock()
		for _, outcome := range outcomes {
			whole = whole && outcome.Err == nil
			job.Report(outcome)
		}
	}
	parts := gatherer{inputs: map[string]bool{}, done: report, store: w.enqueue}
	for _, root := range job.Inputs {
		parts.inputs[filepath.Clean(root)] = true
	}
	for next, err := range format.Process(shares, job.Jobs, newWorker) {
		if err != nil {
			report([]Outcome{{Err: err}})
		} else if err := parts.add(next); err != nil {
			return err
		}
	}
	if err := cmp.Or(parts.flush(), w.Flush()); err != nil || !whole { // a piece that failed is not stale
		return err
	}
	return w.change(func(c *change) { c.removeStale("") })
}

// startIndex opens a second connection if there is anything to look up.
func (w *Writer) startIndex() (err error) {
	return w.write(func(s *session) {
		s.script(startRun)
		if w.lookups == nil && s.get(`SELECT 1 FROM utterances LIMIT 1`, nil, new(int)) {
			w.lookups, err = connect(w.path, "_pragma=query_only(1)")
			s.ok(err)
		}
	})
}

// stored returns the entry that has a fingerprint, or nil. A fault of the archive is left for the writer to find.
func (w *Writer) stored(fingerprint int64) (e *Entry) {
	if w.lookups == nil {
		return nil
	}
	err := view(context.Background(), w.lookups, func(s *session) {
		var id int64
		if s.get(`SELECT id FROM utterances WHERE fingerprint = ?`, with(fingerprint), &id) {
			e = s.original(id)
		}
	})
	if err != nil {
		return nil
	}
	return e
}

type indexer struct {
	Job
	engine *engine.Engine
	writer *Writer
	buffer []byte
}

// decoded is an entry, with the file and the name of its source.
type decoded struct {
	entry      *Entry
	file, name string
}

func (x *indexer) index(l *lattice.Lattice) (decoded, error) {
	at, err := x.Segments.Find(l.ID)
	if at.Recording == "" && l.Recording != "" && err == nil { // a piece of a long transcript, which keeps the whole one's times
		at, err = x.Segments.Find(l.Recording)
		at.End = 0
	}
	if err != nil {
		return decoded{}, err
	}
	content := x.digest(l)
	fingerprint := int64(hash(fmt.Sprint(x.Settings, "\x00", content)))
	e := x.writer.stored(fingerprint)
	if e != nil {
		e.ID, e.Recording, e.Origin = l.ID, cmp.Or(l.Recording, l.ID), 0
		e.start, e.end = timesOf(l)
	} else {
		u, err := x.engine.Decode(l)
		if err != nil {
			return decoded{}, err
		}
		e = NewEntry(u, Segment{})
		e.stats = u.Stats
		for i := 0; i < len(e.mentions) && x.isLinked; i++ {
			e.mentions[i].tagged = new(e.mentions[i].entityType)
		}
	}
	e.place(at)
	next := decoded{e, input.FileOf(l.Source), cmp.Or(l.Recording, l.ID)}
	e.content, e.fingerprint, e.line, e.unlisted = content, fingerprint, l.Source, x.Segments != nil && at.Recording == ""
	if l.Transcript {
		e.file = int64(hash(next.file[strings.LastIndexAny(next.file, `/\`)+1:]+"\x00"+next.name) | 1)
		if l.Recording == "" && isNamedAfter(l.ID, next.file) {
			next.name = ""
		}
	}
	return next, nil
}

// isNamedAfter reports whether an id is a file's name, with or without a number.
func isNamedAfter(id, file string) bool {
	rest, ok := strings.CutPrefix(id, input.Stem(file))
	return ok && strings.Trim(rest, "-0123456789") == ""
}

// digest hashes all that a lattice holds.
func (x *indexer) digest(l *lattice.Lattice) int64 {
	data := fmt.Append(x.buffer[:0], l.ID, "\x00", l.Recording, "\x00", l.Channel, "\x00", l.Speaker, "\x00", l.Language, "\x00",
		l.Transcript, l.Written, l.HasLM, l.LMIsEstimate, l.LMIsScaled, l.SilenceIsWord, l.HasPosteriors, l.ProducerLMScale, l.PosteriorScale)
	for _, setting := range []*float64{l.Stated.LMScale, l.Stated.WordPenalty, l.Stated.SilencePenalty} {
		data = append(data, ';')
		if setting != nil {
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
	for _, detail := range l.Details {
		data = append(data, byte(detail.Marks))
	}
	x.buffer = data
	return int64(hash(data))
}
