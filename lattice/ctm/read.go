// Package ctm reads NIST's time-marked transcripts as thin lattices.
//
// A row is: recording, channel, start, duration, word, and optionally a confidence, a token type and a speaker.
// Comments open with ";;". <ALT_BEGIN>, <ALT> and <ALT_END> rows enclose alternatives, which become parallel paths.
//
// Start with [NewReader], or with package formats, which detects the format.
package ctm

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/format/transcript"
	"github.com/lattent/lattent/internal/text/nist"
	"github.com/lattent/lattent/lattice"
)

// Detect reports whether head, the first bytes of some input, looks like a CTM file: most of its first rows do.
func Detect(head []byte) bool {
	rows, fitting := 0, 0
	for line := range bytes.Lines(head) {
		fields := lines.Fields(nil, bytes.TrimSpace(line))
		if nist.IsComment(fields) {
			continue
		}
		if nist.IsRow(fields) {
			fitting++
		}
		rows++
		if rows == 20 {
			break
		}
	}
	return fitting > 0 && 2*fitting >= rows
}

// A Reader reads the utterances of one stream. A short recording is one utterance, under the recording's id.
// Each channel and each speaker's turn is its own, and a long one is cut at pauses; these ids get a suffix.
// The rows of several recordings may be mixed, as when a file is sorted by time.
type Reader struct {
	scanner   *rows
	given     map[string]int // how many utterances each recording has had
	fields    [][]byte
	recording string
	tracks    []*track // of the recording being read
	rows      int      // that they hold
	ready     transcript.Queue
}

// A track is the rows of one channel.
type track struct {
	channel        string
	turns          []transcript.Turn
	inAlternatives bool
}

// NewReader reads from source. The name is for errors.
func NewReader(source io.Reader, name string) *Reader {
	return &Reader{scanner: newRows(source, name), given: map[string]int{}}
}

// Read returns the next utterance, or io.EOF. After any other error it can be called again.
// A bad row is an error of its own, and the rest of its recording is still read.
func (r *Reader) Read() (*lattice.Lattice, error) {
	if r.ready.Len() == 0 {
		if err := r.readRecording(); err != nil {
			return nil, err
		}
	}
	return r.ready.Next()
}

func (r *Reader) readRecording() error {
	for r.scanner.Scan() {
		r.fields = lines.Fields(r.fields, r.scanner.Line())
		if nist.IsComment(r.fields) {
			continue
		}
		row, err := nist.ParseRow(r.fields)
		if err = cmp.Or(lines.CheckUTF8(r.scanner.Line()), err); err != nil {
			return r.scanner.Errorf("%w", err)
		}
		same := string(row.Recording) == r.recording
		full := r.rows >= transcript.MaxBuffered && (r.openTrack() == nil || r.rows >= 2*transcript.MaxBuffered)
		if len(r.tracks) > 0 && (!same || full) {
			r.scanner.Unread()
			return r.flush(same)
		}
		if !same && r.given[string(row.Recording)] > 0 && r.scanner.sortRest() {
			continue
		}
		if !same {
			r.recording = string(row.Recording)
		}
		r.rows++
		if err := r.addRow(&row); err != nil {
			return r.scanner.Errorf("%w", err)
		}
	}
	if len(r.tracks) > 0 {
		return r.flush(false)
	}
	return r.scanner.End()
}

func (r *Reader) openTrack() *track {
	if at := slices.IndexFunc(r.tracks, func(t *track) bool { return t.inAlternatives }); at >= 0 {
		return r.tracks[at]
	}
	return nil
}

// flush makes utterances of the buffered rows.
func (r *Reader) flush(continues bool) error {
	var turns []transcript.Turn
	for _, t := range r.tracks {
		turns = append(turns, t.turns...)
	}
	if before := r.given[r.recording]; before > 0 || continues {
		r.given[r.recording] = r.ready.AddPart(r.scanner.Name(), turns, before)
	} else {
		r.ready.Add(r.scanner.Name(), turns)
		r.given[r.recording] = r.ready.Len()
	}
	open := r.openTrack()
	r.tracks, r.rows = nil, 0
	if open != nil {
		slots := open.turns[len(open.turns)-1].Slots
		return r.scanner.ErrorAt(slots[len(slots)-1].Line, "<ALT_BEGIN> has no <ALT_END>")
	}
	return nil
}

func (r *Reader) addRow(row *nist.Row) error {
	const mostChannels = 1000
	at := slices.IndexFunc(r.tracks, func(t *track) bool { return t.channel == string(row.Channel) })
	if at < 0 && len(r.tracks) == mostChannels {
		return fmt.Errorf("the recording is past the limit of %d channels", mostChannels)
	}
	within, err := nist.Follow(at >= 0 && r.tracks[at].inAlternatives, row.Marker)
	if err != nil {
		return err
	}
	if at < 0 {
		at, r.tracks = len(r.tracks), append(r.tracks, &track{channel: string(row.Channel)})
	}
	t := r.tracks[at]
	if len(t.turns) == 0 || !t.inAlternatives && string(row.Speaker) != t.turns[len(t.turns)-1].Header.Speaker {
		header := lattice.Header{ID: r.recording, Recording: r.recording, Channel: t.channel, Speaker: string(row.Speaker)}
		t.turns = append(t.turns, transcript.Turn{Header: header})
	}
	turn := &t.turns[len(t.turns)-1]
	if !t.inAlternatives {
		turn.Slots = append(turn.Slots, transcript.Slot{Line: r.scanner.Number(), Alternatives: make([][]transcript.Word, 1)})
	}
	t.inAlternatives = within
	switch slot := &turn.Slots[len(turn.Slots)-1]; {
	case row.Marker == nist.Alt:
		slot.Alternatives = append(slot.Alternatives, nil)
	case row.Marker == "" && string(row.Word) != "@": // the empty word
		last := &slot.Alternatives[len(slot.Alternatives)-1]
		*last = append(*last, wordOf(row))
	}
	return nil
}

func wordOf(row *nist.Row) transcript.Word {
	confidence := min(row.Confidence, 1)
	if confidence < 0 || row.Confidence > 1.01 { // a score, whereas rounding can lift a real confidence a little past 1
		confidence = math.NaN()
	}
	return transcript.Word{Text: untagged(string(row.Word)), Start: row.Start, End: lines.RoundTime(row.Start + row.Duration), Confidence: confidence}
}

// untagged drops the tags that sclite allows after a semicolon; a backslash protects one that is part of the word.
func untagged(word string) string {
	for i := 1; i < len(word); i++ {
		if word[i] == ';' && word[i-1] != '\\' && i+1 < len(word) {
			word = word[:i]
		}
	}
	return strings.ReplaceAll(word, `\;`, ";")
}
