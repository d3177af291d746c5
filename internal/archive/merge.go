package archive

import (
	"context"
)

// Merge copies another archive's utterances, in place of any with the same ids, and returns how many were new or
// changed. The other's metadata and dictionary win too, where it has them.
func (w *Writer) Merge(from *Archive) (copied int, err error) {
	if err := from.Verify(context.Background()); err != nil {
		return 0, err
	}
	err = from.read(context.Background(), func(source *session) {
		source.ok(w.adoptDictionary(source))
		var id, recording int64
		var batch []*Entry
		metadata := map[string]map[string]string{}
		flush := func() {
			source.ok(w.write(func(s *session) { copied += w.storeCopies(s, batch, metadata) }))
			batch = batch[:0]
			clear(metadata)
		}
		for range source.rows(`SELECT id, recording FROM utterances ORDER BY place`, nil, &id, &recording) {
			e := source.entry(id)
			if e.mentions, batch = source.mentions(id), append(batch, e); metadata[e.Recording] == nil {
				metadata[e.Recording] = source.metadataOf(recording)
			}
			if _, err := e.words(); !source.ok(err) || !source.ok(new(graph).decode(e.lattice)) {
				return
			}
			if len(batch) == largestBatch {
				flush()
			}
		}
		if source.err == nil {
			flush()
			source.ok(w.removeStale(source, `(SELECT u.name, r.name AS recording, file FROM utterances u JOIN recordings r ON r.id = u.recording)`))
		}
	})
	return copied, err
}

func (w *Writer) adoptDictionary(source *session) error {
	var d Dictionary
	if !source.get(`SELECT fingerprint, confusions, source FROM dictionary`, nil, &d.fingerprint, &d.confusions, &d.source) {
		return nil
	}
	return w.SetDictionary(&d)
}

func (w *Writer) storeCopies(s *session, batch []*Entry, metadata map[string]map[string]string) int {
	var changed []*Entry
	for _, e := range batch {
		if !s.get(`SELECT 1 FROM utterances WHERE name = ? AND fingerprint = ?`, with(e.ID, e.fingerprint), new(int)) {
			changed = append(changed, e)
		}
	}
	w.store(s, changed)
	for name, fields := range metadata {
		var id int64
		if len(fields) == 0 || !s.get(`SELECT id FROM recordings WHERE name = ?`, with(name), &id) {
			continue
		}
		s.exec(`DELETE FROM metadata WHERE recording = ?`, id)
		for field, value := range fields {
			s.exec(`INSERT INTO metadata VALUES (?, ?, ?)`, id, field, value)
		}
		s.copyDate(id)
	}
	return len(changed)
}
