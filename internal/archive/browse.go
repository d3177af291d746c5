package archive

import (
	"cmp"
	"context"
	"fmt"

	"golang.org/x/text/unicode/norm"

	"github.com/lattent/lattent/internal/fileio/lines"
)

// Contents say what an archive holds, and so what can be filtered on.
type Contents struct {
	Recordings int      `json:"recordings"`
	Utterances int      `json:"utterances"`
	Types      []string `json:"types"`
	FirstDate  string   `json:"first_date,omitempty"`
	LastDate   string   `json:"last_date,omitempty"`
	Fields     []Field  `json:"fields"`
	BySound    bool     `json:"by_sound"` // it has a dictionary
	Speakers   Field    `json:"speakers"`
	// Revision changes whenever speech is added or corrected.
	Revision string `json:"revision"`
}

// A Field is a column of the metadata.
type Field struct {
	Name   string   `json:"name"`
	Values []string `json:"values"`
	More   bool     `json:"more"` // it has more values than these
}

// Contents gives at most some values of each field, in order.
func (a *Archive) Contents(ctx context.Context, mostValues int) (Contents, error) {
	c := Contents{Types: []string{}, Fields: []Field{}}
	err := a.read(ctx, func(s *session) {
		s.get(`SELECT count(*), coalesce(min(date), ''), coalesce(max(date), ''), (SELECT count(*) FROM utterances), EXISTS (SELECT 1 FROM dictionary) FROM recordings`,
			nil, &c.Recordings, &c.FirstDate, &c.LastDate, &c.Utterances, &c.BySound)
		s.get(`SELECT format('%d.%d', (SELECT max(id) FROM utterances), (SELECT count(*) + total(undone) FROM corrections))`, nil, &c.Revision)
		var name, value string
		c.Speakers = Field{"speaker", []string{}, false}
		for s.get(`SELECT speaker FROM utterances WHERE speaker > ? COLLATE NOCASE AND speaker <> '' ORDER BY speaker COLLATE NOCASE LIMIT 1`, with(name), &name) {
			if len(c.Speakers.Values) == mostValues {
				c.Speakers.More = true
				break
			}
			c.Speakers.Values = append(c.Speakers.Values, name)
		}
		for range s.rows(`SELECT DISTINCT type FROM names ORDER BY 1`, nil, &name) {
			c.Types = append(c.Types, name)
		}
		for range s.rows(`SELECT DISTINCT field FROM metadata ORDER BY 1`, nil, &name) {
			values := []string{}
			for range s.rows(`SELECT min(value) FROM metadata WHERE field = ? GROUP BY value COLLATE NOCASE ORDER BY value COLLATE NOCASE LIMIT ?`, with(name, mostValues+1), &value) {
				values = append(values, value)
			}
			c.Fields = append(c.Fields, Field{name, values[:min(len(values), mostValues)], len(values) > mostValues})
		}
	})
	return c, err
}

// A Recording is what its utterances have in common.
type Recording struct {
	ID         string            `json:"id"`
	Utterances int               `json:"utterances"`
	End        Seconds           `json:"end,omitzero"` // of the last utterance
	Language   string            `json:"language,omitempty"`
	Metadata   map[string]string `json:"metadata"`
}

// Recordings lists, in order of id, at most limit of those that pass a filter, after skipping some.
func (a *Archive) Recordings(ctx context.Context, f Filter, skip, limit int) ([]Recording, error) {
	all := []Recording{}
	err := a.read(ctx, func(s *session) {
		condition, args := f.recordings(s)
		var id int64
		for range s.rows(`SELECT id FROM recordings WHERE `+cmp.Or(condition, "true")+` ORDER BY name LIMIT ? OFFSET ?`, append(args, limit, skip), &id) {
			all = append(all, s.recording(id))
		}
	})
	return all, err
}

func (s *session) recording(id int64) Recording {
	r := Recording{Metadata: s.metadataOf(id)}
	s.get(`SELECT name, language, (SELECT count(*) FROM utterances WHERE recording = r.id),
		(SELECT end FROM utterances WHERE recording = r.id ORDER BY start DESC, name DESC LIMIT 1) FROM recordings r WHERE id = ?`,
		with(id), &r.ID, &r.Language, &r.Utterances, &r.End)
	return r
}

