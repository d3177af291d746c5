// Package whisper reads the JSON transcripts of Whisper, WhisperX, whisper-timestamped and Vosk as thin lattices.
//
// The Whisper family writes one object whose "segments" hold "words", or only "text". Vosk writes an object for each
// utterance, with its words under "result" or its N-best list under "alternatives"; these may follow one another
// or stand in an array. Words keep their spelling and punctuation.
//
// Start with [NewReader], or with package formats, which detects the format.
package whisper

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"

	"github.com/lattent/lattent/internal/input"
	"github.com/lattent/lattent/internal/transcript"
	"github.com/lattent/lattent/lattice"
)

var opening = regexp.MustCompile(`^(\[\s*)?\{\s*("[^"\n]*"\s*:|\})`)

// Detect reports whether head, the first bytes of some input, opens a JSON object or an array of them.
func Detect(head []byte) bool {
	head = bytes.TrimSpace(head)
	return len(head) > 0 && (head[0] == '{' || head[0] == '[') && opening.Match(head)
}

// A Reader reads the utterances of one stream, a segment at a time. A short recording is one utterance, named after
// the file. Each of Vosk's results and each speaker's turn is its own, and a long one is cut at pauses; these ids
// get a suffix.
type Reader struct {
	name    string
	source  *source
	decoder *json.Decoder
	ready   transcript.Queue
	failure error // for after the utterances that came before it

	inArray, inObject bool
	list              string // the key of the array that is being read
	object            object
	turns             []transcript.Turn
	buffered          int
	newTurn, queued   bool
}

// An object is what is known of one outer object so far.
type object struct {
	segment
	line      int
	firstTurn int  // in Reader.turns
	known     bool // a key has shown it to be a transcript
	listed    bool // its words have come in a list
	timed     bool // one by one
}

// NewReader reads from a stream. The name is for errors, and gives the id.
func NewReader(from io.Reader, name string) *Reader {
	s := &source{input: bufio.NewReader(from), line: 1}
	return &Reader{name: name, source: s, decoder: json.NewDecoder(s)}
}

// Read returns the next utterance, or io.EOF. JSON cannot be taken up again after a fault, so that ends the stream.
func (r *Reader) Read() (*lattice.Lattice, error) {
	for r.ready.Len() == 0 && r.failure == nil {
		err := r.step()
		if err != nil {
			r.failure = r.explain(err)
			if len(r.turns) == 0 && !r.queued && errors.Is(r.failure, io.EOF) {
				r.startTurn("", "") // a silent recording is a result too
			}
		}
		if err != nil || r.buffered > transcript.MaxBuffered {
			r.ready.Add(r.name, r.turns, err == nil)
			r.turns, r.buffered, r.object.firstTurn, r.queued = nil, 0, 0, true
		}
	}
	if r.ready.Len() > 0 {
		return r.ready.Next()
	}
	err := r.failure
	r.failure = io.EOF
	return nil, err
}

func (r *Reader) line() int { return r.source.lineAt(r.decoder.InputOffset()) }

func (r *Reader) explain(err error) error {
	line := r.line()
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		err = fmt.Errorf("%s cannot be a JSON %s", cmp.Or(mismatch.Field, r.list, "a value"), mismatch.Value)
	} else if errors.Is(err, io.EOF) && !r.inObject && !r.inArray {
		return io.EOF
	} else if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		line, err = r.source.lineAt(r.source.given), errors.New("the JSON is cut short")
	} else if errors.Is(err, errNotUTF8) {
		line = r.source.lineAt(r.source.given)
	} else if _, ok := errors.AsType[*json.SyntaxError](err); ok {
		// The error's offset leaves out what was read as tokens, so the value is scanned again from its start.
		if again, ok := errors.AsType[*json.SyntaxError](json.NewDecoder(r.decoder.Buffered()).Decode(new(any))); ok {
			line = r.source.lineAt(r.decoder.InputOffset() + again.Offset - 1)
		}
	}
	return fmt.Errorf("%s:%d: %w", r.name, line, err)
}

// step reads one segment, key or bracket.
func (r *Reader) step() error {
	more := r.decoder.More()
	line := r.line()
	if r.list != "" && more {
		return r.readItem(line)
	}
	token, err := r.decoder.Token()
	switch key, isKey := token.(string); {
	case err != nil:
		return err
	case r.list != "":
		r.list = ""
	case r.inObject && isKey:
		return r.readValue(key, line)
	case r.inObject:
		r.inObject = false
		return r.endObject()
	case token == json.Delim('{'):
		r.inObject, r.object = true, object{line: line, firstTurn: len(r.turns)}
	case token == json.Delim('[') && !r.inArray, token == json.Delim(']'):
		r.inArray = !r.inArray
	default:
		return errors.New("the JSON is not an object, or an array of objects")
	}
	return nil
}

