package captions

import (
	"bytes"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/format/transcript"
)

// SRT and WebVTT (https://www.w3.org/TR/webvtt1) are cues of an optional number or id, a line of times, and lines of
// text. Real files lack the blank lines between them, so only a line of times is taken to start a cue.

var cueOpening = regexp.MustCompile(`^\s*WEBVTT|^\s*(.{0,80}\n\s*){0,3}(\d+[ \t]+)?-?\d+: ?\d+(: ?\d+)?([,.:]\d+)?[ \t]*([-–—]+ ?>|,\d+:\d\d:)`)

// DetectCues reports whether head, the first bytes of some input, opens SRT or WebVTT.
func DetectCues(head []byte) bool {
	head = head[:min(len(head), 512)]
	return bytes.ContainsAny(head, "W:") && cueOpening.Match(head)
}

type cueParser struct {
	*reader
	scanner *lines.Scanner
	isVTT   bool

	cue        cue
	lines      []textLine // since the last line of times
	inCue      bool
	afterBlank bool
	inNote     bool
	number     int // of the last cue that had one
}

type textLine struct {
	text       string
	afterBlank bool
}

// NewCueReader reads SRT or WebVTT. The name is for errors, and gives the id. Warn may be nil.
func NewCueReader(source io.Reader, name string, warn func(string)) *transcript.Reader {
	p := &cueParser{reader: newReader(name, warn), scanner: lines.NewScanner(source, name), afterBlank: true, number: -2}
	return p.start(p.step)
}

func (p *cueParser) step() bool {
	if !p.scanner.Scan() {
		p.dropNumber(false)
		p.endCue()
		p.failAll(p.scanner.End())
		return false
	}
	line := strings.TrimPrefix(string(p.scanner.Line()), "\ufeff") // files get joined
	trimmed := strings.TrimSpace(line)
	start, end, isTiming := parseTiming(trimmed)
	switch {
	case trimmed == "":
		if line == "" || !p.isVTT { // YouTube's cues have lines of one space
			p.afterBlank, p.inNote = true, false
		}
		return true
	case isTiming:
		p.startCue(start, end)
	case p.isBrokenTiming(trimmed):
		p.fail(p.scanner.Number(), "the cue's times %s cannot be read; its words are kept without them", lines.Quote(trimmed))
		p.startCue(transcript.Unknown, transcript.Unknown)
	case p.afterBlank && (strings.HasPrefix(trimmed, "WEBVTT") || p.isVTT && opensBlock(trimmed)):
		p.isVTT, p.inNote = true, true
	case p.inNote:
		if language, ok := strings.CutPrefix(trimmed, "Language:"); ok && !p.inCue {
			p.recording.Language = language
		}
	default:
		p.lines = append(p.lines, textLine{line, p.afterBlank})
	}
	p.afterBlank = false
	return true
}

func opensBlock(line string) bool {
	word, _, _ := strings.Cut(line, " ")
	return word == "NOTE" || line == "STYLE" || line == "REGION" || word == "Region:"
}

// isBrokenTiming is true of a line that has an arrow between digits, or that follows a cue's number.
func (p *cueParser) isBrokenTiming(line string) bool {
	hasArrow, startsLikeTime := strings.Contains(line, "-->"), line[0] <= '9' && strings.Count(line, ":") > 1
	if !hasArrow && !startsLikeTime || p.inNote {
		return false
	}
	last := len(p.lines) - 1
	return hasArrow && (startsLikeTime || p.afterBlank) || last >= 0 && p.lines[last].afterBlank && isNumber(p.lines[last].text)
}

func isNumber(line string) bool { return lines.IsIndex([]byte(strings.TrimSpace(line))) }

func (p *cueParser) startCue(start, end float64) {
	p.dropNumber(true)
	p.endCue()
	p.cue.line, p.cue.start, p.cue.end, p.inCue, p.inNote = p.scanner.Number(), start, end, true, false
}

// dropNumber takes the next cue's number or id off the text. A line of text may be a number too.
func (p *cueParser) dropNumber(beforeTiming bool) {
	if len(p.lines) == 0 {
		return
	}
	last := p.lines[len(p.lines)-1]
	number, err := -2, strconv.ErrSyntax
	if isNumber(last.text) {
		number, err = strconv.Atoi(strings.TrimSpace(last.text))
	}
	isID := last.afterBlank && beforeTiming && !p.afterBlank && (p.isVTT || err == nil)
	if isID || err == nil && (number == p.number+1 && (beforeTiming || last.afterBlank) || !p.inCue) {
		p.lines, p.number = p.lines[:len(p.lines)-1], number
	}
}

// endCue keeps text that stands before the first cue of an SRT file, with no times.
func (p *cueParser) endCue() {
	if !p.inCue {
		p.cue.line, p.cue.start, p.cue.end = 1, transcript.Unknown, transcript.Unknown
	}
	tags := tagParser{runs: p.cue.runs[:0], isVTT: p.isVTT, start: transcript.Unknown}
	for _, line := range p.lines {
		tags.parseLine(line.text)
	}
	p.cue.runs, p.lines = tags.runs, p.lines[:0]
	p.add(&p.cue)
}

// parseTiming takes any arrow, with or without spaces round it, or the comma of YouTube's SBV.
func parseTiming(line string) (start, end float64, ok bool) {
	if len(line) < len("0:0->0:0") || line[0] > '9' {
		return 0, 0, false
	}
	from, to, hasArrow := strings.Cut(line, ">")
	if hasArrow {
		trimmed := strings.TrimRight(from, " \t-–—")
		hasArrow, from = strings.TrimSpace(from[len(trimmed):]) != "", trimmed
	} else if strings.Count(line, ":") == 4 && !strings.Contains(line, " ") {
		from, to, hasArrow = strings.Cut(line, ",")
	}
	if !hasArrow {
		return 0, 0, false
	}
	from, to = strings.ReplaceAll(from, ": ", ":"), strings.ReplaceAll(strings.TrimSpace(to), ": ", ":")
	if settings := strings.IndexAny(to, " \t"); settings >= 0 {
		to = to[:settings]
	}
	start, hasStart := parseCueTime(from[strings.LastIndexAny(from, " \t")+1:]) // the number may share the line
	end, hasEnd := parseCueTime(to)
	return start, end, hasStart && hasEnd
}

func parseCueTime(text string) (float64, bool) {
	switch strings.Count(text, ":") {
	case 0:
		return 0, false
	case 3:
		last := strings.LastIndexByte(text, ':')
		text = text[:last] + "." + text[last+1:]
	}
	seconds, ok := transcript.ParseClock(strings.TrimPrefix(text, "-"))
	if text[0] == '-' { // shifted to before the start
		seconds = 0
	}
	return seconds, ok
}
