package archive

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/fileio/lines"
)

const (
	// reach is how far, in seconds, the time that a user gives may lie from the words.
	reach = 2.0
	// drift is how far they may move in a later index. It is too little to reach the same words said again.
	drift = 0.15
)

// A span is the words of an utterance from first to last.
type span struct{ first, last int }

// spansOf returns where a correction would apply in a draft, if it had no place.
func (d *draft) spansOf(k *Correction) (spans []span) {
	switch k.Kind {
	case OfSpeaker:
		if strings.EqualFold(d.speaker, k.Heard) {
			spans = append(spans, span{0, len(d.words) - 1})
		}
	case OfName:
		for _, m := range d.mentions {
			if k.covers(m) {
				spans = append(spans, span{m.first, m.last})
			}
		}
	default:
		for first := 0; first < len(d.words); first++ {
			if last, ok := d.match(first, k.heardKeys); ok {
				spans, first = append(spans, span{first, last}), last
			}
		}
	}
	return spans
}

func (k *Correction) covers(m mention) bool {
	return !m.isDropped && nameKey(m.listedAs()) == nameKey(k.Heard) && (k.OfType == "" || strings.EqualFold(k.OfType, m.entityType)) &&
		(k.Spelling == "" || nameKey(spellingOf(m.text)) == nameKey(spellingOf(k.Spelling)))
}

// match reports whether whole words from first on have some keys. The last may have a possessive.
func (d *draft) match(first int, rest []string) (last int, ok bool) {
	for last = first; last < len(d.words) && len(d.words[first].keys) > 0; last++ {
		for i, key := range d.words[last].keys {
			if i == len(rest) || key != rest[i] && (i != len(rest)-1 || key != rest[i]+"'s") {
				return 0, false
			}
		}
		rest = rest[len(d.words[last].keys):]
		if len(rest) == 0 {
			return last, true
		}
	}
	return 0, false
}

// timesOf returns those of a span's own words, which are NaN if they have none. A speaker's are the utterance's.
func (d *draft) timesOf(k *Correction, s span) (start, end float64) {
	if s.last < s.first || k.Kind == OfSpeaker && (d.words[s.first].Start.IsZero() || d.words[s.last].End.IsZero()) {
		return float64(d.start), float64(d.end)
	}
	return float64(d.words[s.first].Start), float64(d.words[s.last].End)
}

// distance is how far a time lies outside two others, plus a little that prefers the nearest start. It is infinite
// if any is unknown.
func distance(at, start, end float64) float64 {
	if math.IsNaN(at + start + end) {
		return math.Inf(1)
	}
	return max(start-at, at-end, 0) + math.Abs(at-start)/1e6
}

// placesOf returns where a stored correction applies in a draft.
func (d *draft) placesOf(k *Correction) []span {
	if !k.isPlaced() {
		return d.spansOf(k)
	}
	away := func(s span) float64 {
		start, end := d.timesOf(k, s)
		return distance(float64(k.At), start, end)
	}
	if k.At.IsZero() && k.Utterance != d.ID || !k.At.IsZero() && (k.channel != d.channel || float64(k.At) < d.from-drift || float64(k.At) > d.to+drift) {
		return nil
	}
	spans := slices.DeleteFunc(d.spansOf(k), func(s span) bool {
		return k.At.IsZero() && s.first != k.Position || !k.At.IsZero() && away(s) > drift
	})
	if len(spans) > 1 {
		return []span{slices.MinFunc(spans, func(a, b span) int { return int(math.Copysign(1, away(a)-away(b))) })}
	}
	return spans
}

// pinDown moves a new correction from the place that its user gave to that of the words themselves.
func (c *change) pinDown(k *Correction) {
	given, nearest, there := *k, reach+1e-3, ""
	for _, id := range c.utterancesFor(k) {
		d := c.draftOf(c.current(id))
		if c.err != nil || given.Utterance != "" && given.Utterance != d.ID {
			continue
		}
		sought := given
		if given.Kind == OfSpeaker && given.Heard == "" {
			sought.Heard = d.speaker
		}
		for _, s := range d.spansOf(&sought) {
			start, end := d.timesOf(k, s)
			away := distance(float64(given.At), start, end)
			switch {
			case given.Utterance != "" && (given.Kind == OfSpeaker || s.first == given.Position):
				away = 0
			case math.IsNaN(start+end) && given.Utterance == "":
				away = distance(float64(given.At), float64(d.start), float64(d.end))
			}
			if away < nearest {
				nearest, k.Heard, k.Utterance, k.Position, k.channel = away, sought.Heard, d.ID, s.first, d.channel
				k.At = after((start+end)/2, 0)
			}
		}
		there += " " + d.textAround(float64(given.At))
	}
	if nearest > reach {
		err := fmt.Errorf("the %s %s %s: %w", given.Kind, lines.Quote(given.Heard), given.place(), ErrNotFound)
		if there = strings.TrimSpace(there); there != "" && given.Kind != OfSpeaker {
			err = fmt.Errorf("%w; there it has %q", err, there)
		}
		c.ok(err)
	}
}

func (d *draft) textAround(at float64) string {
	var words []Word
	for _, word := range d.words {
		if distance(at, float64(word.Start), float64(word.End)) <= reach {
			words = append(words, word.Word)
		}
	}
	return Join(words)
}

// utterancesFor returns those in which a correction may apply.
func (c *change) utterancesFor(k *Correction) []int64 {
	const inRecording = `SELECT id FROM utterances WHERE recording = (SELECT id FROM recordings WHERE name = ?1)`
	switch {
	case k.undone:
		return nil
	case k.isPlaced():
		return c.ids(inRecording+` AND (name = ?2 OR start <= ?3 + ?4 AND end >= ?3 - ?4) ORDER BY name <> ?2, start, name`, k.Recording, k.Utterance, k.At.orNull(), reach)
	case k.Recording != "":
		return c.ids(inRecording, k.Recording)
	case k.Kind == OfSpeaker:
		return c.ids(`SELECT id FROM utterances WHERE speaker = ? COLLATE NOCASE AND speaker <> '' UNION SELECT utterance FROM originals`, k.Heard)
	case k.Kind == OfName:
		return c.ids(`SELECT utterance FROM mentions WHERE name IN (SELECT id FROM names WHERE key = ?) UNION SELECT utterance FROM originals`, nameKey(k.Heard))
	}
	p := phraseOf(k.heardKeys[:min(len(k.heardKeys), mostWords)], 1)
	last := p.words[len(p.words)-1][0]
	p.words[len(p.words)-1] = []string{last, last + "'s"}
	var all []string
	for _, word := range p.words {
		all = append(all, phraseQuery([][]string{word}, 0, len(bandEnds)-1))
	}
	// An earlier correction may have changed the words, or have given them in this transaction.
	return c.ids(`SELECT id FROM utterances WHERE place IN (SELECT rowid FROM terms WHERE terms MATCH ?) UNION SELECT utterance FROM originals`, strings.Join(all, " AND "))
}
