package asrjson

import (
	"strings"
	"testing"

	ft "github.com/lattent/lattent/internal/testkit/formattest"
)

func read(text string) string { return ft.Written(NewReader(strings.NewReader(text), "x", Options{})) }

// Each has "In Oslo." from 1 to 2 s, in its producer's layout.
var producers = []struct{ name, text, want string }{
	{"Whisper", `{"text": " In Oslo.", "language": "en", "segments": [{"start": 1, "end": 2, "text": " In Oslo.", "tokens": [5, 6], "words": [
		{"word": " In", "start": 1, "end": 1.5, "probability": 0.9}, {"word": " Os", "start": 1.5, "end": 1.7, "probability": 0.8},
		{"word": "lo.", "start": 1.7, "end": 2, "probability": 0.7}]}]}`, "[en||] In@1-1.5/0.9 Oslo.@1.5-2/0.7"},
	{"OpenAI", `{"language": "english", "text": "In Oslo.", "words": [{"word": "In", "start": 1, "end": 1.5}, {"word": "Oslo", "start": 1.5, "end": 2}],
		"segments": [{"start": 1, "end": 2, "text": " In Oslo."}]}`, "[en||] In@1-1.5 Oslo.@1.5-2"},
	{"OpenAI with logprobs", `{"text": "In Oslo.", "logprobs": [{"token": "In", "logprob": -0.1}, {"token": " Oslo", "logprob": -0.7}, {"token": ".", "logprob": -3}]}`,
		"[||] In/0.9 Oslo./0.5"},
	{"WhisperX", `{"segments": [{"start": 1, "end": 2, "text": "In 66.", "speaker": "A", "words": [{"word": "In", "start": 1, "end": 1.5, "score": NaN},
		{"word": "66."}]}], "word_segments": [{"word": "In"}, {"word": "66."}]}`, "[||A] In@1-1.5 66.~1.5-2"},
	{"faster-whisper's tuples", `[[1, 0, 1, 2, " In Oslo.", [5], -0.1, 1.2, 0.01, [[1, 1.5, " In", 0.9], [1.5, 2, " Oslo.", 0.8]], 0]]`, "[||] In@1-1.5/0.9 Oslo.@1.5-2/0.8"},
	{"whisper.cpp by token", `{"result": {"language": "no"}, "transcription": [{"offsets": {"from": 1000, "to": 1500}, "text": " In", "speaker": "0"},
		{"offsets": {"from": 1500, "to": 1700}, "text": " Troms", "speaker": "0"}, {"offsets": {"from": 1700, "to": 1800}, "text": "` + "\xc3" + `"},
		{"offsets": {"from": 1800, "to": 2000}, "text": "` + "\xb8" + `."}]}`, "[no||0] In@1-1.5 Tromsø.@1.5-2"},
	{"whisper.cpp in full", `{"transcription": [{"offsets": {"from": 1000, "to": 2000}, "text": " In Oslo.", "tokens": [{"text": "[_BEG_]", "p": 0.1},
		{"text": " In", "offsets": {"from": 1000, "to": 1500}, "p": 0.9}, {"text": " Oslo", "offsets": {"from": 1500, "to": 2000}, "p": 0.8},
		{"text": ".", "p": 0.2}, {"text": "[_TT_100]", "p": 0.1}]}]}`, "[||] In@1-1.5/0.9 Oslo.@1.5-2/0.8"},
	{"Hugging Face", `{"text": "IN OSLO", "chunks": [{"text": "IN", "timestamp": [1, 1.5]}, {"text": "OSLO", "timestamp": [1.5, 2]}]}`, "[||] IN@1-1.5 OSLO@1.5-2"},
	{"Hugging Face's segments", `{"text": " In Oslo.", "chunks": [{"text": " In Oslo.", "timestamp": [1, null]}]}`, "[||] In~1-1.21 Oslo.~1.21-1.63"},
	{"sherpa", `{"lang": "<|en|>", "text": "IN OSLO", "timestamps": [1, 1.5, 1.7], "durations": [0.5, 0.2, 0.3], "tokens": ["▁IN", "▁OS", "LO"], "ys_probs": [-0.1, -0.7, 0]}`,
		"[en||] IN@1-1.5/0.9 OSLO@1.5-2/0.5"},
	{"Vosk", `{"partial": "in"} {"alternatives": [{"confidence": 250.5, "result": [{"start": 1, "end": 2, "word": "oslo"}], "text": "oslo"},
		{"confidence": 249.5, "text": "also"}]}`, "[||] oslo@1-2 or also@1-2/0.27"},
	{"NeMo", `{"audio_filepath": "a/b.wav", "offset": 1, "duration": 1, "text": "in bergen", "pred_text": "in oslo",
		"word": [{"word": "in", "start_offset": 0, "start": 0, "end": 0.5}, {"word": "oslo", "start_offset": 6, "start": 0.5, "end": 1}]}`, "[||] in@1-1.5 oslo@1.5-2"},
	{"BBC", `{"retval": {"punct": "In Oslo.", "words": [{"start": 1, "end": 1.5, "confidence": 0.9, "word": "in", "punct": "In"},
		{"start": 1.5, "end": 2, "confidence": 0.8, "word": "oslo", "punct": "Oslo."}], "segmentation": {"segments": [{"start": 0, "duration": 3, "speaker": {"@id": "S1"}}]}}}`,
		"[||S1] In@1-1.5/0.9 Oslo.@1.5-2/0.8"},
	{"Amazon", `{"jobName": "j", "results": {"language_code": "en-US", "transcripts": [{"transcript": "In Oslo."}], "speaker_labels": {"segments": [
		{"start_time": "1.0", "speaker_label": "spk_0"}]}, "items": [{"start_time": "1.0", "end_time": "1.5", "alternatives": [{"confidence": "0.9", "content": "In"}]},
		{"start_time": "1.5", "end_time": "2.0", "alternatives": [{"confidence": "0.8", "content": "Oslo"}, {"confidence": "0.2", "content": "also"}]},
		{"alternatives": [{"confidence": "0.0", "content": "."}], "type": "punctuation"}]}}`, "[en||spk_0] In@1-1.5/0.9 Oslo.@1.5-2/0.8 or also@1.5-2/0.2"},
	{"Amazon's channels", `{"results": {"transcripts": [{"transcript": "Oslo. Yes"}], "channel_labels": {"channels": [{"channel_label": "ch_0", "items": [
		{"start_time": "1", "end_time": "2", "alternatives": [{"content": "Oslo"}]}, {"type": "punctuation", "alternatives": [{"content": "."}]}]},
		{"channel_label": "ch_1", "items": [{"start_time": "1", "end_time": "2", "alternatives": [{"content": "Yes"}]}]}]}}}`, "[|ch_0|] Oslo.@1-2\n[|ch_1|] Yes@1-2"},
	{"Google", `{"response": {"results": [{"languageCode": "en-us", "alternatives": [{"transcript": "In Oslo.", "confidence": 0.9, "words": [
		{"startTime": "1s", "endTime": "1.500s", "word": "In"}, {"startTime": {"seconds": "1", "nanos": 500000000}, "endTime": "2s", "word": "Oslo."}]},
		{"transcript": "In also."}]}, {"alternatives": [{"words": [{"startTime": "1s", "word": "In", "speakerTag": 2}]}]}]}}`,
		"[en||2] In@1-1.5~0.9 Oslo.@1.5-2~0.9 or also.@1.5-2/0.23"},
	{"Google's batch", `{"results": {"gs://b/a.wav": {"transcript": {"results": [{"result_end_offset": "2s", "channel_tag": 1, "alternatives": [{"transcript": "Oslo"}]}]}}}}`,
		"[|1|] Oslo@0-2"},
	{"Azure's batch", `{"recognizedPhrases": [{"channel": 0, "speaker": 1, "locale": "en-GB", "offset": "PT1S", "duration": "PT1S", "nBest": [{"confidence": 0.5,
		"lexical": "in twenty five", "display": "In 25.", "words": [{"word": "in", "offset": "PT1S", "duration": "PT0.5S", "confidence": 0.9},
		{"word": "twenty", "offsetInTicks": 15000000, "durationInTicks": 2000000, "confidence": 0.8},
		{"word": "five", "offsetInTicks": 17000000, "durationInTicks": 3000000, "confidence": 0.7}]}]}]}`, "[en|0|1] In@1-1.5/0.9 25.@1.5-2/0.7"},
	{"Azure's fast", `{"combinedPhrases": [{"text": "Oslo."}], "phrases": [{"offsetMilliseconds": 1000, "durationMilliseconds": 1000, "text": "Oslo.", "confidence": 0.9}]}`,
		"[||] Oslo.@1-2~0.9"},
	{"Azure's SDK", `{"RecognitionStatus": "Success", "Offset": 10000000, "Duration": 10000000, "DisplayText": "Oslo.", "SpeakerId": "Guest-1",
		"NBest": [{"Confidence": 0.9, "Display": "Oslo.", "Words": [{"Word": "oslo", "Offset": 10000000, "Duration": 10000000, "Confidence": 0.8}]}]}`,
		"[||Guest-1] Oslo.@1-2/0.8"},
	{"Deepgram", `{"metadata": {}, "results": {"channels": [{"detected_language": "en", "alternatives": [{"transcript": "Oslo.", "words": [
		{"word": "oslo", "start": 1, "end": 2, "confidence": 0.9, "speaker": 0, "punctuated_word": "Oslo."}]}]}, {"alternatives": [{"transcript": "Yes"}]}]}}`,
		"[en|0|0] Oslo.@1-2/0.9\n[en|1|] Yes"},
	{"Deepgram live", `{"type": "Results", "is_final": false, "channel": {"alternatives": [{"transcript": "Os"}]}}
		{"type": "Results", "is_final": true, "channel": {"alternatives": [{"transcript": "Oslo"}]}} {"type": "Metadata"}`, "[||] Oslo"},
	{"AssemblyAI", `{"id": "a", "audio_url": "u", "language_code": "en_us", "text": "Oslo.", "utterances": null, "entities": null,
		"words": [{"text": "Oslo.", "start": 1000, "end": 2000, "confidence": 0.9, "speaker": null, "channel": "2"}]}`, "[en|2|] Oslo.@1-2/0.9"},
	{"milliseconds with no sign", `{"words": [{"text": "In", "start": 1000, "end": 1500}, {"text": "Oslo.", "start": 1500, "end": 2000}]}`, "[||] In@1-1.5 Oslo.@1.5-2"},
	{"Speechmatics 1", `{"job": {"lang": "en"}, "speakers": [{"name": "F1", "time": "1.0"}], "words": [{"name": "Oslo", "time": "1.0", "duration": "1.0", "confidence": "0.9"},
		{"name": ".", "time": "2.0", "duration": "0.0", "confidence": null}]}`, "[en||F1] Oslo.@1-2/0.9"},
	{"Speechmatics 2", `{"format": "2.9", "job": {}, "results": [{"type": "punctuation", "attaches_to": "next", "alternatives": [{"content": "«"}]},
		{"type": "word", "start_time": 1, "end_time": 2, "alternatives": [{"content": "Oslo", "confidence": 0.9, "language": "es", "speaker": "S1"}]},
		{"type": "punctuation", "attaches_to": "previous", "alternatives": [{"content": "»"}]}]}`, "[es||S1] «Oslo»@1-2/0.9"},
	{"IBM", `{"result_index": 0, "results": [{"final": true, "alternatives": [{"transcript": "%HESITATION Oslo ", "timestamps": [["%HESITATION", 0, 1], ["Oslo", 1, 2]],
		"word_confidence": [["%HESITATION", 1], ["Oslo", 0.7]]}], "word_alternatives": [{"start_time": 1, "end_time": 2, "alternatives": [
		{"word": "Oslo", "confidence": 0.7}, {"word": "also", "confidence": 0.3}]}]}], "speaker_labels": [{"from": 0, "to": 2, "speaker": 0}]}`,
		"[||0] !%HESITATION@0-1 Oslo@1-2/0.7 or also@1-2/0.3"},
	{"Rev", `{"speakers": [{"id": 1, "name": "Ann"}], "monologues": [{"speaker": 1, "elements": [{"type": "unknown", "value": "<laugh>", "ts": 0, "end_ts": 1},
		{"type": "punct", "value": " "}, {"type": "text", "value": "Oslo", "timestamp": "00:00:01,000", "end_timestamp": "00:00:02,000"}, {"type": "punct", "value": "."}]}]}`,
		"[||Ann] !<laugh>@0-1 Oslo.@1-2"},
	{"AAPB", `{"language": "en-US", "parts": [{"text": "Oslo.", "start_time": "1.0", "end_time": "2.0", "speaker_id": 7}], "speakers": [{"id": 7, "name": "M1"}]}`,
		"[en||M1] Oslo.@1-2"},
	{"AAPB with numbered parts", `{"language": "en", "parts": [{"text": "a", "start_time": 1, "end_time": 2, "speaker_id": 1},
		{"text": "b", "start_time": 2, "end_time": 3, "speaker_id": 2}, {"text": "c", "start_time": 3, "end_time": 4, "speaker_id": 3}]}`, "[en||] a@1-2 b@2-3 c@3-4"},
	{"MMIF", `{"metadata": {"mmif": "1.0"}, "documents": [], "views": [{"id": "v0", "annotations": [
		{"@type": "http://m/TextDocument/v1", "properties": {"id": "d", "text": {"@value": "É Oslo.", "@language": "pt"}}},
		{"@type": "http://l/Token", "properties": {"id": "t", "document": "d", "start": 2, "end": 6}}]},
		{"id": "v1", "metadata": {"contains": {"http://m/TimeFrame/v5": {"timeUnit": "seconds"}}}, "annotations": [
		{"@type": "http://m/TimeFrame/v5", "properties": {"id": "f", "start": 1, "end": 2}},
		{"@type": "http://m/Alignment/v1", "properties": {"id": "a", "source": "f", "target": "v0:t"}}]}]}`, "[pt||] É~0.86-1 Oslo.@1-2"},
	{"decode, as an array", `[{"id": "u", "language": "ja", "words": [{"word": "東京", "start": 1, "end": 2, "confidence": 0.5},
		{"word": "で", "start": 2, "end": 3, "confidence": 1, "joined": true, "time_estimated": true}], "entities": []}]`, "[ja||] 東京@1-2/0.5+で~2-3"},
}

