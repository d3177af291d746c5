package score

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/text/align"
)

// An STM line is: recording, channel, speaker, start, end, optionally labels in angle brackets, and a text.

type segment struct {
	start, end float64
	ignored    bool
}

// isSTM has to tell speakers that are numbers from a CTM file whose words are numbers.
func isSTM(rows []row) bool {
	isSegment := func(r row) bool { return len(r) >= 5 && isTime(r[3]) && isTime(r[4]) && !isDigitString(r) }
	return most(rows, func(r row) bool {
		return isSegment(r) && (!isCTMRow(r) || bytes.IndexByte(r[2], '.') < 0 && hasOrderedTimes(r))
	}) &&
		!areSingleWords(rows)
}

func hasOrderedTimes(r row) bool {
	start, _ := lines.Float(r[3])
	end, _ := lines.Float(r[4])
	return start <= end
}

// areSingleWords reports whether several rows are all CTM's with five fields. As STM, none would have a word.
func areSingleWords(rows []row) bool {
	return len(rows) > 1 && !slices.ContainsFunc(rows, func(r row) bool { return len(r) != 5 || !isCTMRow(r) })
}

func parseSTM(line []byte) (*transcript, error) {
	r := make(row, 5)
	for i := range r {
		r[i], line = lines.Field(line)
		if len(r[i]) == 0 {
			return nil, errors.New("an STM line begins with a recording, a channel, a speaker, a start and an end")
		}
	}
	times, err := parseTimes(r[3:])
	if err != nil {
		return nil, err
	}
	if times[1] < times[0] {
		return nil, fmt.Errorf("the segment ends at %s, before it starts at %s", r[4], r[3])
	}
	if labels, rest := lines.Field(line); len(labels) > 0 && labels[0] == '<' {
		line = rest
	}
	text, err := parseText(string(line))
	ignored := slices.ContainsFunc(text, func(item align.Item) bool {
		return item.Word == "ignore_time_segment_in_scoring" || item.Word == "ignoretimesegmentinscoring"
	})
	return &transcript{
		id: fmt.Sprintf("%s-%s-%s-%s", r[0], r[1], r[2], r[3]), recording: string(r[0]), channel: string(r[1]),
		text: text, segment: &segment{times[0], times[1], ignored},
	}, err
}

// track names a channel without regard to case, as sclite does.
func (t *transcript) track() track {
	return track{strings.ToLower(cmp.Or(t.recording, t.id)), strings.ToLower(t.channel)}
}

func (t *transcript) trackName() string {
	if t.channel == "" {
		return cmp.Or(t.recording, t.id)
	}
	return cmp.Or(t.recording, t.id) + " channel " + t.channel
}

type timedItem struct {
	align.Item
	itemTime
	optionalConfidence optionalConfidence
}

// pairByTime gives the words of each channel to its segments. A hypothesis need not name a recording's only channel.
func pairByTime(reference, hypotheses *side) (pairing, error) {
	segments, channels := map[track][]*transcript{}, map[string][]string{}
	for _, t := range reference.transcripts {
		name := t.track()
		segments[name] = append(segments[name], t)
		if len(segments[name]) == 1 {
			channels[name.recording] = append(channels[name.recording], name.channel)
		}
	}
	p := pairing{heard: map[*transcript]*transcript{}}
	items := map[track][]timedItem{}
	for _, t := range hypotheses.transcripts {
		name := t.track()
		if name.channel == "" && len(channels[name.recording]) == 1 {
			name.channel = channels[name.recording][0]
		}
		if segments[name] == nil {
			p.unexpected = append(p.unexpected, t.trackName())
			continue
		}
		if len(t.times) != len(t.text) {
			return p, fmt.Errorf("%s: the words have no times, and an STM reference needs them", t.source)
		}
		timed := items[name]
		for i, item := range t.text {
			timed = append(timed, timedItem{item, t.times[i], t.wordConfidence(i)})
		}
		items[name] = timed
	}
	for name, timed := range items {
		p.distribute(timed, segments[name])
	}
	return p, nil
}

// distribute follows sclite: each segment in turn takes words until one has its middle at or past the segment's
// end. So a word in a gap goes to the next segment, and the last segment takes all that are left.
func (p pairing) distribute(items []timedItem, segments []*transcript) {
	slices.SortStableFunc(items, func(a, b timedItem) int { return cmp.Compare(a.start, b.start) })
	slices.SortStableFunc(segments, func(a, b *transcript) int { return cmp.Compare(a.segment.start, b.segment.start) })
	for i, t := range segments {
		heard := &transcript{}
		end := float64(float32(t.segment.end)) // sclite's rounding decides for a word that straddles the end evenly
		for ; len(items) > 0 && (items[0].middle < end || i == len(segments)-1); items = items[1:] {
			heard.appendItem(items[0].Item, items[0].optionalConfidence)
		}
		p.heard[t] = heard
	}
}

func isTime(field []byte) bool {
	time, ok := lines.Float(field)
	return ok && time >= 0 && !math.IsInf(time, 0)
}

func parseTimes(r row) (times [2]float64, err error) {
	for i, name := range []string{"a start time", "an end time"} {
		time, ok := lines.Float(r[i])
		if !ok || time < float64(i-1) || math.IsInf(time, 0) { // a first word may start a frame early
			return times, fmt.Errorf("%s is not %s", lines.Quote(r[i]), name)
		}
		times[i] = time
	}
	return times, nil
}