func (r *Reader) readValue(key string, line int) error {
	o := &r.object
	switch key {
	case "segments", "monologues", "words", "word_segments", "result":
		token, err := r.decoder.Token()
		if err == nil && token != nil && token != json.Delim('[') {
			return fmt.Errorf("%q is not an array", key)
		}
		if o.known = true; token != nil {
			r.openList(key)
		}
		return err
	case "alternatives":
		o.known, o.listed = true, true
		return r.readAlternatives(line)
	case "text":
		var text any
		err := r.decoder.Decode(&text)
		if o.Text, _ = text.(string); text == o.Text {
			o.known = true
		}
		return err
	case "start":
		return r.decoder.Decode(&o.Start)
	case "end":
		return r.decoder.Decode(&o.End)
	case "speaker":
		return r.decoder.Decode(&o.Speaker)
	case "channel":
		return r.decoder.Decode(&o.Channel)
	}
	o.known = o.known || key == "partial" // Vosk repeats that in a later result
	return r.decoder.Decode(new(json.RawMessage))
}

const skipped = "skipped"

// openList decides between two lists of the same words: WhisperX repeats its segments' words in word_segments,
// and OpenAI's service times only those under words.
func (r *Reader) openList(key string) {
	o := &r.object
	switch r.list = key; {
	case o.timed || o.listed && (key != "words" || r.queued) || key == "word_segments":
		r.list = skipped
	case o.listed:
		r.turns, r.newTurn = r.turns[:o.firstTurn], true
	case key != "words" || o.Start == nil: // with a start, the object is one segment of many
		r.newTurn = true
	}
}

func (r *Reader) readItem(line int) error {
	if r.list == skipped {
		return r.decoder.Decode(new(json.RawMessage))
	}
	var s segment
	if err := r.decoder.Decode(&s); err != nil {
		return err
	}
	o := &r.object
	s.Speaker, s.Channel, o.listed = cmp.Or(s.Speaker, o.Speaker), cmp.Or(s.Channel, o.Channel), true
	if r.list == "words" || r.list == "result" {
		o.timed = true
		return r.add(&s, []segment{s}, line)
	}
	o.timed, r.newTurn = o.timed || len(s.timedWords()) > 0, r.newTurn || r.list == "monologues"
	err := r.add(&s, s.words(), line)
	r.endSegment()
	return err
}

func (r *Reader) readAlternatives(line int) error {
	var alternatives []segment
	if err := r.decoder.Decode(&alternatives); err != nil {
		return err
	}
	slot, err := alternativesOf(alternatives, line)
	if err == nil && slices.ContainsFunc(slot.Alternatives, func(words []transcript.Word) bool { return len(words) > 0 }) {
		turn := r.startTurn(r.object.Speaker, r.object.Channel)
		turn.Header.Stated.LMScale, turn.Slots, r.newTurn = new(1.0), []transcript.Slot{slot}, true
		for _, words := range slot.Alternatives {
			r.buffered += len(words)
		}
	}
	return err
}

// endObject takes the text of an object that has listed no words. One with a start is a segment, as when
// a script saves the segments alone.
func (r *Reader) endObject() error {
	o := &r.object
	if !o.known {
		return errors.New("the JSON is no transcript of Whisper or Vosk: it has no segments, words, result or text")
	}
	if !o.listed {
		r.newTurn = r.newTurn || o.Start == nil
		if err := r.add(&o.segment, o.words(), o.line); err != nil {
			return err
		}
	}
	// A speaker or a channel may be named after the words.
	for i := min(o.firstTurn, len(r.turns)); i < len(r.turns); i++ {
		h := &r.turns[i].Header
		h.Speaker, h.Channel = cmp.Or(h.Speaker, string(o.Speaker)), cmp.Or(h.Channel, string(o.Channel))
	}
	r.endSegment()
	return nil
}

func (r *Reader) add(s *segment, words []segment, line int) error {
	speaker := s.Speaker
	for i := range words {
		word, err := words[i].asWord()
		if err != nil {
			return err
		}
		if word.Text == "" {
			continue
		}
		speaker = cmp.Or(words[i].Speaker, speaker) // WhisperX gives a numeral no times, and so no speaker
		last := len(r.turns) - 1
		if last < 0 || r.newTurn || r.turns[last].Header.Speaker != string(speaker) || r.turns[last].Header.Channel != string(s.Channel) {
			r.startTurn(speaker, s.Channel)
		}
		turn := &r.turns[len(r.turns)-1]
		turn.Slots = append(turn.Slots, transcript.Slot{Line: line, Alternatives: [][]transcript.Word{{word}}})
		r.buffered++
	}
	return nil
}

func (r *Reader) startTurn(speaker, channel name) *transcript.Turn {
	id := input.Stem(r.name)
	header := lattice.Header{ID: id, Recording: id, Speaker: string(speaker), Channel: string(channel), Source: r.name + ":1"}
	r.turns, r.newTurn = append(r.turns, transcript.Turn{Header: header}), false
	return &r.turns[len(r.turns)-1]
}

func (r *Reader) endSegment() {
	if len(r.turns) > 0 {
		slots := r.turns[len(r.turns)-1].Slots
		slots[len(slots)-1].EndsSegment = true
	}
}
