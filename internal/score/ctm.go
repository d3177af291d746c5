package score

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lattent/lattent/internal/align"
	"github.com/lattent/lattent/internal/input"
	"github.com/lattent/lattent/internal/lines"
)

// A CTM row is: recording, channel, start, duration, word, and perhaps a confidence and two unused fields.
// Package lattice/ctm would cut recordings and reorder alternatives, and sclite's ties depend on both.

func isCTMRow(r row) bool {
	return len(r) >= 5 && len(r) <= 8 && !isDigitString(r) &&
		(isTime(r[2]) && isTime(r[3]) || string(r[2]) == "*" && string(r[3]) == "*")
}

// isDigitString tells Kaldi text such as "utt1 4 0 7 7 2" from a row with times.
func isDigitString(r row) bool {
	return !slices.ContainsFunc(r[1:], func(field []byte) bool { return !lines.IsIndex(field) })
}

func isTime(field []byte) bool {
	time, ok := lines.Float(field)
	return ok && time >= 0 && !math.IsInf(time, 0)
}

func parseTimes(r row, names ...string) (times [2]float64, err error) {
	for i, name := range names {
		if !isTime(r[i]) {
			return times, fmt.Errorf("%s is not %s", lines.Quote(r[i]), name)
		}
		times[i], _ = lines.Float(r[i])
	}
	return times, nil
}

type track struct{ recording, channel string }

// A ctmTrack is a channel that is being read.
type ctmTrack struct {
	*transcript
	untimed  bool
	openedAt string // the place of an <ALT_BEGIN> whose <ALT_END> is still to come
}

// readCTM makes a transcript of each channel. Its id is the recording, with the channel if there are several.
func (s *side) readCTM(stream *input.Stream) error {
	var tracks []*ctmTrack
	byName, channels := map[track]*ctmTrack{}, map[string]int{}
	var r row
	err := eachLine(stream, func(line []byte, source func() string) error {
		if r = lines.Fields(r, line); len(r) < 5 || len(r) > 8 {
			return fmt.Errorf("the row has %d fields, and a CTM row has 5 to 8", len(r))
		}
		name := track{string(r[0]), string(r[1])}
		if byName[name] == nil {
			t := &transcript{id: name.recording, recording: name.recording, channel: name.channel, source: source()}
			byName[name] = &ctmTrack{transcript: t}
			tracks = append(tracks, byName[name])
			channels[name.recording]++
		}
		return byName[name].add(r, source)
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

func (t *ctmTrack) add(r row, source func() string) error {
	last := len(t.text) - 1
	is := func(marker string) bool { return bytes.EqualFold(r[4], []byte(marker)) }
	switch {
	case is("<ALT_BEGIN>") && t.openedAt != "":
		return errors.New("<ALT_BEGIN> lies within other alternatives")
	case is("<ALT_BEGIN>"):
		t.openedAt, t.text = source(), append(t.text, align.Item{Alternatives: []align.Text{nil}})
		t.times = append(t.times, itemTime{})
	case !is("<ALT>") && !is("<ALT_END>"):
		return t.addWord(r)
	case t.openedAt == "":
		return fmt.Errorf("%s follows no <ALT_BEGIN>", r[4])
	case is("<ALT>"):
		t.text[last].Alternatives = append(t.text[last].Alternatives, nil)
	default:
		t.openedAt = ""
	}
	return nil
}

func (t *ctmTrack) addWord(r row) error {
	item := parseWord(string(r[4]))
	times, err := parseTimes(r[2:], "a start time", "a duration")
	if err != nil && string(r[2]) != "*" {
		return err
	}
	t.untimed = t.untimed || err != nil && item.Alternatives == nil
	time := itemTime{times[0], times[0] + times[1]/2}
	if t.openedAt == "" {
		var b belief
		if len(r) > 5 {
			b.value, b.given = lines.Float(r[5]) // NIST writes NA for none
		}
		t.appendItem(item, b)
		t.times = append(t.times, time)
		return nil
	}
	// Alternatives stay together, at the place of their latest word.
	last := len(t.text) - 1
	appendToLast(t.text[last].Alternatives, item)
	if time.middle > t.times[last].middle {
		t.times[last] = time
	}
	return nil
}
