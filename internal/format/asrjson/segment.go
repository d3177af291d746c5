package asrjson

import (
	"cmp"
	"math"
	"slices"
	"sort"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/lattent/lattent/internal/format/transcript"
	"github.com/lattent/lattent/internal/text/spoken"
)

// segment reads an item with its words and its alternatives. Its tokens are valid until the next call.
func (d *document) segment(v value) (transcript.Segment, item) {
	it, all := d.ranked(v)
	s := d.segmentOf(v, &it)
	if len(all) > 1 {
		texts, scores := make([]string, len(all)), make([]float64, len(all))
		for i := range all {
			texts[i], scores[i] = all[i].text, all[i].score
		}
		s.Others = transcript.Ranked(texts, scores)
	}
	return s, it
}

func (d *document) segmentOf(at value, it *item) transcript.Segment {
	s := transcript.Segment{
		Line: d.lineAt(at.Index), Text: it.text, Start: it.start, End: it.end, Confidence: it.confidence(),
		Speaker: it.speaker, Channel: it.channel, Silent: it.isSilent,
	}
	d.setLanguage(it.language)
	d.readWords(&s, it.words)
	return s
}

func (d *document) setLanguage(language string) {
	if d.recording.Language == "" {
		d.recording.Language = transcript.LanguageCode(language)
	}
}

// readWords gives a segment the tokens of a list. If the list is all there is, and marks its punctuation, that gives the text.
func (d *document) readWords(s *transcript.Segment, list value) {
	var text joiner
	d.tokens = d.tokens[:0]
	for v := range d.each(list) {
		it, all := d.ranked(v)
		if it.text == "" || isControl(it.text) {
			continue
		}
		if s.Text == "" {
			text.add(&it)
		}
		token := transcript.Token{Text: it.text, Start: it.start, End: it.end, Confidence: it.confidence(), Speaker: it.speaker}
		if token.Speaker == "" {
			token.Speaker = d.speakers.at(it.start, it.end)
		}
		for i := 1; i < len(all); i++ {
			token.Others = append(token.Others, transcript.Other{Text: all[i].text, Probability: all[i].confidence()})
		}
		d.setLanguage(it.language)
		d.tokens = append(d.tokens, token)
	}
	s.Tokens = d.tokens
	if text.isTyped {
		s.Text = text.String()
	}
}

// isControl is true of Whisper's own tokens, and of whisper-timestamped's mark of a hesitation.
func isControl(token string) bool {
	return token == "[*]" || strings.HasPrefix(token, "[_") && strings.HasSuffix(token, "]") || strings.HasPrefix(token, "<|")
}

// A joiner spaces words and punctuation as Amazon, Speechmatics and Rev mean them.
type joiner struct {
	strings.Builder
	isTyped, attaches bool
	last              string
}

func (j *joiner) add(it *item) {
	isMark := it.kind == "punctuation" || it.kind == "punct" || it.kind == "spacing"
	j.isTyped = j.isTyped || isMark
	attaches := it.attaches
	if attaches == "" && isMark {
		attaches = "previous"
		if it.kind != "punctuation" || it.text == "¿" || it.text == "¡" || it.text == "" { // the others spell out their spaces
			attaches = "both"
		}
	}
	if !j.attaches && attaches != "previous" && attaches != "both" && !spoken.RunTogether(j.last, it.text) {
		j.WriteByte(' ')
	}
	j.WriteString(it.text)
	j.attaches, j.last = attaches == "next" || attaches == "both" && it.text != "." && it.text != ",", it.text
}

// add passes a segment on to the recording.
func (d *document) add(s *transcript.Segment) {
	s.NewTurn = s.NewTurn || d.newTurn
	if s.Speaker == "" && len(s.Tokens) == 0 {
		s.Speaker = d.speakers.at(s.Start, s.End)
	}
	if d.recording.Add(s) {
		d.newTurn = false
	}
}

// addEach reads a list of segments.
func (d *document) addEach(list value) {
	for v := range d.each(list) {
		s, it := d.segment(v)
		if !it.isPartial {
			d.add(&s)
		}
	}
}

// addWords reads a list of words as one segment, with a text if the producer gives one.
func (d *document) addWords(list value, text, channel string) {
	s := transcript.NewSegment(d.lineAt(list.Index), text)
	s.Channel = channel
	d.readWords(&s, list)
	d.add(&s)
}

// addByChannel is addWords for a list that mixes channels.
func (d *document) addByChannel(list value, text, key string) {
	if !first(list).Get(key).Exists() || !d.isSound {
		d.addWords(list, text, "")
		return
	}
	var channels []string
	words := map[string][]string{}
	for word := range list.Values() {
		channel := word.Get(key).String()
		if words[channel] == nil {
			channels = append(channels, channel)
		}
		words[channel] = append(words[channel], word.Raw)
	}
	for _, channel := range channels {
		part := gjson.Parse("[" + strings.Join(words[channel], ",") + "]")
		part.Index = list.Index
		d.addWords(part, "", channel)
	}
}

// A timeline says who speaks from each time on, for producers that keep that apart from the words.
type timeline []turn

type turn struct {
	start   float64
	speaker string
}

// readSpeakers takes a list of turns.
func (d *document) readSpeakers(list value) {
	if !list.IsArray() {
		return
	}
	for v := range list.Values() {
		it := d.item(v)
		if speaker := cmp.Or(it.speaker, v.Get("name").Str); speaker != "" && !math.IsNaN(it.start) {
			d.speakers = append(d.speakers, turn{it.start, speaker})
		}
	}
	slices.SortStableFunc(d.speakers, func(a, b turn) int { return cmp.Compare(a.start, b.start) })
}

// at goes by the middle of a word. A word before the first turn has no speaker.
func (t timeline) at(start, end float64) string {
	if len(t) == 0 || math.IsNaN(start) {
		return ""
	}
	if end > start {
		start = (start + end) / 2
	}
	if after := sort.Search(len(t), func(i int) bool { return t[i].start > start }); after > 0 {
		return t[after-1].speaker
	}
	return ""
}

// readNames takes a list of speakers' ids and names.
func (d *document) readNames(list value) {
	d.names = map[string]string{}
	for v := range list.Values() {
		d.names[v.Get("id").String()] = v.Get("name").Str
	}
}
