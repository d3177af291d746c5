// Package ctm reads NIST's time-marked transcripts as thin lattices.
//
// A row is: recording, channel, start, duration, word, and optionally a confidence, a token type and a speaker.
// Comments open with ";;". <ALT_BEGIN>, <ALT> and <ALT_END> rows enclose alternatives, which become parallel paths.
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
	_, ok := lines.Float(field)
	return ok || string(field) == "*" || bytes.EqualFold(field, []byte("nan"))
}

// maxBuffered bounds the rows of one recording that are held at once. It is about six hours of speech.
const maxBuffered = 60_000

// A Reader reads the utterances of one stream. A short recording is one utterance, under the recording's id.
// Each channel and each speaker's turn is its own, and a long one is cut at pauses; these ids get a suffix.
type Reader struct {
	scanner   *lines.Scanner
	builder   lattice.Builder
	fields    [][]byte
	recording string
	tracks    []*track // of the recording being read
	numbered  int      // utterances of it that have been given out
	ready     []utterance
}

// A track is the rows of one channel.
type track struct {
	channel        string
	turns          []utterance
	inAlternatives bool
}

type utterance struct {
	header lattice.Header
	slots  []transcript.Slot
}

// NewReader reads from source. The name is for errors.
func NewReader(source io.Reader, name string) *Reader {
	return &Reader{scanner: lines.NewScanner(source, name)}
}

// Read returns the next utterance, or io.EOF. After any other error it can be called again.
// A bad row is an error of its own, and the rest of its recording is still read.
func (r *Reader) Read() (*lattice.Lattice, error) {
	if len(r.ready) == 0 {
		if err := r.readRecording(); err != nil {
			return nil, err
		}
	}
	next := r.ready[0]
	r.ready = r.ready[1:]
	l, err := transcript.Build(&r.builder, next.header, next.slots)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", next.header.Source, err)
	}
	return l, nil
}

func (r *Reader) readRecording() error {
	for rows := 0; r.scanner.Scan(); rows++ {
		if r.fields = lines.Fields(r.fields, r.scanner.Line()); isComment(r.fields) {
			continue
		}
		if len(r.fields) < 5 || len(r.fields) > 8 {
			return r.scanner.Errorf("the row has %d fields, and a CTM row has 5 to 8", len(r.fields))
		}
		same := string(r.fields[0]) == r.recording
		if len(r.tracks) > 0 && (!same || rows >= maxBuffered && (r.openTrack() == nil || rows >= 2*maxBuffered)) {
			r.scanner.Unread()
			return r.flush(same)
		}
		if !same {
			r.recording, r.numbered = string(r.fields[0]), 0
		}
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
	for _, t := range r.tracks {
		for _, turn := range t.turns {
			for _, slots := range transcript.Cut(turn.slots) {
				header := turn.header
				header.Source = fmt.Sprintf("%s:%d", r.scanner.Name(), slots[0].Line)
				r.ready = append(r.ready, utterance{header, slots})
			}
		}
	}
	several := continues || r.numbered > 0 || len(r.ready) > 1
	oneForEachChannel := !continues && r.numbered == 0 && len(r.ready) == len(r.tracks)
	for i := range r.ready {
		header := &r.ready[i].header
		if r.numbered++; several && oneForEachChannel {
			header.ID += "-" + header.Channel
		} else if several {
			header.ID += fmt.Sprintf("-%04d", r.numbered)
		}
	}
	open := r.openTrack()
	if r.tracks = nil; open != nil {
		slots := open.turns[len(open.turns)-1].slots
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
	if len(t.turns) == 0 || !t.inAlternatives && speaker != t.turns[len(t.turns)-1].header.Speaker {
		header := lattice.Header{ID: r.recording, Recording: r.recording, Channel: t.channel, Speaker: speaker}
		t.turns = append(t.turns, utterance{header: header})
	}
	return t.add(word, r.scanner.Number())
}

func (t *track) add(word transcript.Word, line int) error {
	turn := &t.turns[len(t.turns)-1]
	if !t.inAlternatives {
		turn.slots = append(turn.slots, transcript.Slot{Line: line, Alternatives: make([][]transcript.Word, 1)})
	}
	slot := &turn.slots[len(turn.slots)-1]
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
	return slices.Contains([]string{"*", "-", "NA", "<NA>", "null", "unknown"}, string(field))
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
	end := math.Round(1e6*(numbers[0]+numbers[1])) / 1e6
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
