package captions

import (
	"bytes"
	"io"
	"regexp"
	"strings"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/format/transcript"
)

// Whisper's tools also write a segment to a row:
//
//	1000	2000	Kofi Annan                      under a header; see table.go
//	Kofi Annan,1.0,2.0                      whisper-timestamped's CSV
//	[00:01.000 --> 00:02.000]  Kofi Annan   what they print
//	[00:01.00]Kofi Annan                    LRC
var (
	timesLast  = regexp.MustCompile(`^(.*\pL.*),(\d+\.\d+),(\d+\.\d+)$`)
	timesFirst = regexp.MustCompile(`^\[(\d[\d:.,]*)s?(?: *-+> *(\d[\d:.,]*)s?)?\](.*)`)
	lyricsTag  = regexp.MustCompile(`^\[(by|ar|ti|al|au|re|ve|length|offset):.*\]$|^Detect(ing|ed) language`)
)

// DetectRows reports whether head, the first bytes of some input, opens rows of timed text.
func DetectRows(head []byte) bool {
	if tableOf(head) != nil {
		return true
	}
	const enough = 5
	count, last := 0, 0.0
	for line := range bytes.Lines(head) {
		line = bytes.TrimSpace(line)
		if len(line) == 0 || (line[0] == '[' || line[0] == 'D') && lyricsTag.Match(line) {
			continue
		}
		if line[0] != '[' && bytes.Count(line, []byte(",")) < 2 {
			return false
		}
		start, end, _, ok := parseRow(string(line))
		if !ok || start < last || end < start {
			return false
		}
		count, last = count+1, start
		if count == enough {
			break
		}
	}
	return count > 0
}

func parseRow(line string) (start, end float64, text string, ok bool) {
	var from, to string
	if parts := timesFirst.FindStringSubmatch(line); parts != nil && (parts[2] != "" || strings.Contains(parts[1], ":")) {
		from, to, text = parts[1], parts[2], parts[3]
	} else if parts := timesLast.FindStringSubmatch(line); parts != nil {
		cells := lines.Cells(line, ',')
		if len(cells) != 3 {
			return 0, 0, "", false
		}
		from, to, text = parts[2], parts[3], cells[0]
	}
	start, ok = transcript.ParseClock(from)
	end, hasEnd := transcript.ParseClock(to)
	if !hasEnd {
		end = transcript.Unknown
	}
	return start, end, text, ok
}

// NewRowReader reads from source. The name is for errors, and gives the id. Warn may be nil.
func NewRowReader(source io.Reader, name string, warn func(string)) *transcript.Reader {
	head, source := input.Peek(source)
	r, scanner, parse := newReader(name, warn), lines.NewScanner(source, name), parseRow
	table := tableOf(head)
	hasHeader := table != nil
	if hasHeader {
		parse = table.parse
	}
	var runs []run
	return r.start(func() bool {
		if !scanner.Scan() {
			r.failAll(scanner.End())
			return false
		}
		line := strings.TrimSpace(string(scanner.Line()))
		if line == "" || hasHeader && (scanner.Number() <= table.headerLine || table.isBlank(line)) || !hasHeader && lyricsTag.MatchString(line) {
			return true
		}
		if hasHeader {
			line = string(scanner.Line()) // its first cell may be empty
		}
		start, end, text, ok := parse(line)
		if !ok {
			start, end = transcript.Unknown, transcript.Unknown
			if !hasHeader {
				text = line
			}
			if hasHeader || line[0] == '[' {
				r.fail(scanner.Number(), "the times of the row %s cannot be read; its words are kept without them", lines.Quote(line))
			}
		}
		runs = append(runs[:0], newRun(text, true))
		r.add(&cue{scanner.Number(), start, end, runs})
		return true
	})
}
