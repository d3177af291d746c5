package archive

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/lattent/lattent/internal/fileio/lines"
)

// Corrections are a list of their own, in the order in which they were made. An utterance that any of them touches is
// stored corrected, so that every reader sees that, and the table originals keeps it as the recogniser gave it.

// A Kind says what a correction changes.
type Kind string

// The kinds.
const (
	OfWords   Kind = "words"
	OfName    Kind = "name"
	OfSpeaker Kind = "speaker"
)

// A Correction holds at one place if it has a time or an utterance, else throughout its recording, else everywhere.
type Correction struct {
	ID        int64   `json:"id"`
	Made      string  `json:"made"`
	Kind      Kind    `json:"kind"`
	Recording string  `json:"recording,omitempty"`
	At        Seconds `json:"at,omitzero"`
	Utterance string  `json:"utterance,omitempty"`
	Position  int     `json:"position,omitempty"` // of the first word in the utterance
	// Heard is the words, the name or the speaker as they stand, and To what they become.
	Heard string `json:"heard"`
	To    string `json:"to,omitempty"`
	// Spelling and OfType narrow a name to some of its mentions.
	Spelling string `json:"spelling,omitempty"`
	OfType   string `json:"of_type,omitempty"`
	// Type is a name's new type. With words, it makes them a name.
	Type     string `json:"type,omitempty"`
	Wikidata string `json:"wikidata,omitempty"`
	// Remove deletes the words, hides the name, or takes the speaker's label off.
	Remove bool `json:"remove,omitempty"`
	// Places counts where it is in force. It is 0 if what it corrects is no longer there.
	Places int `json:"places"`

	channel   string
	undone    bool
	heardKeys []string
}

// NewCorrection returns one that has no time.
func NewCorrection(kind Kind) Correction { return Correction{Kind: kind, At: unknown} }

func (k *Correction) isPlaced() bool { return k.Utterance != "" || !k.At.IsZero() }

// String describes the correction in a line.
func (k Correction) String() string {
	what := string(k.Kind) + " " + lines.Quote(k.Heard)
	if k.Spelling != "" {
		what += " spelt " + lines.Quote(k.Spelling)
	}
	if k.Remove {
		what += " removed"
	} else if k.To != "" {
		what += " to " + lines.Quote(k.To)
	}
	if k.Type != "" {
		what += " as " + k.Type
	}
	return what + " " + k.place()
}

func (k *Correction) place() string {
	switch {
	case !k.At.IsZero():
		return fmt.Sprintf("at %g s in %s", k.At, lines.Quote(k.Recording))
	case k.Utterance != "":
		return "in " + lines.Quote(k.Utterance)
	case k.Recording != "":
		return "throughout " + lines.Quote(k.Recording)
	}
	return "everywhere"
}

// LongestCorrection is the limit on each text of a correction, in bytes.
const LongestCorrection = 2000

// check refuses a correction that cannot be meant, and puts single spaces between its words.
func (k *Correction) check() error {
	for _, text := range []*string{&k.Heard, &k.To, &k.Spelling, &k.OfType, &k.Type} {
		*text = strings.Join(strings.Fields(*text), " ")
		if len(*text) > LongestCorrection || !utf8.ValidString(*text) || strings.ContainsFunc(*text, unicode.IsControl) {
			return fmt.Errorf("%w: its texts must be UTF-8 without control codes, and at most %d bytes", ErrCorrection, LongestCorrection)
		}
	}
	k.heardKeys = keys(k.Heard)
	for _, rule := range []struct {
		isBroken bool
		cause    string
	}{
		{!slices.Contains([]Kind{OfWords, OfName, OfSpeaker}, k.Kind), "its kind must be words, name or speaker"},
		{k.isPlaced() && k.Recording == "", "a place needs its recording"},
		{k.At < 0 || k.At > 1e9 || k.Position < 0, "its time and position must lie within a recording"},
		{k.Kind != OfSpeaker && len(k.heardKeys) == 0, "it has no words to look for"},
		{k.Kind == OfSpeaker && k.Heard == "" && k.Recording == "", "it needs the speaker to change"},
		{k.Remove == (k.To != "" || k.Type != ""), "it needs either something to change to, or to remove"},
		{k.Kind == OfName && k.To != "" && nameKey(k.To) == "", "a name needs a letter or a digit"},
		{k.Kind != OfName && k.Spelling+k.OfType != "", "only a name can be narrowed by spelling or type"},
		{k.Kind == OfSpeaker && k.Type != "", "a speaker has no type"},
		{strings.Contains(k.Type, " "), "a type is one word"},
	} {
		if rule.isBroken {
			return fmt.Errorf("%w: %s", ErrCorrection, rule.cause)
		}
	}
	return nil
}

// corrections reads those that meet a condition, oldest first.
func (s *session) corrections(condition string, args ...any) (all []*Correction) {
	var k Correction
	for range s.rows(`SELECT id, made, kind, recording, utterance, position, channel, at, heard, spelling, of_type, wanted, type, wikidata, removes, undone
		FROM corrections WHERE `+condition+` ORDER BY made, id`, args, &k.ID, &k.Made, &k.Kind, &k.Recording, &k.Utterance, &k.Position, &k.channel, &k.At,
		&k.Heard, &k.Spelling, &k.OfType, &k.To, &k.Type, &k.Wikidata, &k.Remove, &k.undone) {
		k.heardKeys = keys(k.Heard)
		all = append(all, new(k))
	}
	return all
}

