package archive

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/lattent/lattent/internal/fileio/lines"
)

// A change gathers what a transaction does to the tables that are cheaper to change once.
type change struct {
	*session
	pronouncers *pronouncerCache
	replace     bool
	firstCopied int64 // as in Writer
	graph       graph
	recordings  map[string]storedRecording
	// left and leftSources have lost an utterance.
	left, leftSources map[int64]bool
	grown             map[int64]bool // the recordings that have gained one
	blocks            map[int64]bool // of the phone index, whose sounds have changed
	names             map[[2]string]int64
	counts            map[int64]int
	terms             []termChange
	superseded        []storedUtterance // by the part that is being named

	warned   map[string]bool // lasts for the run
	warnings []string
}

type storedRecording struct {
	id         int64
	dictionary *int64
}

type termChange struct {
	place   int64
	lattice string
	removed bool
}

// change makes one in a transaction, and then gives its warnings.
func (w *Writer) change(work func(*change)) error {
	c := &change{
		pronouncers: &w.pronouncers, replace: w.Replace, firstCopied: cmp.Or(w.firstCopied, math.MaxInt64),
		warned: w.warned, recordings: map[string]storedRecording{},
		left: map[int64]bool{}, grown: map[int64]bool{}, blocks: map[int64]bool{},
		leftSources: map[int64]bool{}, names: map[[2]string]int64{}, counts: map[int64]int{},
	}
	err := w.write(func(s *session) {
		c.session = s
		work(c)
		c.finish()
	})
	if err == nil {
		w.warn(c.warnings...)
	}
	return err
}

func (c *change) warnOnce(about, message string) {
	if !c.warned[about] {
		c.warned[about], c.warnings = true, append(c.warnings, message)
	}
}

func (c *change) insert(e *Entry, recording int64, source any) int64 {
	first := bucketOf(e.Recording) << placeBits
	place, last := first, first+1<<placeBits-1
	if c.get(`SELECT place + 1 FROM utterances WHERE place BETWEEN ? AND ? ORDER BY place DESC LIMIT 1`, with(first, last), &place) && place > last {
		c.ok(fmt.Errorf("the recording %s has too many utterances; the limit is about %d", lines.Quote(e.Recording), 1<<placeBits))
	}
	id := c.exec(`INSERT INTO utterances VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`, e.ID, recording, place, e.Origin,
		e.start.orNull(), e.end.orNull(), e.channel, e.speaker, e.fingerprint, e.file, []byte(e.lattice), e.text, e.times, source, e.marks, e.language,
		e.recognised, e.spellings)
	c.terms, c.grown[recording] = append(c.terms, termChange{place, e.lattice, false}), true
	c.insertMentions(id, e.mentions)
	return id
}

func (c *change) insertMentions(utterance int64, mentions []mention) {
	for _, m := range mentions {
		if m.isDropped {
			c.exec(`INSERT INTO doubtful VALUES (?, ?, ?, ?, ?, ?)`, utterance, m.first, m.last, m.tagged, m.text, m.permille)
			continue
		}
		listed := [2]string{m.entityType, m.listedAs()}
		name, known := c.names[listed]
		if !known {
			args := with(nameKey(listed[1]), listed[0], listed[1])
			if !c.get(`SELECT id FROM names WHERE key = ? AND type = ? AND text = ?`, args, &name) {
				name = c.exec(`INSERT INTO names VALUES (NULL, ?, ?, ?, 1)`, args...)
				c.counts[name]--
			}
			c.names[listed] = name
		}
		c.counts[name]++
		c.exec(`INSERT INTO mentions VALUES (?, ?, ?, ?, ?, iif(?, ?, NULL), ?, nullif(?, ''))`,
			utterance, m.first, m.last, name, m.permille, m.name != "", m.text, m.tagged, m.wikidata)
	}
}

func (c *change) removeMentions(utterance int64) {
	for _, name := range c.ids(`SELECT name FROM mentions WHERE utterance = ?`, utterance) {
		c.counts[name]--
	}
	c.exec(`DELETE FROM mentions WHERE utterance = ?`, utterance)
	c.exec(`DELETE FROM doubtful WHERE utterance = ?`, utterance)
}

func (c *change) remove(utterance int64) {
	var recording, source int64
	gone := termChange{removed: true}
	c.get(`SELECT recording, coalesce(source, 0), place, lattice FROM utterances WHERE id = ?`, with(utterance), &recording, &source, &gone.place, &gone.lattice)
	c.terms, c.left[recording], c.leftSources[source] = append(c.terms, gone), true, true
	c.removeMentions(utterance)
	c.exec(`DELETE FROM joins WHERE place = ?`, gone.place)
	c.removeSounds(utterance)
	c.forgetOriginal(utterance)
	c.exec(`DELETE FROM utterances WHERE id = ?`, utterance)
}

func (c *change) removeAll(utterances []int64) {
	for _, id := range utterances {
		c.remove(id)
	}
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
	for _, block := range slices.Sorted(maps.Keys(c.blocks)) {
		c.exec(`DELETE FROM phone_index WHERE block = ?`, block)
	}
	maps.Copy(c.grown, c.left)
	for _, recording := range slices.Sorted(maps.Keys(c.grown)) {
		c.exec(`UPDATE recordings SET settled = false, reconciled = reconciled AND id >= ? WHERE id = ?`, c.firstCopied, recording)
	}
	for _, recording := range slices.Sorted(maps.Keys(c.left)) {
		if !c.get(`SELECT 1 FROM utterances WHERE recording = ? LIMIT 1`, with(recording), new(int)) {
			c.exec(`DELETE FROM metadata WHERE recording = ?`, recording)
			c.exec(`DELETE FROM recordings WHERE id = ?`, recording)
		}
	}
	for _, source := range slices.Sorted(maps.Keys(c.leftSources)) {
		c.exec(`DELETE FROM sources WHERE id = ?1 AND NOT EXISTS (SELECT 1 FROM utterances WHERE source = ?1)`, source)
	}
	// FTS5 writes a segment whenever a row comes out of order.
	slices.SortStableFunc(c.terms, func(a, b termChange) int { return cmp.Compare(a.place, b.place) })
	for _, t := range c.terms {
		c.ok(c.graph.decode(t.lattice))
		if t.removed {
			c.exec(`INSERT INTO terms (terms, rowid, words) VALUES ('delete', ?, ?)`, t.place, c.graph.terms())
		} else {
			c.exec(`INSERT INTO terms (rowid, words) VALUES (?, ?)`, t.place, c.graph.terms())
		}
	}
}

func (s *session) ids(query string, args ...any) (ids []int64) {
	var id int64
	for range s.rows(query, args, &id) {
		ids = append(ids, id)
	}
	return ids
}
