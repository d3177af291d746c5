package asrjson

import (
	"cmp"
	"math"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/format/transcript"
)

// An item is a segment or a word, from any producer.
type item struct {
	text                   string
	start, end, duration   float64
	score                  float64 // a confidence if it is from 0 to 1
	speaker, channel       string
	language               string
	kind, attaches         string
	isSilent, isPartial    bool
	endsTurn, isPunctuated bool
	words, alternatives    value
}

// Units of time, in seconds.
const (
	millisecond = 1e-3
	tick        = 1e-7
)

// silentAbove is Whisper's own threshold for no_speech_prob.
const silentAbove = 0.6

func newItem() item {
	return item{start: transcript.Unknown, end: transcript.Unknown, duration: transcript.Unknown, score: transcript.Unknown}
}

func (d *document) item(v value) item {
	it := newItem()
	switch {
	case v.IsObject():
		var buffer [longestKey]byte
		for key, member := range v.All() {
			if member.Type != gjson.Null {
				d.set(&it, plainKey(&buffer, key.Str), &member)
			}
		}
	case v.IsArray():
		d.readTuple(&it, v)
	case v.Type == gjson.String:
		it.text = v.Str
	case v.Type != gjson.Null:
		d.fail(v, "a segment or a word cannot be %s", lines.Quote(v.Raw))
	}
	if math.IsNaN(it.end) {
		it.end = lines.RoundTime(it.start + it.duration)
	}
	return it
}

// set holds every producer's names for the parts of an item.
func (d *document) set(it *item, key []byte, v *value) {
	switch string(key) {
	case "text", "word", "content", "value", "transcript", "token", "name", "lexical":
		if v.IsArray() && string(key) == "word" {
			it.words = *v
		} else if !it.isPunctuated && v.Type != gjson.JSON && (it.text == "" || string(key) == "text") {
			it.text = v.String()
		}
	case "punctuatedword", "punct", "display", "displaytext":
		it.text, it.isPunctuated = v.String(), true
	case "probability", "score", "confidence", "conf", "p":
		it.score = number(v)
	case "logprob":
		it.score = math.Exp(number(v))
	case "nospeechprob":
		it.isSilent = v.Num > silentAbove
	case "speaker", "speakerid", "speakerlabel", "speakertag":
		it.speaker = cmp.Or(it.speaker, d.speakerOf(v, string(key) == "speakertag"))
	case "speakername":
		it.speaker = cmp.Or(v.Str, it.speaker)
	case "speakerturnnext":
		it.endsTurn = v.Bool()
	case "channel", "channellabel", "channeltag":
		if v.Type != gjson.JSON && (v.Raw != "0" || string(key) != "channeltag") {
			it.channel = v.String()
		}
	case "language", "languagecode", "locale", "lang", "detectedlanguage":
		it.language = v.Str
	default:
		d.setTimes(it, key, v)
	}
}

func (d *document) setTimes(it *item, key []byte, v *value) {
	switch string(key) {
	case "start", "starttime", "ts", "time", "from", "offset":
		d.setTime(&it.start, v, d.unit)
	case "end", "endtime", "endts", "to", "endtimestamp", "resultendtime":
		d.setTime(&it.end, v, d.unit)
	case "duration":
		d.setTime(&it.duration, v, d.unit)
	case "startoffset", "endoffset", "resultendoffset":
		if v.Type != gjson.Number && key[0] == 's' { // NeMo's numbers count frames
			d.setTime(&it.start, v, 1)
		} else if v.Type != gjson.Number {
			d.setTime(&it.end, v, 1)
		}
	case "offsetinticks":
		d.setTime(&it.start, v, tick)
	case "durationinticks":
		d.setTime(&it.duration, v, tick)
	case "offsetmilliseconds", "startms":
		d.setTime(&it.start, v, millisecond)
	case "durationmilliseconds":
		d.setTime(&it.duration, v, millisecond)
	case "endms":
		d.setTime(&it.end, v, millisecond)
	case "offsets":
		d.setTime(&it.start, new(v.Get("from")), millisecond)
		d.setTime(&it.end, new(v.Get("to")), millisecond)
	case "timestamp":
		if v.IsArray() {
			d.setTime(&it.start, new(v.Get("0")), d.unit)
			d.setTime(&it.end, new(v.Get("1")), d.unit)
		} else if seconds, ok := transcript.ParseClock(v.Str); ok {
			it.start = seconds
		}
	default:
		it.setStructure(key, v)
	}
}

