package captions

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/fileio/markup"
	"github.com/lattent/lattent/internal/format/transcript"
)

// The Oral History Metadata Synchronizer keeps a record's transcript as WebVTT, or as plain lines. For those,
// <sync>2:|13(3)|19(14)</sync> says that the second minute ends at word 3 of line 13, the fourth at word 14 of line 19.

// DetectOHMS reports whether head, the first bytes of some input, opens a record of OHMS.
func DetectOHMS(head []byte) bool {
	return markup.Root(head) == "ROOT" && bytes.Contains(head, []byte("<record"))
}

// NewOHMSReader reads from source. The name is for errors, and gives the id. Warn may be nil.
func NewOHMSReader(source io.Reader, name string, warn func(string)) *transcript.Reader {
	r := newReader(name, warn)
	id := r.recording.ID
	return r.start(func() bool {
		document, faults := markup.Read(source, name)
		r.failAll(faults...)
		for i, record := range document.Find("record") {
			if i > 0 {
				r.release()
				r.recording.Flush(&r.Queue, true)
				r.recording, r.speakers = transcript.NewRecording(name, warn), speakers{}
				r.recording.ID = fmt.Sprintf("%s.%d", id, i+1)
			}
			r.readRecord(record)
		}
		return false
	})
}

var footnotes = regexp.MustCompile(`(?s)\[\[footnotes\]\].*|\[\[footnote\]\].*?\[\[/footnote\]\]`)

func (r *reader) readRecord(record *markup.Node) {
	r.recording.Language, r.recording.Captioned, r.recording.Typed = record.Child("language").AllText(), true, true
	timed, plain := record.Child("vtt_transcript"), record.Child("transcript")
	switch text := strings.TrimSpace(plain.AllText()); {
	case strings.TrimSpace(timed.AllText()) != "":
		p := &cueParser{reader: r, afterBlank: true, isVTT: true, number: -2, scanner: lines.NewScanner(strings.NewReader(timed.AllText()), r.name)}
		p.scanner.Resume(nil, timed.Line-1)
		for more := true; more; {
			more = p.step()
		}
	case text != "" && text != "No transcript.":
		end, ok := transcript.ParseClock(strings.TrimSpace(record.Child("duration").AllText()))
		if !ok || end == 0 {
			end = transcript.Unknown
		}
		r.readSynced(plain, r.readSync(record.Child("sync")), end)
	default: // an index alone quotes the opening of each part
		for _, point := range record.Find("point") {
			c := cue{line: point.Line, start: transcript.Unknown, end: transcript.Unknown}
			if start, ok := transcript.ParseClock(strings.TrimSpace(point.Child("time").AllText())); ok {
				c.start = start
			}
			for line := range strings.Lines(point.Child("partial_transcript").AllText()) {
				c.runs = append(c.runs, newRun(line, true))
			}
			r.add(&c)
		}
	}
}

type syncPoint struct {
	word    int
	seconds float64
}

var syncPlace = regexp.MustCompile(`^(\d{1,9})\((\d{1,9})\)$`)

// readSync returns the points by their lines.
func (r *reader) readSync(sync *markup.Node) map[int]syncPoint {
	points := map[int]syncPoint{}
	interval, places, _ := strings.Cut(strings.TrimSpace(sync.AllText()), "|")
	minutes, _ := transcript.ParseClock(strings.TrimSuffix(interval, ":"))
	for i, place := range strings.Split(places, "|") {
		numbers := syncPlace.FindStringSubmatch(place)
		if numbers == nil {
			if place != "" {
				r.fail(sync.Line, "%s is no line and word", lines.Quote(place))
			}
			continue
		}
		line, _ := strconv.Atoi(numbers[1])
		word, _ := strconv.Atoi(numbers[2])
		points[line] = syncPoint{word, min(60*cmp.Or(minutes, 1)*float64(i+1), transcript.LatestTime)}
	}
	return points
}

func (r *reader) readSynced(text *markup.Node, points map[int]syncPoint, end float64) {
	all := strings.Split(strings.TrimRight(footnotes.ReplaceAllString(text.AllText(), ""), " \r\n"), "\n")
	waiting := 0.0 // a time for the next word
	if len(points) == 0 && !(end > 0) {
		waiting = transcript.Unknown
	}
	for i, line := range all {
		if strings.TrimSpace(line) == "" {
			r.release()
			r.speakers.midSentence = false
		}
		c := cue{line: text.Line + i, start: waiting, end: transcript.Unknown, runs: []run{newRun(line, true)}}
		if strings.TrimSpace(line) != "" {
			waiting = transcript.Unknown
		}
		if point, ok := points[i+1]; ok {
			before, after := cutWords(line, point.word)
			c.runs = []run{newRun(before, true), newRun(after, before == "")}
			c.runs[1].start = point.seconds
			if strings.TrimSpace(after) == "" {
				waiting = point.seconds
			}
		}
		if i+1 == len(all) {
			c.end = end
		}
		r.add(&c)
	}
}

func cutWords(line string, count int) (before, after string) {
	for after = line; count > 0 && after != ""; count-- {
		_, after, _ = strings.Cut(strings.TrimLeft(after, " "), " ")
	}
	return line[:len(line)-len(after)], after
}
