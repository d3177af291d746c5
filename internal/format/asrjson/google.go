package asrjson

import (
	"math"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/format/transcript"
)

var google = &layout{
	Producer: transcript.Producer{Title: "Google, versions 1 and 2", Keeps: "Times, confidences, speakers, channels, language, alternatives", Loses: "Readings of Japanese"},
	keys:     "results totalBilledTime requestId",
	matches:  func(o object) bool { return googleResults(o).Exists() },
	read: func(d *document, o object) {
		results := slices.Collect(d.each(googleResults(o)))
		d.newTurn = true
		results = d.takeSpeakers(results)
		ends := map[string]float64{} // by channel: a result with no words gives only its end
		for _, result := range results {
			s, it := d.segment(result)
			if math.IsNaN(s.Start) && !math.IsNaN(s.End) {
				s.Start = ends[s.Channel]
			}
			ends[s.Channel] = s.End
			mendGoogle(&s)
			if !it.isPartial {
				d.add(&s)
			}
		}
	},
}

// googleResults finds the list, which a batch keeps under its one file's name, and Video Intelligence under its video.
func googleResults(o object) value {
	results := o.get("results")
	if results.IsObject() {
		for file := range results.Values() {
			return file.Get("[transcript.results,inlineResult.transcript.results,inline_result.transcript.results].0")
		}
	}
	if video := first(o.get("annotationresults")); video.Exists() {
		return objectOf(video).get("speechtranscriptions")
	}
	if one := objectOf(first(results)); one.has("alternatives", "resultendtime", "resultendoffset") || results.Raw == "[]" {
		return results
	}
	return value{}
}

// takeSpeakers deals with version 1's last result, which repeats every word with its speaker.
func (d *document) takeSpeakers(results []value) []value {
	if len(results) < 2 {
		return results
	}
	last, _ := d.segment(results[len(results)-1])
	if len(last.Tokens) == 0 || last.Tokens[0].Speaker == "" {
		return results
	}
	var speakers timeline
	for _, token := range last.Tokens {
		speakers = append(speakers, turn{token.Start, token.Speaker})
	}
	opening, _ := d.segment(results[0])
	repeats := len(opening.Tokens) > 0 && opening.Channel == last.Channel && !(opening.Tokens[0].Start < speakers[0].start)
	if strings.TrimSpace(last.Text) != "" && !repeats {
		return results
	}
	d.speakers = speakers
	return results[:len(results)-1]
}

// mendGoogle allows for protobuf, in which a zero stands for what is not known, and for words that carry their readings.
func mendGoogle(s *transcript.Segment) {
	if s.Confidence == 0 {
		s.Confidence = transcript.Unknown
	}
	for i := range s.Tokens {
		t := &s.Tokens[i]
		t.Text, _, _ = strings.Cut(t.Text, "|")
		if t.Confidence == 0 {
			t.Confidence = transcript.Unknown
		}
	}
}