func (it *item) setStructure(key []byte, v *value) {
	switch string(key) {
	case "type":
		it.kind = v.Str
	case "attachesto":
		it.attaches = v.Str
	case "final", "isfinal":
		it.isPartial = v.Type == gjson.False
	case "words", "result", "terms", "elements", "items", "logprobs":
		if first(*v).Exists() {
			it.words = *v
		}
	case "tokens", "displaywords":
		if !it.words.Exists() && first(*v).IsObject() {
			it.words = *v
		}
	case "alternatives", "nbest":
		it.alternatives = *v
	}
}

func number(v *value) float64 {
	if v.Type == gjson.Number {
		return v.Num
	}
	if parsed, ok := lines.Float([]byte(v.Str)); ok {
		return parsed
	}
	return transcript.Unknown
}

// setTime takes a negative time to be unknown, as whisper.cpp means it.
func (d *document) setTime(time *float64, v *value, unit float64) {
	seconds, ok := v.Num*unit, true
	switch {
	case v.Type == gjson.Null, v.Raw == `""`:
		return
	case v.IsObject():
		seconds = v.Get("seconds").Float() + 1e-9*v.Get("nanos").Float()
	case v.Type != gjson.Number:
		seconds, ok = transcript.ParseDuration(v.Str)
		if plain := number(v); !math.IsNaN(plain) {
			seconds, ok = plain*unit, true
		}
	}
	if !ok || math.Abs(seconds) > transcript.LatestTime {
		d.fail(*v, "%s is no time; the words are kept without it", lines.Quote(strings.Trim(v.Raw, `"`)))
	} else if seconds >= 0 {
		*time = lines.RoundTime(seconds)
	}
}

// speakerOf takes a string, a number, or an object with a name or an id. Google's tags count from one.
func (d *document) speakerOf(v *value, isTag bool) string {
	label := v.String()
	if v.IsObject() {
		label = objectOf(*v).get("name", "id", "@id").String()
	}
	if strings.EqualFold(label, "unknown") || label == "UU" || isTag && label == "0" {
		return ""
	}
	return cmp.Or(d.names[label], label)
}

func isTuple(v value) bool { return first(v).Type == gjson.Number }

// readTuple takes faster-whisper's segments and words, whose later fields differ between its versions. Both have two
// times just before the text. A word has its probability next, and a segment has no_speech_prob before its words.
func (d *document) readTuple(it *item, v value) {
	fields := v.Array()
	for i := range fields {
		switch f := &fields[i]; {
		case f.Type == gjson.String && i >= 2:
			it.text = f.Str
			d.setTime(&it.start, &fields[i-2], 1)
			d.setTime(&it.end, &fields[i-1], 1)
			if len(fields) == i+2 {
				it.score = number(&fields[i+1])
			}
		case it.text != "" && (f.Type == gjson.Null || first(*f).Type == gjson.JSON):
			it.words, it.isSilent = *f, fields[i-1].Num > silentAbove
			return
		}
	}
}

// confidence allows for rounding past one. Any other score is no confidence.
func (it *item) confidence() float64 {
	if it.score >= 0 && it.score <= 1.01 {
		return min(it.score, 1)
	}
	return transcript.Unknown
}

// ranked reads an item that may keep its text in a list of alternatives. It takes on the first, and returns them all.
func (d *document) ranked(v value) (it item, all []item) {
	it = d.item(v)
	if !it.alternatives.IsArray() {
		return it, nil
	}
	for alternative := range it.alternatives.Values() {
		all = append(all, d.item(alternative))
	}
	if len(all) == 0 {
		return it, nil
	}
	best := &all[0]
	it.text, it.score = cmp.Or(best.text, it.text), best.score
	it.speaker, it.language = cmp.Or(it.speaker, best.speaker), cmp.Or(it.language, best.language)
	if best.words.Exists() {
		it.words = best.words
	}
	return it, all
}
