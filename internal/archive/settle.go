package archive

import (
	"cmp"

	"github.com/lattent/lattent/internal/format/transcript"
)

// settle works out what depends on a whole recording, for each that has changed. A recording stays marked until that
// is done, so the next writer finishes what a crash has left.
func (w *Writer) settle() error {
	if err := w.reconcile(); err != nil {
		return err
	}
	const perTransaction = 200
	for more := true; more; {
		err := w.change(func(c *change) {
			recordings := c.ids(`SELECT id FROM recordings WHERE NOT settled LIMIT ?`, perTransaction)
			for _, id := range recordings {
				c.settleRecording(id)
			}
			more = len(recordings) == perTransaction
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *change) settleRecording(id int64) {
	var stated, described string
	c.get(`SELECT language FROM utterances WHERE recording = ? AND language <> '' ORDER BY start, length(name), name`, with(id), &stated)
	c.get(`SELECT value FROM metadata WHERE recording = ? AND field = 'language' COLLATE NOCASE ORDER BY field`, with(id), &described)
	language := cmp.Or(stated, transcript.LanguageCode(described))
	if c.get(`SELECT 1 FROM corrections WHERE recording IN ('', (SELECT name FROM recordings WHERE id = ?)) AND NOT undone`, with(id), new(int)) {
		c.recorrect(c.ids(`SELECT id`+inOrder, id))
	}
	c.storeJoins(id)
	c.storeStems(id, language)
	c.exec(`UPDATE recordings SET settled = true, language = ? WHERE id = ?`, language, id)
}
