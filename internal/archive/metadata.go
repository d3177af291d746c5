package archive

import (
	"maps"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/archive/catalogue"
)

// Describe gives the recordings their rows of a catalogue. A row sets or clears the fields that it has columns for,
// and leaves the others unless the writer is to Replace. It also counts the recordings that are left with none.
func (w *Writer) Describe(c *catalogue.Catalogue) (matching *catalogue.Matching, undescribed int, err error) {
	err = w.write(func(s *session) {
		var ids []int64
		var all []catalogue.Recording
		var id int64
		var next catalogue.Recording
		for range s.rows(`SELECT id, name, coalesce((SELECT path FROM sources WHERE id = (SELECT source FROM utterances WHERE recording = r.id LIMIT 1)), '')
			FROM recordings r ORDER BY name`, nil, &id, &next.ID, &next.Path) {
			ids, all = append(ids, id), append(all, next)
		}
		var err error
		if matching, err = c.Match(all); !s.ok(err) {
			return
		}
		for i, fields := range matching.Fields {
			if fields != nil && w.Replace {
				s.exec(`DELETE FROM metadata WHERE recording = ?`, ids[i])
			}
			if fields != nil {
				s.describe(ids[i], fields)
			}
		}
		s.get(`SELECT count(*) FROM recordings WHERE id NOT IN (SELECT recording FROM metadata)`, nil, &undescribed)
	})
	return matching, undescribed, err
}

func (s *session) describe(recording int64, fields map[string]string) {
	for _, field := range slices.Sorted(maps.Keys(fields)) {
		if strings.EqualFold(field, "language") {
			s.exec(`UPDATE recordings SET settled = false WHERE id = ?`, recording)
		}
		if fields[field] == "" {
			s.exec(`DELETE FROM metadata WHERE recording = ? AND field = ?`, recording, field)
		} else {
			s.exec(`INSERT OR REPLACE INTO metadata VALUES (?, ?, ?)`, recording, field, fields[field])
		}
	}
	s.exec(`UPDATE recordings SET date = (SELECT value FROM metadata WHERE recording = ?1 AND field = 'date') WHERE id = ?1`, recording)
}
