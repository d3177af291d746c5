// Package asrjson reads the JSON of recognisers, speech services and archives as thin lattices.
//
// A stream is one value, or many that follow one another or stand in an array. Each is matched to a layout by its keys.
// The layouts differ in where they keep segments and words, while one parser, [document.item], knows all their names
// for a text, a time, a confidence and a speaker.
package asrjson

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/format/transcript"
)

var (
	opening   = regexp.MustCompile(`^\s*(\[\s*)?\{\s*("[^"\n]*"\s*:|\})`)
	tuples    = regexp.MustCompile(`^\s*(\[\s*){1,2}([\d.]+\s*,\s*){2,4}"`)
	speechKey = regexp.MustCompile(`(?i)"(segments|monologues|words?|word_segments|results?|alternatives|text|partial|transcript\w*|utterances|` +
		`chunks|\w*phrases|displaytext|nbest|pred_text\w*|retval|mmif|elements)"\s*:|^\s*\{\s*\}`)
)

// Opens reports whether head, the first bytes of some input, opens JSON objects, or segments saved as tuples.
func Opens(head []byte) bool {
	head = bytes.TrimSpace(head)
	return len(head) > 0 && (head[0] == '{' || head[0] == '[') && (opening.Match(head) || tuples.Match(head))
}

// Detect reports whether head opens JSON that may be a transcript.
func Detect(head []byte) bool { return Opens(head) && (tuples.Match(head) || speechKey.Match(head)) }

// Options say what is wanted of a stream. The zero value suits most.
type Options struct {
	// References takes the true words of a file that holds them beside a recogniser's.
	References bool
	Warn       func(string)
	// OnProducer, if set, is told whose layout each value has.
	OnProducer func(transcript.Producer)
}

type reader struct {
	*transcript.Reader
	Options
	name      string
	values    splitter
	recording *transcript.Recording
	// others says that a value has named its own recording, so that the file's may rightly be empty.
	others bool
	named  map[string]*namedRecording // by id
	failed bool
}

// NewReader reads from source. The name is for errors, and gives the id unless the layout has ids of its own.
func NewReader(source io.Reader, name string, options Options) *transcript.Reader {
	r := &reader{Options: options, name: name, values: splitter{source: source, line: 1}, recording: transcript.NewRecording(name, options.Warn)}
	r.Reader = transcript.NewReader(r.step)
	return r.Reader
}

// step reads one outer value.
func (r *reader) step() (more bool) {
	if r.values.hasMore(true) {
		d := &document{reader: r, firstLine: r.values.line, unit: 1}
		text, err := r.values.next()
		d.read(text, err)
	}
	isPipe := input.IsPipe(r.values.source)
	if !isPipe && r.Len() > 0 {
		return true
	}
	if r.values.hasMore(false) {
		if isPipe || r.recording.IsFull() {
			r.recording.Flush(&r.Queue, false)
		}
		return true
	}
	if !errors.Is(r.values.err, io.EOF) {
		r.failAt(r.values.line, r.values.err)
	}
	if !r.recording.IsEmpty() || !r.others && !r.failed {
		r.recording.Flush(&r.Queue, true)
	}
	return false
}

func (r *reader) failAt(line int, err error) {
	r.failed = true
	r.Fail(fmt.Errorf("%s:%d: %w", r.name, line, err))
}
