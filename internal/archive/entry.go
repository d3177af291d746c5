package archive

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"math"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/lattice"
)

// Seconds are a time in a recording, or NaN if it is unknown. JSON leaves that out under omitzero.
type Seconds float64

// IsZero reports whether the time is unknown.
func (s Seconds) IsZero() bool { return math.IsNaN(float64(s)) }

// Scan reads NULL as unknown.
func (s *Seconds) Scan(value any) error {
	*s = unknown
	if seconds, ok := value.(float64); ok && !math.IsInf(seconds, 0) {
		*s = Seconds(seconds)
	}
	return nil
}

func (s Seconds) orNull() any {
	if s.IsZero() {
		return nil
	}
	return float64(s)
}

func (s Seconds) equals(other Seconds) bool { return s == other || s.IsZero() && other.IsZero() }

var unknown = Seconds(math.NaN())

// after adds hundredths of a second to a time, and rounds to thousandths.
func after(origin, hundredths float64) Seconds {
	return Seconds(math.Round(1000*origin+10*hundredths) / 1000)
}

// An Entry is an utterance as it is stored.
type Entry struct {
	ID, Recording string
	// Origin is the time in the recording from which the utterance's own times count.
	Origin           float64
	start, end       Seconds
	channel, speaker string
	fingerprint      int64
	file             int64
	lattice          string
	text, times      string
	marks            string // a character for each word: markBase plus its marks. It is empty if none has any.
	spellings        string // of the lattice's other words, where their keys lack capitals or accents
	language         string
	recognised       bool // as in engine.Utterance
	mentions         []mention

	// These are not stored.
	content          int64 // a hash of the input alone
	placed, unlisted bool  // by segments
	line             string
	stats            engine.Stats
}

// place moves an entry to its segment.
func (e *Entry) place(at Segment) {
	if at.Recording == "" {
		return
	}
	e.start, e.end = after(float64(e.start), 100*(at.Start-e.Origin)), after(float64(e.end), 100*(at.Start-e.Origin))
	e.Recording, e.Origin, e.placed = at.Recording, at.Start, true
	if at.End > at.Start {
		e.start, e.end = Seconds(at.Start), Seconds(at.End)
	}
}

const markBase = '@'

type mention struct {
	entityType, text      string
	first, last, permille int
	name, wikidata        string // empty if it has none
	// tagged is the tagger's own type, or empty if it missed the mention. It is nil if the model has no linking.
	tagged *string
	// isDropped says that it is kept only for when its recording is reconciled again.
	isDropped bool
}

func (m mention) listedAs() string { return cmp.Or(m.name, m.text) }

// equals pays no heed to the tagger's own type.
func (m mention) equals(other mention) bool {
	m.tagged, other.tagged = nil, nil
	return m == other
}

// NewEntry makes the entry of an utterance that was decoded with KeepSearch.
func NewEntry(u *engine.Hypothesis, at Segment) *Entry {
	e := &Entry{ID: u.ID, Recording: cmp.Or(u.Recording, u.ID), channel: u.Channel, speaker: u.Speaker, language: u.Language}
	e.recognised = u.Recognised
	g := newGraph(u)
	e.lattice, e.spellings = string(g.encode()), g.spellingsAmong(u.Search.Lattice.Words)
	words := make([]Word, len(u.Words))
	for i, word := range u.Words {
		words[i] = Word{Text: word.Text, Start: Seconds(word.Start), End: Seconds(word.End), Confidence: word.Confidence}
		words[i].setMarks(word.Marks &^ correctedMark)
	}
	e.setWords(words)
	e.start, e.end = timesOf(u.Search.Lattice)
	e.place(at)
	for _, entity := range u.Entities {
		if u.Words[entity.First].Marks&lattice.Looped != 0 { // or it would top the list of names
			continue
		}
		e.mentions = append(e.mentions, mention{
			entityType: entity.Type, text: entity.Text, first: entity.First, last: entity.Last, permille: permilleOf(entity.Confidence),
		})
	}
	return e
}

func permilleOf(confidence float64) int { return int(math.Round(1000 * confidence)) }

func timesOf(l *lattice.Lattice) (start, end Seconds) {
	if l.Times == nil {
		return unknown, unknown
	}
	return after(0, 100*l.Times[0]), after(0, 100*l.Times[l.End()])
}

// entry reads an utterance without its mentions.
func (s *session) entry(id int64) *Entry {
	e := new(Entry)
	if !s.get(`SELECT u.name, r.name, origin, start, end, channel, speaker, fingerprint, file, lattice, text, times, marks, u.language, recognised, spellings
		FROM utterances u JOIN recordings r ON r.id = u.recording WHERE u.id = ?`, with(id),
		&e.ID, &e.Recording, &e.Origin, &e.start, &e.end, &e.channel, &e.speaker, &e.fingerprint, &e.file, &e.lattice, &e.text, &e.times, &e.marks,
		&e.language, &e.recognised, &e.spellings) {
		s.ok(errDamaged)
	}
	return e
}

func (s *session) mentions(utterance int64) (all []mention) {
	var m mention
	for range s.rows(`SELECT type, coalesce(m.text, n.text), first, last, permille, iif(m.text IS NULL, '', n.text), coalesce(wikidata, ''), tagged, false
		FROM mentions m JOIN names n ON n.id = m.name WHERE utterance = ?1
		UNION ALL SELECT type, text, first, last, permille, '', '', type, true FROM doubtful WHERE utterance = ?1 ORDER BY first`,
		with(utterance), &m.entityType, &m.text, &m.first, &m.last, &m.permille, &m.name, &m.wikidata, &m.tagged, &m.isDropped) {
		all = append(all, m)
	}
	return all
}

// hash is the same in every version and on every machine.
func hash[T string | []byte](data T) uint64 {
	sum := sha256.Sum256([]byte(data))
	return binary.BigEndian.Uint64(sum[:])
}
