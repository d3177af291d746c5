package captions

import (
	"cmp"
	"io"
	"math"
	"strings"

	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/fileio/markup"
	"github.com/lattent/lattent/internal/format/transcript"
)

// DetectTTML reports whether head, the first bytes of some input, opens TTML (https://www.w3.org/TR/ttml2).
func DetectTTML(head []byte) bool { return markup.Root(head) == "tt" }

type ttmlParser struct {
	*reader
	frameRate, tickRate float64
	agents              map[string]string // names by id
	cue                 cue
	startsLine          bool
}

// NewTTMLReader reads from source. The name is for errors, and gives the id. Warn may be nil.
func NewTTMLReader(source io.Reader, name string, warn func(string)) *transcript.Reader {
	p := &ttmlParser{reader: newReader(name, warn), agents: map[string]string{}}
	return p.start(func() bool {
		document, faults := markup.Read(source, name)
		p.failAll(faults...)
		if root := document.Child("tt"); root != nil {
			p.readHead(root)
			p.readBlock(root, scope{end: transcript.Unknown})
		}
		return false
	})
}

func (p *ttmlParser) readHead(root *markup.Node) {
	positive := func(text string, otherwise float64) float64 {
		if number, ok := lines.Float([]byte(text)); ok && number > 0 && number < 1e12 {
			return number
		}
		return otherwise
	}
	numerator, denominator, _ := strings.Cut(root.Attribute("frameRateMultiplier"), " ")
	p.frameRate = positive(root.Attribute("frameRate"), 30) * positive(numerator, 1) / positive(denominator, 1)
	p.tickRate = positive(root.Attribute("tickRate"), positive(root.Attribute("frameRate"), 1))
	p.recording.Language = cmp.Or(root.Attribute("lang"), p.recording.Language)
	for _, agent := range root.Child("head").Find("agent") {
		p.agents[agent.Attribute("id")] = strings.TrimSpace(agent.Child("name").AllText())
	}
}

// A scope is what an element hands down.
type scope struct {
	begin, end float64
	isTimed    bool
	agent      string
}

// enter counts an element's times from its parent's begin. Many programs count a span's from the start of the
// programme, which shows where it would otherwise begin after its parent's end.
func (p *ttmlParser) enter(n *markup.Node, parent scope) scope {
	s, origin := parent, parent.begin
	begin, end, duration := p.time(n, "begin"), p.time(n, "end"), p.time(n, "dur")
	if origin+begin >= parent.end && begin >= origin {
		origin = 0
	}
	if !math.IsNaN(begin) {
		s.begin, s.isTimed = lines.RoundTime(origin+begin), true
	}
	if !math.IsNaN(end) {
		s.end, s.isTimed = lines.RoundTime(origin+end), true
	} else if !math.IsNaN(duration) {
		s.end, s.isTimed = lines.RoundTime(s.begin+duration), true
	}
	if id := n.Attribute("agent"); id != "" {
		s.agent = cmp.Or(p.agents[id], id)
	}
	return s
}

func (p *ttmlParser) readBlock(n *markup.Node, s scope) {
	if language := n.Attribute("lang"); p.recording.Language == "" {
		p.recording.Language = language
	}
	for child := range n.Children() {
		if child.Name != "body" && child.Name != "div" && child.Name != "p" {
			continue
		}
		inner := p.enter(child, s)
		if child.Name == "p" {
			p.readParagraph(child, inner)
		} else {
			p.readBlock(child, inner)
		}
		if n.Attribute("timeContainer") == "seq" && !math.IsNaN(inner.end) {
			s.begin = inner.end
		}
	}
}

func (p *ttmlParser) readParagraph(n *markup.Node, s scope) {
	p.cue, p.startsLine = cue{n.Line, s.begin, s.end, p.cue.runs[:0]}, true
	if !s.isTimed || n.Attribute("begin") != "" && math.IsNaN(p.parseTime(n.Attribute("begin"))) {
		p.cue.start = transcript.Unknown
	}
	s.isTimed = false
	p.readSpan(n, s)
	p.add(&p.cue)
}

func (p *ttmlParser) readSpan(n *markup.Node, s scope) {
	for child := range n.Children() {
		switch child.Name {
		case "":
			r := newRun(child.Text, p.startsLine)
			r.voice = s.agent
			if s.isTimed {
				r.start, r.end = s.begin, s.end
			}
			p.cue.runs, p.startsLine = append(p.cue.runs, r), p.startsLine && strings.TrimSpace(child.Text) == ""
		case "br":
			p.startsLine = true
			p.readSpan(child, s) // one that is not closed holds the rest
		case "p": // the one before is not closed
			p.add(&p.cue)
			p.readParagraph(child, p.enter(child, scope{end: transcript.Unknown}))
			p.cue.runs = p.cue.runs[:0]
		case "metadata", "set", "animate":
		default:
			if ruby := child.Attribute("ruby"); !strings.HasPrefix(ruby, "text") && ruby != "delimiter" {
				p.readSpan(child, p.enter(child, s))
			}
		}
	}
}

func (p *ttmlParser) time(n *markup.Node, attribute string) float64 {
	text := n.Attribute(attribute)
	seconds := p.parseTime(text)
	if math.IsNaN(seconds) && text != "" {
		p.fail(n.Line, "%s is no time; the words are kept without it", lines.Quote(text))
	}
	return seconds
}

// parseTime takes a clock's time, with a fraction or with frames, or a count with its unit.
func (p *ttmlParser) parseTime(text string) float64 {
	text = strings.TrimSpace(text)
	count := strings.TrimRight(text, "hmsft")
	unit, frames := math.NaN(), 0.0
	switch text[len(count):] {
	case "", "s":
		unit = 1
	case "ms":
		unit = 1e-3
	case "m":
		unit = 60
	case "h":
		unit = 3600
	case "f":
		unit = 1 / p.frameRate
	case "t":
		unit = 1 / p.tickRate
	}
	if last := strings.LastIndexAny(count, ":;"); strings.Count(count, ":")+strings.Count(count, ";") == 3 {
		number, ok := transcript.ParseClock(count[last+1:])
		if !ok {
			return transcript.Unknown
		}
		count, frames = count[:last], number
	}
	number, ok := transcript.ParseClock(count)
	if !ok {
		number, ok = lines.Float([]byte(count)) // ticks can be past any time
	}
	if seconds := number*unit + frames/p.frameRate; ok && seconds >= 0 && seconds <= transcript.LatestTime {
		return seconds
	}
	return transcript.Unknown
}