func (s *session) metadataOf(recording int64) map[string]string {
	var field, value string
	metadata := map[string]string{}
	for range s.rows(`SELECT field, value FROM metadata WHERE recording = ?`, with(recording), &field, &value) {
		metadata[field] = value
	}
	return metadata
}

// storedName returns the id of a recording or an utterance in the Unicode form that the archive has. A name that is
// copied from a Mac's file has its accents apart.
func (s *session) storedName(kind, name string) string {
	if composed, apart := norm.NFC.String(name), norm.NFD.String(name); composed != apart {
		s.get(`SELECT name FROM `+kind+`s WHERE name IN (?1, ?2, ?3) ORDER BY name <> ?1`, with(name, composed, apart), &name)
	}
	return name
}

// lookUp returns the row of a recording or an utterance.
func (s *session) lookUp(kind, name string) (id int64) {
	if !s.get(`SELECT id FROM `+kind+`s WHERE name = ?`, with(s.storedName(kind, name)), &id) {
		s.ok(fmt.Errorf("the %s %s is %w", kind, lines.Quote(name), ErrNotFound))
	}
	return id
}

// A Transcript is a page of a recording's utterances.
type Transcript struct {
	Recording  Recording   `json:"recording"`
	Skipped    int         `json:"skipped"` // the utterances before this page
	Utterances []Utterance `json:"utterances"`
}

// An Utterance is the best transcript of one lattice.
type Utterance struct {
	ID       string   `json:"id"`
	Channel  string   `json:"channel,omitempty"`
	Speaker  string   `json:"speaker,omitempty"`
	Start    Seconds  `json:"start,omitzero"`
	End      Seconds  `json:"end,omitzero"`
	Words    []Word   `json:"words"`
	Entities []Entity `json:"entities"`
}

// An Entity is the words from First to Last.
type Entity struct {
	Type       string  `json:"type"`
	Text       string  `json:"text"`
	First      int     `json:"first"`
	Last       int     `json:"last"`
	Confidence float64 `json:"confidence"`
	Name       string  `json:"name,omitempty"`
	Wikidata   string  `json:"wikidata,omitempty"`
}

// A Page is at most Limit utterances: those after Skip, or else the multiple of Limit that holds the utterance Holding.
type Page struct {
	Skip, Limit int
	Holding     string
	// At, if it is set, stands for the last utterance that begins by that time.
	At *float64
	// Uncorrected asks for the recogniser's own words.
	Uncorrected bool
}

// inOrder puts utterances that have no times in the order of the numbers that end their ids.
const inOrder = ` FROM utterances WHERE recording = ? ORDER BY start, length(name), name`

// Transcript returns a page of a recording, in order of time.
func (a *Archive) Transcript(ctx context.Context, recording string, page Page) (Transcript, error) {
	t, limit := Transcript{Skipped: max(page.Skip, 0), Utterances: []Utterance{}}, cmp.Or(max(page.Limit, 0), DefaultLimit)
	err := a.read(ctx, func(s *session) {
		var utterance int64
		id, before := s.lookUp("recording", recording), 0
		t.Recording = s.recording(id)
		if page.Holding != "" {
			wanted := s.lookUp("utterance", page.Holding)
			for range s.rows(`SELECT id`+inOrder, with(id), &utterance) {
				if utterance == wanted {
					t.Skipped = before - before%limit
					break
				}
				before++
			}
		}
		if page.At != nil {
			s.get(`SELECT max(count(*) - 1, 0) FROM utterances WHERE recording = ? AND start <= ?`, with(id, *page.At), &before)
			t.Skipped = before - before%limit
		}
		for range s.rows(`SELECT id`+inOrder+` LIMIT ? OFFSET ?`, with(id, limit, t.Skipped), &utterance) {
			t.Utterances = append(t.Utterances, s.utterance(utterance, page.Uncorrected))
		}
	})
	return t, err
}

func (s *session) utterance(id int64, uncorrected bool) Utterance {
	e := s.current(id)
	if uncorrected {
		e = s.original(id)
	}
	words, err := e.words()
	s.ok(err)
	u := Utterance{e.ID, e.channel, e.speaker, e.start, e.end, words, []Entity{}}
	for _, m := range withoutDropped(e.mentions) {
		u.Entities = append(u.Entities, Entity{m.entityType, m.text, m.first, m.last, float64(m.permille) / 1000, m.name, m.wikidata})
	}
	return u
}
