package archive

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/fileio/lines"
)

// Merge copies another archive, and returns how many utterances were new or changed. Its speech is stored as Index
// would store it from the same sources. Each recording brings its metadata, its dictionary and its corrections.
func (w *Writer) Merge(from *Archive) (copied int, err error) {
	if _, err := from.Verify(context.Background()); err != nil {
		return 0, err
	}
	if err := w.write(func(s *session) {
		s.script(startRun)
		s.get(`SELECT coalesce(max(id), 0) + 1 FROM recordings`, nil, &w.firstCopied)
	}); err != nil {
		return 0, err
	}
	defer func() { w.firstCopied = 0 }()
	var fault error
	count := func(outcomes []Outcome) {
		for _, outcome := range outcomes {
			fault = cmp.Or(fault, outcome.Err)
			if !outcome.Unchanged {
				copied++
			}
		}
	}
	var corrections []*Correction
	described := map[string]*description{}
	err = from.read(context.Background(), func(other *session) {
		corrections = other.corrections("true")
		other.ok(w.write(func(s *session) { s.copyDictionaries(other) }))
		for p := range other.parts() {
			p.shown, p.done = from.path, count
			for _, d := range p.merged {
				described[d.name] = d
			}
			if p.source.path == "" {
				p.below = input.Stem(filepath.Base(from.path))
			}
			other.ok(w.enqueue(p))
		}
	})
	if err = cmp.Or(err, w.Flush()); err != nil {
		return 0, err
	}
	return copied, cmp.Or(fault, w.change(func(c *change) {
		c.removeStale(from.path)
		c.settleDictionaries()
	}), w.change(func(c *change) { c.copyCorrections(corrections, described) }))
}

// parts yields an archive's utterances by source, with their own ids again. Those that have no source go by recording
// and file.
func (s *session) parts() func(func(*part) bool) {
	return func(yield func(*part) bool) {
		type group struct{ source, recording, file, lattice int64 }
		var id, recording int64
		var next, last group
		var p *part
		var stored source
		for range s.rows(`SELECT id, recording, coalesce(source, 0), iif(source IS NULL, recording, 0), iif(source IS NULL, file, 0),
			iif(source IS NULL AND file = 0, id, 0) FROM utterances ORDER BY 3, 4, 5, id`, nil,
			&id, &recording, &next.source, &next.recording, &next.file, &next.lattice) {
			e := s.original(id)
			e.content = e.fingerprint
			if _, err := e.words(); !s.ok(err) || !s.ok(new(graph).decode(e.lattice)) {
				return
			}
			if p == nil || next != last || len(p.entries) == largestBatch {
				before := p
				if before != nil && !yield(before) {
					return
				}
				if before != nil && next == last {
					p = &part{source: before.source, continues: true}
				} else {
					stored = s.source(next.source, e)
					p = &part{source: new(stored)}
				}
				p.merged, last = map[string]*description{}, next
			}
			e.unname(stored.naming)
			if p.merged[e.Recording] == nil {
				p.merged[e.Recording] = s.description(recording)
			}
			p.entries = append(p.entries, e)
		}
		if p != nil && s.err == nil {
			yield(p)
		}
	}
}

// source reads a row, or makes up an unknown source for an entry that has none.
func (s *session) source(id int64, e *Entry) (found source) {
	if id != 0 {
		s.get(`SELECT path, name, content, prefix, suffix FROM sources WHERE id = ?`, with(id), &found.path, &found.name, &found.content, &found.prefix, &found.suffix)
		return found
	}
	found.name = e.ID
	if e.file != 0 && strings.HasPrefix(e.ID, e.Recording) {
		found.name = e.Recording
	}
	return found
}

func (s *session) description(recording int64) *description {
	d := &description{metadata: s.metadataOf(recording)}
	s.get(`SELECT name, dictionary, reconciled FROM recordings WHERE id = ?`, with(recording), &d.name, &d.dictionary, &d.reconciled)
	return d
}

// unname takes a stored entry back to the ids that its file gave it.
func (e *Entry) unname(n naming) {
	e.placed = isPlaced(e.ID, e.Recording, e.Origin)
	e.ID = strings.TrimSuffix(strings.TrimPrefix(e.ID, n.prefix), n.suffix)
	if !e.placed {
		e.Recording = strings.TrimPrefix(e.Recording, n.prefix)
	}
}

// adopt gives a recording what it had in another archive. Fields that only this archive has are kept.
func (c *change) adopt(name string, d *description, shown string) {
	if d.adoptedBy == name {
		return
	}
	d.adoptedBy = name
	r := c.recording(name)
	if !d.reconciled {
		c.exec(`UPDATE recordings SET reconciled = false WHERE id = ?`, r.id)
	}
	if len(d.metadata) > 0 {
		old := c.metadataOf(r.id)
		for _, field := range slices.Sorted(maps.Keys(d.metadata)) {
			if old[field] != "" && old[field] != d.metadata[field] {
				c.warnings = append(c.warnings, fmt.Sprintf("%s replaces the %s of %s, which was %s", shown, field, lines.Quote(name), lines.Quote(old[field])))
			}
		}
		c.describe(r.id, d.metadata)
	}
	if d.dictionary != nil && (r.dictionary == nil || *r.dictionary != *d.dictionary) {
		r.dictionary = d.dictionary
		c.recordings[name] = r
		c.pronounce(*d.dictionary, `id = ?`, r.id)
	}
}
