package archive

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/fileio/lines"
)

// A NamePage is all that the archive knows of a name.
type NamePage struct {
	Name
	Spellings  []Spelling `json:"spellings"`
	Dates      []Day      `json:"dates"`
	Recordings []NamedIn  `json:"recordings"` // those with most mentions
	// RecordingCount counts all that mention it.
	RecordingCount int    `json:"recording_count"`
	Together       []Name `json:"together"`
}

// A Spelling is the words of some mentions.
type Spelling struct {
	Text     string `json:"text"`
	Mentions int    `json:"mentions"`
}

// A NamedIn is a recording that mentions a name.
type NamedIn struct {
	Recording
	Mentions int `json:"mentions"`
}

// spellingOf gives a mention's words without the marks around them, or a possessive.
func spellingOf(text string) string {
	_, core, _ := splitPunctuation(text)
	if core == "" {
		return text
	}
	return strings.TrimSuffix(strings.TrimSuffix(core, "'s"), "’s")
}

// NamePage describes a name within a filter. Its lists of recordings and of other names have at most limit rows.
func (a *Archive) NamePage(ctx context.Context, name string, f Filter, limit int) (NamePage, error) {
	p := NamePage{Spellings: []Spelling{}, Recordings: []NamedIn{}}
	err := a.read(ctx, func(s *session) {
		ids := s.namesLike(name, f.Type)
		if ids == nil {
			s.ok(fmt.Errorf("the name %s is %w", lines.Quote(name), ErrNotFound))
			return
		}
		s.get(`SELECT text, type FROM names WHERE id = ?`, with(ids[0]), &p.Text, &p.Type)
		p.Wikidata = s.wikidataOf(p.Name)
		condition, args := f.onMentions(s)
		args = append(with(asArray(ids)), args...)
		from := ` FROM mentions m JOIN names n ON n.id = m.name JOIN utterances u ON u.id = m.utterance JOIN recordings r ON r.id = u.recording
			WHERE m.name IN (SELECT value FROM json_each(?)) AND ` + condition
		p.Spellings = s.spellings(from, args)
		var id int64
		var day Day
		days := timeline{}
		for range s.rows(`SELECT r.id, coalesce(date, ''), count(*), sum(permille) / 1000.0`+from+` GROUP BY r.id ORDER BY 3 DESC, r.name`, args,
			&id, &day.Date, &day.Hits, &day.Expected) {
			days.add(day)
			p.Mentions, p.RecordingCount = p.Mentions+day.Hits, p.RecordingCount+1
			if len(p.Recordings) < limit {
				p.Recordings = append(p.Recordings, NamedIn{s.recording(id), day.Hits})
			}
		}
		p.Dates, f.Type = days.inOrder(), ""
		p.Together = s.together(with(nameKey(p.Text)), f, limit)
	})
	return p, err
}

// spellings sums those that differ only in case, accents or punctuation under the commonest.
func (s *session) spellings(from string, args []any) []Spelling {
	all, places := []Spelling{}, map[string]int{}
	var next Spelling
	for range s.rows(`SELECT coalesce(m.text, n.text), count(*)`+from+` GROUP BY 1 ORDER BY 2 DESC, 1`, args, &next.Text, &next.Mentions) {
		text := spellingOf(next.Text)
		at, known := places[nameKey(text)]
		if !known {
			at, all = len(all), append(all, Spelling{Text: text})
			places[nameKey(text)] = at
		}
		all[at].Mentions += next.Mentions
	}
	slices.SortStableFunc(all, func(a, b Spelling) int { return cmp.Compare(b.Mentions, a.Mentions) })
	return all
}
