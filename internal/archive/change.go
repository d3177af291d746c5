package archive

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/lattent/lattent/internal/lines"
)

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
