package asrjson

import (
	"cmp"
	"math"
	"path"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/format/transcript"
)

// This file has the open recognisers that are no kin of Whisper.

var vosk = &layout{
	Producer: transcript.Producer{Title: "Vosk", Keeps: "Times, confidences, alternatives", Loses: "Partial results, speakers' vectors"},
	keys:     "result text",
	matches: func(o object) bool {
		return o.get("result").IsArray() || o.get("alternatives").IsArray() || o.has("text") && !o.get("text").IsObject() && isBare(o)
	},
	read: func(d *document, o object) {
		d.newTurn = true
		s, it := d.segment(o.value)
		if !it.isPartial {
			s.Start, s.End = transcript.Unknown, transcript.Unknown
			d.add(&s)
		}
	},
}

// besideText are the keys that recognisers write beside a text with no times. Any program's JSON may have a "text".
var besideText = strings.Fields(`text language lang duration task usage model logprobs xgroq confidence partial chunks speaker channel
	tokens timestamps durations emotion event yslogprobs spk spkframes`)

func isBare(o object) bool {
	for key := range o.members {
		if !slices.Contains(besideText, key) {
			return false
		}
	}
	return true
}

var sherpa = &layout{
	Producer: transcript.Producer{Title: "sherpa", Keeps: "Times, probabilities, language", Loses: "Emotions and events"},
	keys:     "text tokens timestamps",
	matches: func(o object) bool {
		return o.has("text") && o.get("tokens").IsArray() && o.get("timestamps").IsArray()
	},
	read: func(d *document, o object) {
		d.setLanguage(o.get("lang").Str)
		s := transcript.NewSegment(d.lineAt(o.Index), o.get("text").Str)
		starts, durations, logs := o.get("timestamps").Array(), o.get("durations").Array(), o.get("ysprobs", "yslogprobs").Array()
		for i, token := range o.get("tokens").Array() {
			start := o.get("starttime").Num + numberAt(starts, i)
			if !(start >= 0 && start <= transcript.LatestTime) {
				start = transcript.Unknown
			}
			s.Tokens = append(s.Tokens, transcript.Token{
				Text: strings.ReplaceAll(token.Str, "▁", " "), Start: start, End: start + min(numberAt(durations, i), transcript.LatestTime),
				Confidence: min(1, math.Exp(numberAt(logs, i))),
			})
		}
		s.NewTurn = true
		d.add(&s)
	},
}

func numberAt(list []value, i int) float64 {
	if i >= len(list) {
		return transcript.Unknown
	}
	return number(&list[i])
}

var bbc = &layout{
	Producer: transcript.Producer{Title: "BBC's Kaldi", Keeps: "Punctuation, times, confidences, speakers", Loses: "Gender and bandwidth"},
	keys:     "action retval",
	matches:  func(o object) bool { return o.has("retval") || o.has("words") && o.has("punct", "segmentation") },
	read: func(d *document, o object) {
		if o.has("retval") {
			o = objectOf(o.get("retval"))
		}
		d.newTurn = true
		d.readSpeakers(o.get("segmentation").Get("segments"))
		d.addWords(o.get("words"), o.get("punct").Str, "")
	},
}

var nemo = &layout{
	Producer: transcript.Producer{
		Title: "NeMo's manifests", Keeps: "`pred_text`, times, beams, language; an id from `audio_filepath`",
		Loses: "`text`, unless it is all there is or the file is a reference",
	},
	keys:    "audio_filepath pred_text text",
	matches: func(o object) bool { return o.has("predtext") || o.has("audiofilepath") && o.has("text") },
	read:    readNemo,
}

// A namedRecording is one that a manifest has named, and may name again.
type namedRecording struct {
	path string
	*transcript.Recording
}

func readNemo(d *document, o object) {
	s := transcript.NewSegment(d.lineAt(o.Index), o.get("text").Str)
	offset, duration := 0.0, transcript.Unknown
	d.setTime(&offset, new(o.get("offset")), 1)
	d.setTime(&duration, new(o.get("duration")), 1)
	if !math.IsNaN(duration) {
		s.Start, s.End = offset, offset+duration
	}
	if o.has("predtext") && (!d.References || !o.has("text")) {
		s.Text = o.get("predtext").Str
		words := o.get("word", "words")
		if !words.IsArray() {
			words = o.get("timestamps", "timestamp").Get("word")
		}
		d.readWords(&s, words)
		for i := range s.Tokens {
			s.Tokens[i].Start += offset
			s.Tokens[i].End += offset
		}
		s.Others = readBeams(o.get("beams"))
	}
	s.Speaker, s.NewTurn = d.speakerOf(new(o.get("speaker", "speakerid")), false), true
	if !o.has("audiofilepath") {
		d.add(&s)
		return
	}
	recording := d.recordingOf(o.get("audiofilepath").Str)
	recording.Language = cmp.Or(o.get("predlang", "targetlang", "lang").Str, recording.Language)
	recording.Add(&s)
	d.Whole = true
	recording.Flush(&d.Queue, offset == 0)
	d.Whole = false
}

func readBeams(beams value) []transcript.Other {
	var texts []string
	var scores []float64
	for _, beam := range beams.Array() {
		texts, scores = append(texts, beam.Get("0").Str), append(scores, number(new(beam.Get("1"))))
	}
	return transcript.Ranked(texts, scores)
}

// recordingOf tells apart audio files of one name by their folders.
func (r *reader) recordingOf(audio string) *transcript.Recording {
	if r.named == nil {
		r.named, r.others = map[string]*namedRecording{}, true
	}
	id := cmp.Or(input.Stem(audio), r.recording.ID)
	for folder := path.Dir(audio); r.named[id] != nil && r.named[id].path != audio && folder != path.Dir(folder); folder = path.Dir(folder) {
		id = input.Printable(path.Base(folder)) + "/" + id
	}
	if r.named[id] == nil {
		id = strings.Clone(id)
		r.named[id] = &namedRecording{strings.Clone(audio), transcript.NewRecording(r.name, r.Warn)}
		r.named[id].ID = id
	}
	return r.named[id].Recording
}
