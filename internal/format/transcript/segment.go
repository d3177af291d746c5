// Package transcript turns what recognisers and captioners write into thin lattices, one for each utterance.
//
// A reader gives [Segment]s to a [Recording]. Their text stays the producer's, letter for letter, and the tokens only
// lend it their times and confidences.
package transcript

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/lattent/lattent/internal/fileio/charset"
	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/lattice"
)

// Unknown is a time or a confidence that the file does not give.
var Unknown = math.NaN()

// A Segment is a cue, a phrase or a result.
type Segment struct {
	Line int
	// Text is made from the tokens if it is empty.
	Text             string
	Tokens           []Token
	Start, End       float64
	Confidence       float64 // stands in for that of a word which has none
	Speaker, Channel string
	// Others are further texts for the whole segment.
	Others []Other
	// NewTurn starts an utterance, though the speaker's name may be the same.
	NewTurn bool
	// Silent says that the recogniser itself doubts that anything was said.
	Silent bool
}

// NewSegment returns one with no times and no confidence.
func NewSegment(line int, text string) Segment {
	return Segment{Line: line, Text: text, Start: Unknown, End: Unknown, Confidence: Unknown}
}

// A Token is a word, a piece of one, or a mark of punctuation.
type Token struct {
	Text                   string
	Start, End, Confidence float64
	Speaker                string
	Others                 []Other
}

// An Other is a text that the recogniser ranks lower.
type Other struct {
	Text        string
	Probability float64
}

// A Producer describes a source of transcripts, for the table of formats.
type Producer struct{ Title, Keeps, Loses string }

// A Recording gathers segments, and gives them out as utterances.
type Recording struct {
	ID, Language string
	Captioned    bool         // round brackets hold sounds
	Typed        bool         // by people, so that what repeats is no recogniser's loop
	Warn         func(string) // or nil

	name       string
	tracks     []*track
	aligner    aligner
	words      int // that are held
	utterances int // that have been given out
}

// A track is the words of one channel.
type track struct {
	channel string
	words   []Word
	places  []place // of each word
}

// A place is what a word has from its segment.
type place struct {
	line                 int
	speaker              string
	newTurn, endsSegment bool
	silent               bool
	rivals               []Rival
}

// NewRecording is for the speech of a file, and takes its name for the id.
func NewRecording(name string, warn func(string)) *Recording {
	return &Recording{ID: input.Stem(name), name: name, Warn: warn}
}

func (r *Recording) warn(line int, format string, args ...any) {
	if r.Warn != nil {
		r.Warn(fmt.Sprintf("%s:%d: %s", r.name, line, fmt.Sprintf(format, args...)))
	}
}

// Add takes the next segment, and reports whether it has any words. It keeps none of its slices.
func (r *Recording) Add(s *Segment) bool {
	text := s.Text
	if strings.TrimSpace(text) == "" {
		text = JoinTokens(s.Tokens)
	}
	if !utf8.ValidString(text) {
		r.warn(s.Line, "the segment has bytes that are not UTF-8, which are left out")
		text = strings.ToValidUTF8(text, "")
	}
	if strings.TrimSpace(text) == "" {
		return false
	}
	t := r.track(s.Channel)
	first := len(t.words)
	r.aligner.split(t, charset.ComposeString(text), s)
	words, places := t.words[first:], t.places[first:]
	r.words += len(words)
	places[0].newTurn, places[len(places)-1].endsSegment = s.NewTurn, true
	takeFromSegment(words, s)
	markSounds(words, r.Captioned)
	addRivals(words, places, s.Others)
	return true
}

func (r *Recording) track(channel string) *track {
	at := slices.IndexFunc(r.tracks, func(t *track) bool { return t.channel == channel })
	const mostChannels = 1000 // any further ones share the last
	if at < 0 && len(r.tracks) < mostChannels {
		r.tracks = append(r.tracks, &track{channel: channel})
	}
	if at < 0 {
		at = len(r.tracks) - 1
	}
	return r.tracks[at]
}

// takeFromSegment gives the words what they lack and the segment has.
func takeFromSegment(words []Word, s *Segment) {
	for i := range words {
		w := &words[i]
		if len(words) > 1 && (math.IsNaN(w.Start) || math.IsNaN(w.End)) {
			w.Marks |= lattice.TimeEstimated
		}
		if math.IsNaN(w.Confidence) {
			w.Confidence, w.Marks = s.Confidence, w.Marks|lattice.ConfidenceEstimated
		}
	}
	if first := &words[0]; math.IsNaN(first.Start) {
		first.Start = s.Start
	}
	if last := &words[len(words)-1]; math.IsNaN(last.End) {
		last.End = s.End
	}
}

// IsFull reports whether the recording holds so many words that it should be flushed.
func (r *Recording) IsFull() bool { return r.words > MaxBuffered }

// IsEmpty reports whether it has had no words at all.
func (r *Recording) IsEmpty() bool { return r.words == 0 && r.utterances == 0 }

// Flush moves the words so far to a queue. If the recording ends there and never had any, that is a result too.
func (r *Recording) Flush(q *Queue, ends bool) {
	var turns []Turn
	for _, t := range r.tracks {
		estimateTimes(t.words)
		if !r.Typed {
			r.markLoops(t)
		}
		turns = r.appendTurns(turns, t)
	}
	if ends && r.IsEmpty() {
		turns = append(turns, Turn{Header: lattice.Header{ID: r.ID, Recording: r.ID, Source: r.name + ":1"}})
	}
	if ends && r.utterances == 0 {
		before := q.Len()
		q.Add(r.name, turns)
		r.utterances = q.Len() - before
	} else {
		r.utterances = q.AddPart(r.name, turns, r.utterances)
	}
	r.tracks, r.words = nil, 0
}

func (r *Recording) appendTurns(turns []Turn, t *track) []Turn {
	slots, alone := make([]Slot, len(t.words)), make([][]Word, len(t.words))
	first := 0
	for i, p := range t.places {
		alone[i] = t.words[i : i+1]
		slots[i] = Slot{Line: p.line, Alternatives: alone[i : i+1], EndsSegment: p.endsSegment, Rivals: p.rivals}
		if i+1 == len(slots) || t.places[i+1].newTurn || t.places[i+1].speaker != p.speaker {
			id := validLabel(r.ID)
			header := lattice.Header{ID: id, Recording: id, Channel: validLabel(t.channel), Speaker: validLabel(p.speaker), Language: LanguageCode(r.Language), Written: true}
			turns, first = append(turns, Turn{header, slots[first : i+1]}), i+1
		}
	}
	return turns
}

// validLabel marks the bytes that are not UTF-8, which no output could hold.
func validLabel(label string) string { return strings.ToValidUTF8(label, string(utf8.RuneError)) }
