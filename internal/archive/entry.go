package archive

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/lattent/lattent/decoder/pipeline"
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
	mentions         []mention
}

type mention struct {
	entityType, text      string
	first, last, permille int
}

// NewEntry makes the entry of an utterance that was decoded with KeepSearch.
func NewEntry(u *pipeline.Utterance, at Segment) *Entry {
	e := &Entry{ID: u.ID, Recording: cmp.Or(at.Recording, u.Recording, u.ID), Origin: at.Start, channel: u.Channel, speaker: u.Speaker}
	e.lattice, e.start, e.end = string(distil(u).encode()), unknown, unknown
	words, times := make([]string, len(u.Words)), []byte{'['}
	for i, word := range u.Words {
		start, end := math.Round(100*word.Start), math.Round(100*word.End)
		words[i] = cmp.Or(strings.Map(withoutSpace, word.Text), "_")
		for _, number := range [...]float64{start, end - start, math.Round(100 * word.Confidence)} {
			if math.Abs(number) < 1e15 {
				times = append(strconv.AppendInt(times, int64(number), 10), ',')
			} else {
				times = append(times, "null,"...)
			}
		}
	}
	e.text, e.times = strings.Join(words, " "), strings.TrimSuffix(string(times), ",")+"]"
	if l := u.Search.Lattice; l.Times != nil {
		e.start, e.end = after(at.Start, 100*l.Times[0]), after(at.Start, 100*l.Times[l.End()])
	}
	if at.End > at.Start {
		e.start, e.end = Seconds(at.Start), Seconds(at.End)
	}
	for _, entity := range u.Entities {
		e.mentions = append(e.mentions, mention{entity.Type, entity.Text, entity.First, entity.Last, int(math.Round(1000 * entity.Confidence))})
	}
	return e
}

// withoutSpace keeps a word one field of the text, and keeps control codes from a terminal.
func withoutSpace(r rune) rune {
	if unicode.IsSpace(r) || unicode.IsControl(r) {
		return '_'
	}
	return r
}

// A Word is one word of a transcript.
type Word struct {
	Text       string  `json:"word"`
	Start      Seconds `json:"start,omitzero"`
	End        Seconds `json:"end,omitzero"`
	Confidence float64 `json:"confidence"`
}

// words reads back the transcript.
func (e *Entry) words() ([]Word, error) {
	if e.text == "" {
		return []Word{}, nil
	}
	texts, numbers := strings.Split(e.text, " "), strings.Split(strings.Trim(e.times, "[]"), ",")
	if len(numbers) != 3*len(texts) {
		return nil, errDamaged
	}
	number := func(i int) float64 {
		if n, err := strconv.ParseInt(numbers[i], 10, 64); err == nil {
			return float64(n)
		}
		return math.NaN()
	}
	words := make([]Word, len(texts))
	for i, text := range texts {
		start, confidence := number(3*i), number(3*i+2)/100
		if math.IsNaN(confidence) {
			return nil, errDamaged
		}
		words[i] = Word{text, after(e.Origin, start), after(e.Origin, start+number(3*i+1)), confidence}
	}
	return words, nil
}

// entry reads an utterance without its mentions.
func (s *session) entry(id int64) *Entry {
	e := new(Entry)
	if !s.get(`SELECT u.name, r.name, origin, start, end, channel, speaker, fingerprint, file, lattice, text, times
		FROM utterances u JOIN recordings r ON r.id = u.recording WHERE u.id = ?`, with(id),
		&e.ID, &e.Recording, &e.Origin, &e.start, &e.end, &e.channel, &e.speaker, &e.fingerprint, &e.file, &e.lattice, &e.text, &e.times) {
		s.ok(errDamaged)
	}
	return e
}

func (s *session) mentions(utterance int64) (all []mention) {
	var m mention
	for range s.rows(`SELECT type, text, first, last, permille FROM mentions m JOIN names n ON n.id = m.name WHERE utterance = ? ORDER BY first`,
		with(utterance), &m.entityType, &m.text, &m.first, &m.last, &m.permille) {
		all = append(all, m)
	}
	return all
}

// hash is the same in every version and on every machine.
func hash[T string | []byte](data T) uint64 {
	sum := sha256.Sum256([]byte(data))
	return binary.BigEndian.Uint64(sum[:])
}
