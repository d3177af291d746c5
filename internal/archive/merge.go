package archive

import (
	"context"
	"fmt"
)

// Merge copies another archive's utterances, in place of any with the same ids, and returns how many were new or
// changed. A recording takes the other's metadata if that has any, and the archive its dictionary if it has none.
func (w *Writer) Merge(from *Archive) (copied int, err error) {
	err = from.read(context.Background(), func(source *session) {
		source.ok(w.adoptDictionary(source))
		var id int64
		var batch []*Entry
		metadata := map[string]map[string]string{}
		flush := func() {
			source.ok(w.write(func(s *session) { copied += w.storeCopies(s, batch, metadata) }))
			batch = batch[:0]
			clear(metadata)
		}
		var recording int64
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
		}
	})
	return copied, err
}

func (w *Writer) adoptDictionary(source *session) error {
	var d Dictionary
	var has bool
	err := w.write(func(s *session) { has = s.get(`SELECT 1 FROM dictionary`, nil, new(int)) })
	if err != nil || has || !source.get(`SELECT fingerprint, confusions, source FROM dictionary`, nil, &d.fingerprint, &d.confusions, &d.source) {
		return err
	}
	if err := w.SetDictionary(&d); err != nil {
		return fmt.Errorf("copying the dictionary: %w", err)
	}
	return nil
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
