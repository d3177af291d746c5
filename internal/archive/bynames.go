package archive

import (
	"math"
	"slices"
)

// aliasWeight ranks a name's other spellings after the one that was asked for.
const aliasWeight = 0.4

// namesLike returns the rows of a name, of a type or of any. A name that was merged into another stands for that one.
func (s *session) namesLike(name, entityType string) []int64 {
	const rows = `SELECT id FROM names WHERE key = ? AND (?2 = '' OR type = ?2 COLLATE NOCASE) ORDER BY mentions DESC, text, type`
	if ids := s.ids(rows, nameKey(name), entityType); ids != nil {
		return ids
	}
	var heard, to string
	for range s.rows(`SELECT heard, wanted FROM corrections WHERE recording = '' AND kind = ? AND wanted <> '' AND NOT undone ORDER BY made`, with(string(OfName)), &heard, &to) {
		if nameKey(heard) == nameKey(name) {
			name = to
		}
	}
	return s.ids(rows, nameKey(name), entityType)
}

// findAliases notes the mentions of the query's name that are in other words.
func (f *finder) findAliases() {
	if f.isSettled(levelOf(aliasWeight), -1) {
		return
	}
	for _, name := range f.namesLike(f.Text, "") {
		for text := ""; f.get(`SELECT text FROM mentions WHERE name = ? AND text > ? ORDER BY text LIMIT 1`, with(name, text), &text); {
			if slices.ContainsFunc(f.phrases, func(p phrase) bool { return p.isIn(keys(text)) }) {
				continue
			}
			var place int64
			var m mention
			for range f.rows(`SELECT place, first, last, permille FROM mentions m JOIN utterances u ON u.id = utterance WHERE m.name = ? AND m.text = ?`,
				with(name, text), &place, &m.first, &m.last, &m.permille) {
				if _, ok := f.load(place); ok {
					start, end := f.graph.span(m.first, m.last-m.first+1)
					f.indirect[place] = append(f.indirect[place], match{start: start, end: end, level: levelOf(aliasWeight * float64(m.permille) / 1000), byAlias: true})
				}
			}
		}
	}
}

// findMentions ranks the mentions of a name by their confidence. Until the best are known, positions count words.
func (f *finder) findMentions() {
	f.worst = math.MaxUint8
	condition, args := f.onMentions(f.session)
	var r ranked
	var permille int
	for range f.rows(`SELECT u.id, recording, place, u.name, first, last, permille FROM mentions m JOIN names n ON n.id = m.name JOIN utterances u ON u.id = m.utterance
		WHERE m.name IN (SELECT value FROM json_each(?)) AND u.id <= ? AND `+condition, append(with(asArray(f.namesLike(f.Text, f.Type)), f.AsOf), args...),
		&r.id, &r.recording, &r.place, &r.name, &r.start, &r.end, &permille) {
		r.level, r.bucket, r.byAlias = levelOf(float64(permille)/1000), r.place>>placeBits, true
		f.keep(r)
	}
}
