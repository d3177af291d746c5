// Package ctm reads NIST's time-marked transcripts as thin lattices.
//
// A row is: recording, channel, start, duration, word, and optionally a confidence, a token type and a speaker.
// Comments open with ";;". <ALT_BEGIN>, <ALT> and <ALT_END> rows enclose alternatives, which become parallel paths.
//
// Start with [NewReader], or with package formats, which detects the format.
package ctm

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/lines"
	"github.com/lattent/lattent/internal/transcript"
	"github.com/lattent/lattent/lattice"
)

// Detect reports whether head, the first bytes of some input, looks like a CTM file: most of its first rows do.
func Detect(head []byte) bool {
	rows, fitting := 0, 0
	for line := range bytes.Lines(head) {
		fields := lines.Fields(nil, bytes.TrimSpace(line))
		if isComment(fields) {
			continue
		}
		if len(fields) >= 5 && len(fields) <= 8 && isTime(fields[2]) && isTime(fields[3]) {
			fitting++
		}
		if rows++; rows == 20 {
			break
		}
	}
	return fitting > 0 && 2*fitting >= rows
}

func isComment(fields [][]byte) bool {
	return len(fields) == 0 || bytes.HasPrefix(fields[0], []byte(";;"))
}

func isTime(field []byte) bool {
	return lines.IsNumber(field) || string(field) == "*" || bytes.EqualFold(field, []byte("nan"))
}

// A Reader reads the utterances of one stream. A short recording is one utterance, under the recording's id.
// Each channel and each speaker's turn is its own, and a long one is cut at pauses; these ids get a suffix.
type Reader struct {
	scanner   *lines.Scanner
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
	return &Reader{scanner: lines.NewScanner(source, name)}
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
		if r.fields = lines.Fields(r.fields, r.scanner.Line()); isComment(r.fields) {
			continue
		}
		if len(r.fields) < 5 || len(r.fields) > 8 {
			return r.scanner.Errorf("the row has %d fields, and a CTM row has 5 to 8", len(r.fields))
		}
		same := string(r.fields[0]) == r.recording
		full := r.rows >= transcript.MaxBuffered && (r.openTrack() == nil || r.rows >= 2*transcript.MaxBuffered)
		if len(r.tracks) > 0 && (!same || full) {
			r.scanner.Unread()
			return r.flush(same)
		}
		if !same {
			r.recording = string(r.fields[0])
		}
		r.rows++
		if err := r.addRow(); err != nil {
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
	r.ready.Add(r.scanner.Name(), turns, continues)
	open := r.openTrack()
	if r.tracks, r.rows = nil, 0; open != nil {
		slots := open.turns[len(open.turns)-1].Slots
		return r.scanner.ErrorAt(slots[len(slots)-1].Line, "<ALT_BEGIN> has no <ALT_END>")
	}
	return nil
}

func (r *Reader) addRow() error {
	if err := lines.CheckUTF8(r.scanner.Line()); err != nil {
		return err
	}
	word, err := parseWord(r.fields)
	if err != nil {
		return err
	}
	const mostChannels = 1000
	at := slices.IndexFunc(r.tracks, func(t *track) bool { return t.channel == string(r.fields[1]) })
	if at < 0 && len(r.tracks) == mostChannels {
		return fmt.Errorf("the recording is past the limit of %d channels", mostChannels)
	}
	if (word.Text == "<ALT>" || word.Text == "<ALT_END>") && (at < 0 || !r.tracks[at].inAlternatives) {
		return fmt.Errorf("%s follows no <ALT_BEGIN>", word.Text)
	}
	if at < 0 {
		at, r.tracks = len(r.tracks), append(r.tracks, &track{channel: string(r.fields[1])})
	}
	t, speaker := r.tracks[at], ""
	if len(r.fields) == 8 && !isAbsent(r.fields[7]) {
		speaker = string(r.fields[7])
	}
	if len(t.turns) == 0 || !t.inAlternatives && speaker != t.turns[len(t.turns)-1].Header.Speaker {
		header := lattice.Header{ID: r.recording, Recording: r.recording, Channel: t.channel, Speaker: speaker}
		t.turns = append(t.turns, transcript.Turn{Header: header})
	}
	return t.add(word, r.scanner.Number())
}

func (t *track) add(word transcript.Word, line int) error {
	turn := &t.turns[len(t.turns)-1]
	if !t.inAlternatives {
		turn.Slots = append(turn.Slots, transcript.Slot{Line: line, Alternatives: make([][]transcript.Word, 1)})
	}
	slot := &turn.Slots[len(turn.Slots)-1]
	switch last := len(slot.Alternatives) - 1; word.Text {
	case "<ALT_BEGIN>":
		if t.inAlternatives {
			return errors.New("<ALT_BEGIN> lies within other alternatives")
		}
		t.inAlternatives = true
	case "<ALT>":
		slot.Alternatives = append(slot.Alternatives, nil)
	case "<ALT_END>":
		t.inAlternatives = false
	case "@": // the empty word
	default:
		slot.Alternatives[last] = append(slot.Alternatives[last], word)
	}
	return nil
}

func isAbsent(field []byte) bool {
	return slices.Contains([]string{"*", "-", "NA", "<NA>", "null", "unknown", "nan", "-nan", "NaN"}, string(field))
}

func parseWord(fields [][]byte) (transcript.Word, error) {
	numbers := [3]float64{math.NaN(), math.NaN(), math.NaN()}
	for i, column := range [3]int{2, 3, 5} {
		if column >= len(fields) || isAbsent(fields[column]) {
			continue
		}
		number, ok := lines.Float(fields[column])
		if !ok || math.Abs(number) > 1e9 || number < 0 && i < 2 {
			name := [3]string{"start time", "duration", "confidence"}[i]
			return transcript.Word{}, fmt.Errorf("%s is not a %s", lines.Quote(fields[column]), name)
		}
		numbers[i] = number
	}
	// Some recognisers write a score here. Rounding can lift a real confidence a little past 1.
	confidence := min(numbers[2], 1)
	if confidence < 0 || numbers[2] > 1.01 {
		confidence = math.NaN()
	}
	end := lines.RoundTime(numbers[0] + numbers[1])
	return transcript.Word{Text: untagged(string(fields[4])), Start: numbers[0], End: end, Confidence: confidence}, nil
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
