package asrjson

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/format/transcript"
)

// MMIF (https://mmif.clams.ai) is a list of views, each with the annotations of one program. A recogniser's view has
// a TextDocument, its Tokens or Sentences, TimeFrames, and Alignments that pair those.
var mmif = &layout{
	Producer: transcript.Producer{Title: "MMIF", Keeps: "The last view that times words: times, confidences, language", Loses: "Other views"},
	keys:     "metadata documents views",
	matches:  func(o object) bool { return o.has("views") && o.has("documents") },
	read:     readMMIF,
}

type annotation struct {
	kind                     string
	at                       int // in the file
	text, document, language string
	source, target           string
	start, end, confidence   float64
	unit                     string
}

// annotations are by view and id, as in v_0:to_1.
type annotations map[string]*annotation

func readMMIF(d *document, o object) {
	all := annotations{}
	for v := range o.get("documents").Values() {
		all.read(v, "", nil)
	}
	var best, texts []*annotation // the alignments of the view that is taken, and all that tie a text to the recording
	for view := range o.get("views").Values() {
		var timed []*annotation
		for _, link := range d.readView(objectOf(view), all) {
			source, target := all[link.source], all[link.target]
			switch {
			case source == nil || target == nil:
			case target.kind == "TimeFrame" && isText(source):
				link.source, link.target, timed = link.target, link.source, append(timed, link)
			case source.kind == "TimeFrame" && isText(target):
				timed = append(timed, link)
			case (source.kind == "AudioDocument" || source.kind == "VideoDocument") && target.kind == "TextDocument":
				texts = append(texts, target)
			}
		}
		isToken := func(link *annotation) bool { return all[link.target].kind == "Token" }
		if slices.ContainsFunc(timed, isToken) {
			best = slices.DeleteFunc(timed, func(link *annotation) bool { return !isToken(link) })
		} else if len(timed) > 0 && !slices.ContainsFunc(best, isToken) {
			best = timed
		}
	}
	d.newTurn = true
	switch {
	case len(best) > 0:
		d.addAligned(best, all)
	case len(texts) > 0:
		last := texts[len(texts)-1]
		d.add(new(transcript.NewSegment(d.lineAt(last.at), last.text)))
	case d.isSound:
		d.fail(o.value, "no view of the MMIF holds a transcript")
	}
}

func isText(a *annotation) bool {
	return a.kind == "Token" || a.kind == "Sentence" || a.kind == "TextDocument"
}

// readView returns the view's alignments.
func (d *document) readView(view object, all annotations) (alignments []*annotation) {
	defaults := map[string]value{}
	for kind, properties := range view.get("metadata").Get("contains").All() {
		defaults[kindOf(kind.Str)] = properties
	}
	for v := range d.each(view.get("annotations")) {
		if a := all.read(v, view.get("id").Str+":", defaults); a.kind == "Alignment" {
			alignments = append(alignments, a)
		}
	}
	return alignments
}

// kindOf takes TimeFrame from http://mmif.clams.ai/vocabulary/TimeFrame/v5.
func kindOf(uri string) string {
	before, last := "", uri
	if at := strings.LastIndexByte(uri, '/'); at >= 0 {
		before, last = uri[:at], uri[at+1:]
	}
	if strings.HasPrefix(last, "v") {
		return before[strings.LastIndexByte(before, '/')+1:]
	}
	return last
}

func (all annotations) read(v value, prefix string, defaults map[string]value) *annotation {
	a := &annotation{at: v.Index, start: transcript.Unknown, end: transcript.Unknown, confidence: transcript.Unknown}
	var properties value
	for key, member := range v.All() {
		switch key.Str {
		case "@type":
			a.kind = kindOf(member.Str)
		case "properties":
			properties = member
		}
	}
	long := func(id string) string {
		if strings.Contains(id, ":") || all[id] != nil { // the outer documents have no view
			return id
		}
		return prefix + id
	}
	for _, source := range []value{defaults[a.kind], properties} {
		for key, member := range source.All() {
			switch key.Str {
			case "id":
				all[long(member.Str)] = a
			case "word", "text":
				a.text = member.Str
				if member.IsObject() {
					a.text, a.language = member.Get(`\@value`).Str, member.Get(`\@language`).Str
				}
			case "document":
				a.document = long(member.Str)
			case "source":
				a.source = long(member.Str)
			case "target":
				a.target = long(member.Str)
			case "start":
				a.start = number(&member)
			case "end":
				a.end = number(&member)
			case "confidence":
				a.confidence = (&item{score: number(&member)}).confidence()
			case "timeUnit", "unit":
				a.unit = member.Str
			}
		}
	}
	return a
}

// addAligned makes a segment of each text, with the tokens that lie in it.
func (d *document) addAligned(links []*annotation, all annotations) {
	var s transcript.Segment
	var text *annotation
	var letters []rune // of text: tokens count characters
	for _, link := range links {
		frame, span := all[link.source], all[link.target]
		unit, known := map[string]float64{"": millisecond, "milliseconds": millisecond, "ms": millisecond, "seconds": 1, "s": 1}[frame.unit]
		if !known {
			d.fail(value{Index: frame.at}, "times in %s are not read; convert them to milliseconds", lines.Quote(frame.unit))
			return
		}
		token := transcript.Token{Text: span.text, Start: transcript.Unknown, End: transcript.Unknown, Confidence: span.confidence}
		if frame.start >= 0 && frame.end*unit <= transcript.LatestTime && frame.start <= frame.end {
			token.Start, token.End = lines.RoundTime(frame.start*unit), lines.RoundTime(frame.end*unit)
		}
		if within := cmp.Or(all[span.document], span); within != text {
			d.add(&s)
			text, letters = within, nil
			s = transcript.NewSegment(d.lineAt(text.at), text.text)
			d.setLanguage(text.language)
		}
		if token.Text == "" && letters == nil {
			letters = []rune(text.text)
		}
		if token.Text == "" && span.start >= 0 && span.start <= span.end && span.end <= float64(len(letters)) {
			token.Text = string(letters[int(span.start):int(span.end)])
		}
		s.Tokens = append(s.Tokens, token)
	}
	d.add(&s)
}
