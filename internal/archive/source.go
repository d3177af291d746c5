package archive

import (
	"cmp"
	"encoding/binary"
	"slices"
)

// A source is what one file holds under one name: a lattice, a recording, or the lines of a text. An utterance is
// replaced only from its own source, so another file that uses its id gets a prefix or a suffix.
type source struct {
	id   int64  // its row, once it has one
	path string // absolute, with slashes; pipePath for a pipe, and "" if it is unknown
	name string // the file's own id for the lattice or recording; "" for the lines of a text
	// content is a hash of the first utterances, by which a file is known after it has moved.
	content int64
	naming
}

const pipePath = "-"

func (s *source) key() int64 { return int64(hash(s.path + "\x00" + s.name)) }

// A naming goes around a file's own ids. A prefix is for its recording too, unless segments name that.
type naming struct{ prefix, suffix string }

func (n naming) of(id string) string { return n.prefix + id + n.suffix }

func (n naming) recordingOf(e *Entry) string {
	if e.placed {
		return e.Recording
	}
	return n.prefix + e.Recording
}

// A part is utterances of one source, with their own ids, that are stored together.
type part struct {
	source  *source // or nil, to replace by id
	entries []*Entry
	shown   string // the source's name in messages
	below   string // its folder within the input, which is the first prefix to try
	// continues says that an earlier part has settled the source's naming.
	continues bool
	// merged is set for a part of another archive, with the metadata and dictionary of its recordings there.
	merged map[string]*description

	// done is called after the commit, with each entry's outcome.
	done     func([]Outcome)
	outcomes []Outcome
}

// description is what a recording has besides its utterances.
type description struct {
	name       string
	reconciled bool
	metadata   map[string]string
	dictionary *int64
	adoptedBy  string // the recording that has been given it
}

func (p *part) digest() int64 {
	var data []byte
	for _, e := range p.entries {
		data = binary.LittleEndian.AppendUint64(data, uint64(e.content))
	}
	return int64(hash(data))
}

// opensRecording reports whether the part is the start of a whole transcript, and not some later piece of one.
func (p *part) opensRecording() bool {
	e, name := p.entries[0], p.source.name
	return e.file != 0 && name != "" && (e.ID == name || e.ID == name+"-0001" || e.ID == name+"-"+e.channel)
}

// A run is one index, or the merge of one archive. These tables hold the sources and utterances that it has stored.
const startRun = `CREATE TEMP TABLE IF NOT EXISTS claimed (source INTEGER PRIMARY KEY);
	CREATE TEMP TABLE IF NOT EXISTS seen (utterance INTEGER PRIMARY KEY); DELETE FROM claimed; DELETE FROM seen`

// claim gives a part's source its row and its naming.
func (c *change) claim(p *part) {
	s := p.source
	// A file may come back to a recording that it has left.
	if p.merged == nil && c.get(`SELECT id, prefix, suffix FROM sources WHERE key = ? AND id IN claimed`, with(s.key()), &s.id, &s.prefix, &s.suffix) {
		return
	}
	s.content = cmp.Or(s.content, p.digest())
	preferred := s.naming
	known := c.findSource(p)
	if !known || c.replace {
		before := s.naming
		c.chooseNaming(p, preferred)
		if known && s.naming != before {
			c.removeAll(c.ids(`SELECT id FROM utterances WHERE source = ?`, s.id))
		}
	}
	if known {
		c.exec(`UPDATE sources SET path = ?, key = ?, content = ?, prefix = ?, suffix = ? WHERE id = ?`, s.path, s.key(), s.content, s.prefix, s.suffix, s.id)
	} else {
		s.id = c.exec(`INSERT INTO sources VALUES (NULL, ?, ?, ?, ?, ?, ?)`, s.path, s.name, s.key(), s.content, s.prefix, s.suffix)
	}
	c.exec(`INSERT INTO claimed VALUES (?)`, s.id)
	// What the part replaces becomes its own, so that the end of the run removes any that is left over.
	for _, r := range c.superseded {
		c.exec(`UPDATE utterances SET source = ? WHERE id = ?`, s.id, r.id)
		c.leftSources[r.source] = true
	}
	c.superseded = nil
}

// findSource looks for the row of the same file, or else of the same content.
func (c *change) findSource(p *part) bool {
	s := p.source
	var found source
	for range c.rows(`SELECT id, path, content, prefix, suffix FROM sources WHERE (key = ?1 AND path <> '' OR content = ?2) AND name = ?3
		AND id NOT IN claimed ORDER BY key = ?1 DESC, content = ?2 DESC, id`, with(s.key(), s.content, s.name),
		&found.id, &found.path, &found.content, &found.prefix, &found.suffix) {
		own := c.storedUtterances(`u.source = ?`, found.id)
		isElsewhere := func(r storedUtterance) bool {
			return p.entries[0].placed && r.isPlaced() && r.recording != p.entries[0].Recording
		}
		if found.path != s.path && slices.ContainsFunc(own, isElsewhere) {
			continue // a copy, which segments put in another recording
		}
		// Each archive may hold another stretch of a recording, from files that were at one path in turn.
		isRival := func(r storedUtterance) bool { return !p.liesBeside(r, found.naming) }
		if p.merged != nil && found.content != s.content && p.opensRecording() && !slices.ContainsFunc(own, isRival) {
			continue
		}
		s.id, s.naming, s.path = found.id, found.naming, cmp.Or(s.path, found.path)
		return true
	}
	return false
}
