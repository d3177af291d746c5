package asrjson

import (
	"bytes"
	"fmt"
	"regexp"
	"unicode/utf8"

	"github.com/tidwall/gjson"

	"github.com/lattent/lattent/internal/fileio/charset"
	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/format/transcript"
	"github.com/lattent/lattent/lattice"
)

// own is what decode writes, even after another program has rewritten it.
var own = &layout{
	Producer: transcript.Producer{Title: "decode"},
	keys:     "id words entities",
	matches: func(o object) bool {
		return o.get("id").Str != "" && o.has("words") && o.has("entities") && !o.has("audiourl") && !first(o.get("words")).Get("text").Exists()
	},
	read: readOwn,
}

// ownOpening is for a first line that is longer than the head.
var ownOpening = regexp.MustCompile(`^\{"id":"(?:[^"\\]|\\.)*"(?:,"(?:recording|channel|speaker|language)":"(?:[^"\\]|\\.)*")*,"words":\[(?:\{"word":|\])`)

// DetectOwn reports whether head, the first bytes of some input, opens with an utterance as decode writes it.
func DetectOwn(head []byte) bool {
	head = bytes.TrimLeft(head, " \t\r\n[")
	return bytes.HasPrefix(head, []byte("{")) && bytes.Contains(head, []byte(`"words"`)) &&
		(ownOpening.Match(head) || own.matches(objectOf(gjson.Parse(gjson.GetBytes(head, "..0").Raw))))
}

// MarkKeys are the members of a word that stand for its marks, from the lowest bit up.
var MarkKeys = [...]string{"joined", "time_estimated", "confidence_estimated", "non_speech", "loop"}

func readOwn(d *document, o object) {
	d.others = true
	line := d.lineAt(o.Index)
	if !d.isSound && !gjson.Valid(o.Raw) {
		return
	}
	if !utf8.ValidString(o.Raw) {
		d.fail(o.value, "the line %w", lines.ErrNotUTF8)
		return
	}
	text := func(key string) string { return charset.ComposeString(o.get(key).Str) }
	turn := transcript.Turn{Header: lattice.Header{
		ID: text("id"), Recording: text("recording"), Channel: text("channel"), Speaker: text("speaker"),
		Language: transcript.LanguageCode(text("language")), Source: fmt.Sprintf("%s:%d", d.name, line), Written: true,
	}}
	for v := range d.each(o.get("words")) {
		it := d.item(v)
		word := transcript.Word{Text: charset.ComposeString(it.text), Start: it.start, End: it.end, Confidence: it.score}
		if word.Text == "" || word.Confidence < 0 || word.Confidence > 1 {
			d.fail(v, "the word %s is empty, or its confidence is out of range", lines.Quote(word.Text))
			return
		}
		for key, member := range v.All() {
			for bit, mark := range MarkKeys {
				if member.Type == gjson.True && key.Str == mark {
					word.Marks |= 1 << bit
				}
			}
		}
		turn.Slots = append(turn.Slots, transcript.Slot{Line: line, Alternatives: [][]transcript.Word{{word}}})
	}
	d.Whole = true
	d.Add(d.name, []transcript.Turn{turn})
	d.Whole = false
}
