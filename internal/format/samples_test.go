package format

import (
	"bytes"
	"encoding/json"
	"io"
	"path"
	"strings"
	"testing"

	"github.com/lattent/lattent/internal/fileio/input"
	ft "github.com/lattent/lattent/internal/testkit/formattest"
	"github.com/lattent/lattent/internal/testkit/testenv"
)

// transcriptSamples are real files, by name.
func transcriptSamples(t testing.TB) map[string][]byte {
	samples := map[string][]byte{}
	for stream, err := range input.Walk(testenv.Shared(t, "formats/transcripts")) {
		ft.Equal(t, "error", err, nil)
		samples[strings.TrimSuffix(path.Base(stream.Name), ".gz")], err = io.ReadAll(stream)
		ft.Equal(t, "error", err, nil)
	}
	return samples
}

func readSample(t testing.TB, name string, data []byte) Sequence {
	stream, err := input.NewStream(bytes.NewReader(data), name)
	ft.Equal(t, "error", err, nil)
	f, err := Detect(stream)
	ft.Equal(t, name, err, nil)
	return f.Read(stream, Options{})
}

// pick follows keys through JSON, and joins what it finds in each element of a list.
func pick(value any, keys []string) string {
	switch value := value.(type) {
	case []any:
		text := ""
		for _, element := range value {
			text += " " + pick(element, keys)
		}
		return text
	case map[string]any:
		return pick(value[keys[0]], keys[1:])
	}
	text, _ := value.(string)
	return text
}

func TestRealTranscriptsAreTheProducersText(t *testing.T) {
	samples := transcriptSamples(t)
	for name, keys := range map[string]string{
		"aapb.json": "parts text", "assemblyai.json": "text", "aws.json": "results transcripts transcript", "bbc-kaldi.json": "retval punct",
		"deepgram.json": "results channels alternatives transcript", "google.json": "results alternatives transcript",
		"ibm.json": "results results alternatives transcript", "whisper.json": "text", "whisper-russian.json": "text",
		"kaldi.mmif": "views annotations properties text @value", "whisper.mmif": "views annotations properties text @value",
	} {
		var whole any
		ft.Equal(t, name, json.Unmarshal(samples[name], &whole), nil)
		if strings.HasSuffix(name, ".mmif") { // later annotations repeat the text by sentence
			whole, keys = whole.(map[string]any)["views"].([]any)[0].(map[string]any)["annotations"].([]any)[0], "properties text @value"
		}
		var got []string
		for l, err := range readSample(t, name, samples[name]) {
			ft.Equal(t, name, err, nil)
			got = append(got, ft.Text(l))
		}
		if want := strings.Join(strings.Fields(pick(whole, strings.Fields(keys))), " "); strings.Join(got, " ") != want || len(want) < 100 {
			t.Errorf("%s: the words are not the producer's text", name)
		}
	}
}

func BenchmarkTranscripts(b *testing.B) {
	for name, data := range transcriptSamples(b) {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(data)))
			for b.Loop() {
				for _, err := range readSample(b, name, data) {
					ft.Equal(b, name, err, nil)
				}
			}
		})
	}
}
