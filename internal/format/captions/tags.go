package captions

import (
	"math"
	"strings"

	"github.com/lattent/lattent/internal/fileio/markup"
	"github.com/lattent/lattent/internal/format/transcript"
)

// A tagParser cuts the lines of one cue into runs. What only looks like a tag, as <inaudible> does, stays text.
type tagParser struct {
	runs  []run
	isVTT bool

	start      float64 // from an inline time, for the next words
	voice      string
	underlined bool
	inReading  bool // of ruby
	startsLine bool
	isCut      bool // the next text cannot join the last run
}

func (p *tagParser) parseLine(line string) {
	p.startsLine = true
	for line != "" {
		at := strings.IndexAny(line, `<{\`)
		if at < 0 {
			p.write(line)
			return
		}
		p.write(line[:at])
		size := p.takeTag(line[at:])
		if size == 0 {
			size = 1
			p.write(line[at : at+1])
		}
		line = line[at+size:]
	}
}

func (p *tagParser) write(text string) {
	if text == "" || p.inReading {
		return
	}
	text = markup.Unescape(text)
	const longestJoined = 1000 // bytes, so that joining takes linear time
	if last := len(p.runs) - 1; last >= 0 && !p.startsLine && !p.isCut && len(p.runs[last].text) < longestJoined {
		p.runs[last].text += text
		return
	}
	r := newRun(text, p.startsLine)
	r.start, r.voice, r.underlined = p.start, p.voice, p.underlined
	p.runs, p.start, p.startsLine, p.isCut = append(p.runs, r), transcript.Unknown, false, false
}

// takeTag returns the length of the tag that a text opens with, or 0.
func (p *tagParser) takeTag(text string) int {
	const longest = 300
	text = text[:min(len(text), longest)]
	switch {
	case strings.HasPrefix(text, `{\`): // SubStation's styles get left in
		return strings.IndexByte(text, '}') + 1
	case strings.HasPrefix(text, `\N`):
		p.startsLine = true
		return 2
	case strings.HasPrefix(text, `\h`) && !p.isVTT:
		p.write(" ")
		return 2
	case text[0] != '<':
		return 0
	}
	tag, _, closed := strings.Cut(text[1:], ">")
	if !closed || !p.apply(tag) {
		return 0
	}
	return len(tag) + 2
}

func (p *tagParser) apply(tag string) (isKnown bool) {
	tag, closes := strings.CutPrefix(tag, "/")
	name, annotation, _ := strings.Cut(tag, " ")
	if time, ok := transcript.ParseClock(name); ok && strings.Contains(name, ":") {
		if last := len(p.runs) - 1; last >= 0 && math.IsNaN(p.runs[last].end) {
			p.runs[last].end = time
		}
		p.start, p.isCut = time, true
		return true
	}
	name, _, _ = strings.Cut(name, ".")
	switch strings.ToLower(name) {
	case "v":
		p.voice, p.isCut = strings.TrimSpace(markup.Unescape(annotation)), true
	case "u":
		p.underlined, p.isCut = !closes, true
	case "rt", "rp":
		p.inReading = !closes
	case "ruby":
		p.inReading = false
	case "br", "br/":
		p.startsLine = true
	case "c", "i", "b", "s", "font", "lang", "span", "em", "strong":
	default:
		return false
	}
	return true
}