func TestProducers(t *testing.T) {
	for _, p := range producers {
		ft.Equal(t, p.name+" is detected", Detect([]byte(p.text)), true)
		ft.Equal(t, p.name, read(p.text), p.want)
	}
}

func TestManifestsNameTheirRecordings(t *testing.T) {
	const lines = `{"audio_filepath": "x/a.wav", "text": "said", "pred_text": "heard"}
{"audio_filepath": "y/a.wav", "text": "too", "pred_text": "two"}
{"audio_filepath": "y/a.wav", "offset": 9, "pred_text": "later"}`
	ft.Expect(t, NewReader(strings.NewReader(lines), "m", Options{}), "a: heard", "y/a: two", "y/a-0002: later")
	ft.Expect(t, NewReader(strings.NewReader(lines), "m", Options{References: true}), "a: said", "y/a: too", "y/a-0002: later")
}

func TestFaultsCostOnlyTheirSegment(t *testing.T) {
	const before, after = "{\"segments\": [\n{\"text\": \"a\"},\n", ",\n{\"text\": \"b\"}]}"
	for broken, want := range map[string]string{
		`{"text": "he said "no" twice"}`: "[||] a b\nx:3: the JSON is broken: invalid character 'n' after object key:value pair",
		`{"text": "a "stray quote"}`:     "[||] a b\nx:3: the JSON is broken: invalid character 's' after object key:value pair",
		`{"text": "c", "start": "soon"}`: "[||] a c b\n" + `x:3: "soon" is no time; the words are kept without it`,
		`7`:                              "[||] a b\n" + `x:3: a segment or a word cannot be "7"`,
	} {
		ft.Equal(t, broken, read(before+broken+after), want)
	}
	ft.Equal(t, "cut short", read(before+`{"text": "lo`), "[||] a\nx:3: the JSON is cut short")
	ft.Equal(t, "lines", read("{\"text\": \"a\"}\n{\"text\": \"lo\n{\"result\": [{\"word\":\n\"b\"}]}\n"), "x:2: the JSON is cut short\n[||] a\n[||] b")
	ft.Equal(t, "deep", read(`{"text": `+strings.Repeat("[", 1000)), "x:1: the JSON is nested past the limit of 100 levels")
}

func TestUnknownLayoutIsNamed(t *testing.T) {
	ft.Equal(t, "error", read(`{"jobName": "j", "status": "FAILED", "result_list": []}`), "x:1: the JSON is no transcript of a known layout: "+
		`its keys are "jobName", "status", "result_list"; the nearest is that of Amazon Transcribe, with jobName, accountId, results, status`)
}

func FuzzLayouts(f *testing.F) {
	for _, p := range producers {
		f.Add(p.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for line := range strings.Lines(read(text)) {
			if !strings.HasPrefix(line, "[") && !strings.HasPrefix(line, "x:") && !strings.Contains(text, `\n`) && !strings.Contains(text, "\n") {
				t.Errorf("%q is no utterance and no placed fault", line)
			}
		}
	})
}
