package score

import (
	"fmt"
	"math"
	"slices"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/text/align"
	"github.com/lattent/lattent/internal/text/nist"
)

func isCTMRow(r row) bool { return nist.IsRow(r) && !isDigitString(r) }

// isDigitString tells Kaldi text such as "utt1 4 0 7 7 2" from a row with times.
func isDigitString(r row) bool {
	return !slices.ContainsFunc(r[1:], func(field []byte) bool { return !lines.IsIndex(field) })
}

type track struct{ recording, channel string }

// A ctmTrack is a channel that is being read.
type ctmTrack struct {
	*transcript
	untimed  bool
	openedAt string // the place of an <ALT_BEGIN> whose <ALT_END> is still to come
}

// readCTM makes a transcript of each channel. Its id is the recording, with the channel if there are several.
// Package ctm would cut recordings and reorder alternatives, and sclite's ties depend on both.
func (s *side) readCTM(stream *input.Stream) error {
	var tracks []*ctmTrack
	byName, channels := map[track]*ctmTrack{}, map[string]int{}
	var r row
	err := eachLine(stream, func(line []byte, source func() string) error {
		r = lines.Fields(r, line)
		parsed, err := nist.ParseRow(r)
		if err != nil {
			return err
		}
		for i, name := range []string{"start time", "duration"} {
			if !lines.IsNumber(r[2+i]) && string(r[2]) != "*" { // sclite takes no other mark for an unknown time
				return fmt.Errorf("%s is not a %s", lines.Quote(r[2+i]), name)
			}
		}
		name := track{string(parsed.Recording), string(parsed.Channel)}
		if byName[name] == nil {
			t := &transcript{id: name.recording, recording: name.recording, channel: name.channel, source: source()}
			byName[name] = &ctmTrack{transcript: t}
			tracks = append(tracks, byName[name])
			channels[name.recording]++
		}
		return byName[name].add(&parsed, source)
	})
	if err != nil {
		return err
	}
	for _, t := range tracks {
		if t.openedAt != "" {
			return fmt.Errorf("%s: <ALT_BEGIN> has no <ALT_END>", t.openedAt)
		}
		if channels[t.recording] > 1 {
			t.id += "-" + t.channel
		}
		if t.untimed {
			t.times = nil
		}
		s.transcripts = append(s.transcripts, t.transcript)
	}
	return nil
}

func (t *ctmTrack) add(r *nist.Row, source func() string) error {
	if _, err := nist.Follow(t.openedAt != "", r.Marker); err != nil {
		return err
	}
	switch last := len(t.text) - 1; r.Marker {
	case nist.AltBegin:
		t.openedAt, t.text = source(), append(t.text, align.Item{Alternatives: []align.Text{nil}})
		t.times = append(t.times, itemTime{})
	case nist.Alt:
		t.text[last].Alternatives = append(t.text[last].Alternatives, nil)
	case nist.AltEnd:
		t.openedAt = ""
	default:
		t.addWord(r)
	}
	return nil
}

func (t *ctmTrack) addWord(r *nist.Row) {
	item, time := parseWord(string(r.Word)), itemTime{r.Start, r.Start + r.Duration/2}
	if math.IsNaN(time.middle) {
		t.untimed, time = t.untimed || item.Alternatives == nil, itemTime{}
	}
	if t.openedAt == "" {
		t.appendItem(item, optionalConfidence{r.Confidence, !math.IsNaN(r.Confidence)})
		t.times = append(t.times, time)
		return
	}
	// Alternatives stay together, at the place of their latest word.
	last := len(t.text) - 1
	appendToLast(t.text[last].Alternatives, item)
	if time.middle > t.times[last].middle {
		t.times[last] = time
	}
}
