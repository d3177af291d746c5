package archive

import (
	"cmp"
	"fmt"

	"github.com/lattent/lattent/internal/fileio/lines"
)

// store commits a batch of parts.
func (w *Writer) store(batch []*part) error {
	if len(batch) == 0 {
		return nil
	}
	err := w.change(func(c *change) {
		for _, p := range batch {
			c.storePart(p)
		}
	})
	for _, p := range batch {
		if err == nil && p.done != nil {
			p.done(p.outcomes)
		}
	}
	return err
}

func (c *change) storePart(p *part) {
	if p.source == nil {
		for _, e := range p.entries {
			c.removeAll(c.ids(`SELECT id FROM utterances WHERE name = ?`, e.ID))
			c.add(e, nil)
		}
		return
	}
	if !p.continues {
		c.claim(p)
	}
	p.outcomes = make([]Outcome, len(p.entries))
	var sibling []storedUtterance // for the place of a piece that is new
	if p.source.name != "" {
		sibling = c.storedUtterances(`u.id = (SELECT min(id) FROM utterances WHERE source = ?)`, p.source.id)
	}
	for i, own := range p.entries {
		e := *own
		e.Recording = p.source.recordingOf(own)
		old := c.findPlace(p, &e)
		switch {
		case e.placed:
		case old != nil:
			e.inherit(old, len(p.entries) == 1)
		case sibling != nil:
			e.inherit(&sibling[0], false)
		}
		if described := p.merged[own.Recording]; described != nil {
			c.adopt(e.Recording, described, p.shown)
		}
		p.outcomes[i] = c.storeEntry(p, &e, old)
	}
}

// findPlace gives an entry its id, and returns the utterance that it replaces, or nil.
func (c *change) findPlace(p *part, e *Entry) *storedUtterance {
	wanted := p.source.of(e.ID)
	e.ID = wanted
	for copies := 2; ; copies++ {
		found := c.storedUtterances(`u.name = ?`, e.ID)
		switch {
		case found == nil:
			return nil
		case found[0].source == p.source.id, !found[0].claimed && (c.replace || found[0].path == "" && p.merged == nil):
			return &found[0]
		}
		// The file has grown since its naming was chosen, into an id that another file has.
		e.ID = fmt.Sprintf("%s~%d", wanted, copies)
		c.warnOnce(p.shown, fmt.Sprintf("%s: the archive has %s%s, so this is stored as %s", p.shown, lines.Quote(wanted), from(found[0].path), lines.Quote(e.ID)))
	}
}

// inherit keeps the place that segments once gave. An entry that is alone in its segment keeps the ends too.
func (e *Entry) inherit(old *storedUtterance, alone bool) {
	if !old.isPlaced() {
		return
	}
	at := Segment{Recording: old.recording, Start: old.origin}
	if alone && float64(old.start) == old.origin {
		at.End = float64(old.end)
	}
	e.place(at)
}

func (c *change) storeEntry(p *part, e *Entry, old *storedUtterance) Outcome {
	outcome := Outcome{Stats: e.stats, Unplaced: e.unlisted}
	var id int64
	if old != nil {
		outcome.Unchanged = old.recording == e.Recording && old.origin == e.Origin && old.start.equals(e.start) && old.end.equals(e.end) &&
			c.get(`SELECT 1 FROM utterances WHERE id = ? AND fingerprint = ?`, with(old.id, e.fingerprint), new(int))
		if !outcome.Unchanged && c.get(`SELECT 1 FROM seen WHERE utterance = ?`, with(old.id), new(int)) {
			return Outcome{Err: fmt.Errorf("%s: an earlier utterance has the id %s too", cmp.Or(e.line, p.shown), lines.Quote(e.ID))}
		}
	}
	switch {
	case outcome.Unchanged && old.source == p.source.id:
		id = old.id
	case outcome.Unchanged:
		id, c.leftSources[old.source] = old.id, true
		c.exec(`UPDATE utterances SET source = ? WHERE id = ?`, p.source.id, id)
	case old != nil:
		if p.merged != nil {
			c.warnOnce(p.shown+"\x00"+old.recording, fmt.Sprintf("%s replaces %s, of the recording %s", p.shown, lines.Quote(old.name), lines.Quote(old.recording)))
		}
		c.remove(old.id)
		fallthrough
	default:
		id = c.add(e, p.source.id)
	}
	c.exec(`INSERT OR IGNORE INTO seen VALUES (?)`, id)
	return outcome
}

// add inserts an entry whose id is free. The source is its row, or nil.
func (c *change) add(e *Entry, source any) int64 {
	recording := c.recording(e.Recording)
	id := c.insert(e, recording.id, source)
	c.storeSounds(id, e.ID, e.lattice, recording)
	return id
}

// recording makes one if there is none, with the archive's latest dictionary.
func (c *change) recording(name string) storedRecording {
	r, known := c.recordings[name]
	if !known {
		c.exec(`INSERT OR IGNORE INTO recordings (name, shelf, dictionary)
			VALUES (?, ?, (SELECT fingerprint FROM dictionary ORDER BY rowid DESC LIMIT 1))`, name, bucketOf(name))
		c.get(`SELECT id, dictionary FROM recordings WHERE name = ?`, with(name), &r.id, &r.dictionary)
		c.recordings[name] = r
	}
	return r
}

// removeStale ends a run: it takes out the pieces that a transcript was once cut into, and is no longer.
// The lines of a text stay, since each is a recording of its own.
func (c *change) removeStale(shown string) {
	stale := c.storedUtterances(`u.source IN claimed AND s.name <> '' AND u.id NOT IN seen`)
	for _, r := range stale {
		if shown != "" {
			c.warnOnce(shown+"\x00"+r.recording, fmt.Sprintf("%s replaces %s, of the recording %s", shown, lines.Quote(r.name), lines.Quote(r.recording)))
		}
		c.remove(r.id)
	}
}
