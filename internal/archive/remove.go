package archive

import "errors"

// Remove takes a recording out, with its utterances, metadata and corrections, and returns how many utterances it had.
// Its words stay in the file's free space until Erase.
func (w *Writer) Remove(recording string) (utterances int, err error) {
	err = w.change(func(c *change) {
		recording = c.storedName("recording", recording)
		ids := c.ids(`SELECT id FROM utterances WHERE recording = ?`, c.lookUp("recording", recording))
		c.removeAll(ids)
		c.exec(`DELETE FROM corrections WHERE recording = ?`, recording)
		utterances = len(ids)
	})
	return utterances, err
}

// Erase writes the whole archive again, so that no byte is left of what has been removed or replaced.
func (w *Writer) Erase() error {
	// FTS5 deletes a term by adding a note of it, until its segments are merged.
	if err := w.write(func(s *session) {
		s.exec(`INSERT INTO terms (terms) VALUES ('optimize')`)
		s.forgetStems()
	}); err != nil {
		return err
	}
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if _, err := w.db.ExecContext(w.ctx, `VACUUM`); err != nil {
		return explain(w.path, err)
	}
	var busy bool
	err := w.db.QueryRowContext(w.ctx, `PRAGMA wal_checkpoint(truncate)`).Scan(&busy, new(int), new(int))
	if err == nil && busy {
		err = fileError{errors.New("another program is reading the archive as it was, so the old words are still in the file; close it, and run remove again")}
	}
	return explain(w.path, err)
}
