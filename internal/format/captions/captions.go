// Package captions reads timed text as thin lattices: SRT, WebVTT, TTML, OHMS, and the tables that Whisper's tools write.
//
// Each parser gives [cue]s to a [reader], which takes out what only serves the screen, and finds the speakers.
package captions

import (
	"errors"
	"fmt"
	"io"
	"math"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/format/transcript"
	"github.com/lattent/lattent/internal/text/spoken"
)

// A cue is text that is shown at one time.
type cue struct {
	line       int
	start, end float64
	runs       []run
}

// A run is a piece of a cue's line, with no tag inside it.
type run struct {
	text       string
	startsLine bool
	start, end float64 // if the file gives them
	voice      string
	underlined bool
}

func newRun(text string, startsLine bool) run {
	return run{text: text, startsLine: startsLine, start: transcript.Unknown, end: transcript.Unknown}
}

type reader struct {
	*transcript.Reader
	name      string
	recording *transcript.Recording
	failed    bool
	speakers  speakers

	held           cue      // waits to see whether the next cue only underlines another of its words
	shown, showing []string // the lines of the cue before, and of this one
	isRolling      bool

	segment transcript.Segment
	text    []byte
}

func newReader(name string, warn func(string)) *reader {
	r := &reader{name: name, recording: transcript.NewRecording(name, warn)}
	r.recording.Captioned = true
	if tag := languageSuffix.FindStringSubmatch(path.Ext(r.recording.ID)); tag != nil {
		r.recording.Language = transcript.LanguageCode(tag[1])
	}
	return r
}

// languageSuffix matches that of talk.en.vtt or talk.pt-BR.srt.
var languageSuffix = regexp.MustCompile(`^\.([a-z]{2})(-\w+)?$`)

// start calls step until that returns false, and gives out the words whenever there are enough of them.
func (r *reader) start(step func() bool) *transcript.Reader {
	r.Reader = transcript.NewReader(func() bool {
		more := step()
		if !more {
			r.release()
		}
		if more && r.recording.IsFull() || !more && (!r.failed || !r.recording.IsEmpty()) {
			r.recording.Flush(&r.Queue, !more)
		}
		return more
	})
	return r.Reader
}

func (r *reader) fail(line int, format string, args ...any) {
	r.failAll(fmt.Errorf("%s:%d: %s", r.name, line, fmt.Sprintf(format, args...)))
}

func (r *reader) failAll(faults ...error) {
	for _, err := range faults {
		if !errors.Is(err, io.EOF) {
			r.failed = true
			r.Fail(err)
		}
	}
}

// add takes the next cue. It keeps none of its slices.
func (r *reader) add(c *cue) {
	if r.highlight(c) {
		return
	}
	r.release()
	r.shown, r.showing = r.showing, appendLines(r.shown[:0], c.runs)
	runs := withoutLines(c.runs, r.repeated(c))
	r.held = cue{c.line, c.start, c.end, append(r.held.runs[:0], runs...)}
}

// release gives the held cue to the recording, as a segment for each speaker.
func (r *reader) release() {
	c := &r.held
	r.open(c, c.start)
	for i, run := range c.runs {
		if run.startsLine && len(r.text) > 0 && !spoken.RunTogether(string(r.text[max(len(r.text)-4, 0):]), run.text) {
			r.text = append(r.text, ' ')
		}
		if r.speakers.takeVoice(run.voice, i == 0) {
			r.changeSpeaker(c)
		}
		for text, atStart := run.text, run.startsLine; text != ""; atStart = false {
			before, after, changes := r.speakers.cutLabel(text, atStart)
			r.write(before, &run)
			if changes {
				r.changeSpeaker(c)
			}
			text = after
		}
	}
	r.close(c.end)
	c.runs = c.runs[:0]
}

func (r *reader) open(c *cue, start float64) {
	tokens, newTurn := r.segment.Tokens[:0], r.segment.NewTurn
	r.segment, r.text = transcript.NewSegment(c.line, ""), r.text[:0]
	r.segment.Start, r.segment.Tokens, r.segment.NewTurn, r.segment.Speaker = start, tokens, newTurn, r.speakers.current
}

func (r *reader) write(text string, from *run) {
	r.text = append(r.text, text...)
	if strings.TrimSpace(text) == "" {
		return
	}
	r.speakers.heard(text)
	if len(r.held.runs) > 1 || !math.IsNaN(from.start) {
		r.segment.Tokens = append(r.segment.Tokens, transcript.Token{Text: text, Start: from.start, End: from.end, Confidence: transcript.Unknown})
	}
}

func (r *reader) close(end float64) (hadWords bool) {
	s := &r.segment
	s.Text, s.End = string(r.text), end
	if !slices.ContainsFunc(s.Tokens, func(t transcript.Token) bool { return !math.IsNaN(t.Start) }) {
		s.Tokens = s.Tokens[:0]
	}
	hadWords = r.recording.Add(s)
	s.NewTurn = s.NewTurn && !hadWords
	return hadWords
}

func (r *reader) changeSpeaker(c *cue) {
	start := r.segment.Start
	if r.close(transcript.Unknown) {
		start = transcript.Unknown
	}
	r.open(c, start)
	r.segment.NewTurn = r.segment.NewTurn || r.speakers.current == ""
}