func (s *session) insertCorrection(k *Correction) {
	k.ID = s.exec(`INSERT INTO corrections VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`, k.Made, string(k.Kind), k.Recording, k.Utterance,
		k.Position, k.channel, k.At.orNull(), k.Heard, k.Spelling, k.OfType, k.To, k.Type, k.Wikidata, k.Remove, k.undone)
}

func (s *session) countPlaces(k *Correction) {
	s.get(`SELECT coalesce(sum(places), 0) FROM corrected WHERE correction = ?`, with(k.ID), &k.Places)
}

// Corrections lists those that are not undone, oldest first: all of them, or those that are for a recording or touch it.
func (a *Archive) Corrections(ctx context.Context, recording string) ([]Correction, error) {
	all := []Correction{}
	err := a.read(ctx, func(s *session) {
		for _, k := range s.corrections(`NOT undone AND (?1 IN ('', recording) OR id IN (SELECT correction FROM corrected WHERE utterance IN
			(SELECT id FROM utterances WHERE recording = (SELECT id FROM recordings WHERE name = ?1))))`, s.storedName("recording", recording)) {
			s.countPlaces(k)
			all = append(all, *k)
		}
	})
	return all, err
}

const timeLayout = "2006-01-02T15:04:05.000000Z"

// Correct makes a correction, and returns it as it is stored. One that would change nothing is refused.
func (w *Writer) Correct(k Correction) (Correction, error) {
	if err := k.check(); err != nil {
		return k, err
	}
	err := w.change(func(c *change) {
		var latest string
		c.get(`SELECT coalesce(max(made), '') FROM corrections`, nil, &latest)
		now := time.Now().UTC()
		if last, err := time.Parse(timeLayout, latest); err == nil && !now.After(last.Add(time.Microsecond)) {
			now = last.Add(time.Microsecond) // a clock that is behind must not put it before what it builds on
		}
		k.Made, k.Wikidata = now.Format(timeLayout), ""
		if k.Recording != "" {
			k.Recording = c.storedName("recording", k.Recording)
			c.lookUp("recording", k.Recording)
		}
		if k.isPlaced() {
			c.pinDown(&k)
		}
		if target := c.namesLike(k.To, k.Type); k.Kind == OfName && target != nil {
			c.adoptName(&k, target[0])
		}
		c.insertCorrection(&k)
		c.recorrect(c.utterancesFor(&k))
		c.countPlaces(&k)
		if k.Places == 0 {
			c.ok(fmt.Errorf("the %s %s %s: %w", k.Kind, lines.Quote(k.Heard), k.place(), ErrNotFound))
		}
	})
	return k, err
}

// adoptName gives a name that is merged into another the spelling, type and id of that one.
func (c *change) adoptName(k *Correction, target int64) {
	var n Name
	c.get(`SELECT text, type FROM names WHERE id = ?`, with(target), &n.Text, &n.Type)
	if nameKey(n.Text) == nameKey(k.To) && nameKey(k.To) != nameKey(k.Heard) {
		k.To, k.Type, k.Wikidata = n.Text, n.Type, c.wikidataOf(n)
	}
}

// Undo takes a correction back. Its row stays, so that a merge does not bring it again.
func (w *Writer) Undo(id int64) (undone Correction, err error) {
	err = w.change(func(c *change) {
		found := c.corrections(`id = ? AND NOT undone`, id)
		if found == nil {
			c.ok(fmt.Errorf("the correction %d is %w", id, ErrNotFound))
			return
		}
		undone = *found[0]
		c.undo(id)
	})
	return undone, err
}

func (c *change) undo(id int64) {
	c.exec(`UPDATE corrections SET undone = true WHERE id = ?`, id)
	c.recorrect(c.ids(`SELECT utterance FROM corrected WHERE correction = ?`, id))
}

// copyCorrections adds those of another archive, and undoes those that it has undone.
func (c *change) copyCorrections(all []*Correction, described map[string]*description) {
	for _, k := range all {
		if d := described[k.Recording]; d != nil && d.adoptedBy != "" { // the recording may have been given a prefix
			if k.Utterance != "" {
				k.Utterance = strings.TrimSuffix(d.adoptedBy, k.Recording) + k.Utterance
			}
			k.Recording = d.adoptedBy
		}
		var id int64
		if !c.get(`SELECT id FROM corrections WHERE recording = ? AND made = ? AND heard = ?`, with(k.Recording, k.Made, k.Heard), &id) {
			c.insertCorrection(k)
			c.recorrect(c.utterancesFor(k))
		} else if k.undone {
			c.undo(id)
		}
	}
}

// reportStranded warns of each correction whose words have gone.
func (w *Writer) reportStranded() error {
	return w.change(func(c *change) {
		for _, k := range c.corrections(`NOT undone AND id NOT IN (SELECT correction FROM corrected)`) {
			c.warnings = append(c.warnings, fmt.Sprintf("correction %d is kept but not applied, since what it corrects is no longer there: %s", k.ID, k))
		}
	})
}
