package whisper

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lattent/lattent/internal/format/transcript"
	ft "github.com/lattent/lattent/internal/testkit/formattest"
	"github.com/lattent/lattent/lattice"
)

func reader(text string) *Reader { return NewReader(strings.NewReader(text), "x.json") }

func TestProducers(t *testing.T) {
	const want = "Hello,@0.50-1.00 Zoë.@1.20-1.50"
	for name, text := range map[string]string{
		"Whisper": `{"text": " Hello, Zoë.", "segments": [{"id": 0, "start": 0.5, "end": 1.5, "text": " Hello, Zoë.", "tokens": [1, 2],
			"avg_logprob": -Infinity, "words": [{"word": " Hello,", "start": 0.5, "end": 1.0, "probability": 0.25},
			{"word": " Zo\u00eb.", "start": 1.2, "end": 1.5, "probability": 0.9}]}], "language": "NaN \" NaN"}`,
		"WhisperX": `{"segments": [{"words": [{"word": "Hello,", "start": 0.5, "end": 1.0, "score": 0.25}]},
			{"words": [{"word": "Zoë.", "start": 1.2, "end": 1.5, "score": NaN}]}], "word_segments": [{"word": "Hello,"}, {"word": "Zoë."}]}`,
		"whisper-timestamped": `{"segments": [{"confidence": 0.7, "words": [{"text": "Hello,", "start": 0.5, "end": 1.0, "confidence": 0.25},
			{"text": "[*]", "start": 1.0, "end": 1.2, "confidence": 0}, {"text": "Zoë.", "start": 1.2, "end": 1.5, "confidence": 0.9}]}]}`,
		"words beside the segments": `{"segments": [{"text": "Hello, Zoë."}], "words": [{"word": "Hello,", "start": 0.5, "end": 1.0, "confidence": 0.25},
			{"word": "Zoë.", "start": 1.2, "end": 1.5}]}`,
		"the segments alone": `[{"start": 0.5, "text": "Hello,", "words": [{"word": "Hello,", "start": 0.5, "end": 1.0, "probability": 0.25}]},
			{"start": 1.2, "end": 1.5, "text": " Zoë.", "words": null}]`,
		"Vosk": `{"partial": "hel"} {"result": [{"conf": 0.25, "end": 1.0, "start": 0.5, "word": "Hello,"},
			{"conf": 1, "end": 1.5, "start": 1.2, "word": "Zoë."}], "text": "Hello, Zoë."} {"text": ""}`,
		"Vosk's transcriber": `{"schemaVersion": "2.0", "monologues": [{"speaker": {"id": "unknown", "name": null}, "terms": [
			{"confidence": 0.25, "start": 0.5, "end": 1.0, "text": "Hello,"}, {"start": 1.2, "end": 1.5, "text": "Zoë."}]}], "text": ["Hello, Zoë."]}`,
	} {
		ft.Equal(t, name+" is detected", Detect([]byte(text)), true)
		l := ft.One(t, reader(text))
		ft.Equal(t, name, ft.Timed(l), want)
		ft.Equal(t, name, l.Header, lattice.Header{ID: "x", Recording: "x", Source: l.Source, Transcript: true, Written: true, HasPosteriors: true})
		ft.Equal(t, name, l.Links[0].Posterior, 0.25)
	}
}

func TestMissingTimesAreEstimated(t *testing.T) {
	l := ft.One(t, reader(`{"segments": [{"start": 1, "end": 2, "text": " a b c"}]}`))
	ft.Equal(t, "words", ft.Timed(l), "a@1.00-1.33 b@1.33-1.67 c@1.67-2.00")
}

func TestSpeakersAndChannels(t *testing.T) {
	var got []string
	for _, l := range ft.All(t, reader(`{"segments": [{"speaker": "B", "words": [{"word": "in", "speaker": "A"}, {"word": "2014"},
		{"word": "yes", "speaker": "B"}]}, {"speaker": 7, "channel": 1, "text": "no"}]}`)) {
		got = append(got, fmt.Sprintf("%s/%s/%s", ft.Outcome(l, nil), l.Speaker, l.Channel))
	}
	ft.Match(t, got, "x-0001: in 2014/A/", "x-0002: yes/B/", "x-0003: no/7/1")
}

func TestVoskResultsAndAlternatives(t *testing.T) {
	ft.Expect(t, reader(`[{"text": "one"}, {"result": [{"word": "two"}], "text": "two"}, {"text": "three"}]`), "x-0001: one", "x-0002: two", "x-0003: three")
	ft.Expect(t, reader(`{"words": [{"word": "one"}]} {"words": [{"word": "two"}]}`), "x-0001: one", "x-0002: two")
	l := ft.One(t, reader(`{"alternatives": [{"confidence": 250.5, "result": [{"start": 1, "end": 2, "word": "won"}], "text": "won"},
		{"confidence": 248, "result": [{"start": 1, "end": 2, "word": "one"}], "text": "one"}]} {"alternatives": [{"confidence": 9, "text": ""}]}`))
	ft.Equal(t, "paths", ft.Listing(l, true), "one@1.00-2.00 = -2.50\nwon@1.00-2.00 = 0.00")
	ft.Expect(t, reader(`{"text": "", "segments": []}`), "x:")
}

func TestFaultsComeAfterWhatWasWhole(t *testing.T) {
	const first = "{\"segments\": [\n{\"text\": \"kept\"},\n"
	for rest, want := range map[string]string{
		`{"text": "lo`:                "x.json:3: the JSON is cut short",
		`{"start": "soon"}]}`:         `x.json:3: "soon" is no time…`,
		"{\"text\":\n\n\"lost\" 1}]}": "x.json:5: the JSON is broken…",
	} {
		ft.Expect(t, reader(first+rest), "x: kept", want)
	}
	ft.Expect(t, reader(`{"name": "settings"}`), "x.json:1: the JSON is no transcript…")
}

func TestLongFileIsCutAtSegments(t *testing.T) {
	const perSegment = 40
	segment := `{"text": "first` + strings.Repeat(" word", perSegment-1) + `"}`
	const segments = 3 * transcript.MaxBuffered / perSegment
	source := strings.NewReader(`{"segments": [` + strings.Repeat(segment+",", segments-1) + segment + "]}")
	all := ft.All(t, NewReader(source, "x.json"))
	ft.Equal(t, "utterances", len(all), segments)
	ft.Match(t, []string{ft.Outcome(all[len(all)-1], nil)}, fmt.Sprintf("x-%d: first word…", segments))
}
