package web

import (
	"encoding/binary"
	"fmt"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lattent/lattent/internal/archive"
	"github.com/lattent/lattent/internal/archive/catalogue"
	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/lattice/formats"
)

// markup would run, or at least make an element, if the page ever took text for HTML. It is one word.
const markup = `a<img/src=x/onerror=document.title='ran'>b`

const metadata = `id,title,date,programme,` + markup + `,audio
morning,Morning bulletin,2005-03-14,World News,,
evening,Evening bulletin,2006-07-02,World News,,2006/late edition.WAV
long,Shipping forecast,2006-07-20,Weather,,../secret.wav
typed,,2006,קולות,,
` + markup + `,` + markup + `,,` + markup + `,` + markup + `,
`

// A line is an utterance whose words take half a second each. In "a|b", the transcript has a and the lattice b too.
type line struct {
	recording string
	start     float64
	words     string
	entities  []engine.Entity
}

const untimed = -1

func script() []line {
	entity := func(entityType, text string, first, last int) engine.Entity {
		return engine.Entity{Type: entityType, Text: text, First: first, Last: last, Confidence: 0.9}
	}
	lines := []line{
		{"morning", 0, "good morning", nil},
		{"morning", 12, "kofi annan is in nairobi today", []engine.Entity{entity("PER", "kofi annan", 0, 1), entity("LOC", "nairobi", 4, 4)}},
		{"evening", 20, "mr hannan|annan dined in new york", []engine.Entity{entity("PER", "mr hannan", 0, 1), entity("LOC", "new york", 4, 5)}},
		{markup, 0, "beware " + markup, []engine.Entity{entity(markup, "beware "+markup, 0, 1)}},
		{"typed", untimed, "no clock|flock here", nil},
		{"typed", untimed, "BBC שלום עולם חדש", nil},
		{"../secret", 0, "outside", nil}, {"link", 0, "outside", nil}, {"notes.txt", 0, "inside", nil},
	}
	for i := range 120 {
		words := "wind rising"
		if i == 70 {
			words = "gale warning"
		}
		lines = append(lines, line{"long", 5 * float64(i), words, nil})
	}
	return append(lines, line{"caf\u00e9.fr", 0, "bonjour", nil})
}

func (l line) slf() string {
	var nodes, links strings.Builder
	slots, n := strings.Fields(l.words), 0
	for i := range len(slots) + 1 {
		fmt.Fprintf(&nodes, "\nI=%d", i)
		if l.start != untimed {
			fmt.Fprintf(&nodes, " t=%g", float64(i)/2)
		}
	}
	for i, slot := range slots {
		for rank, word := range strings.Split(slot, "|") {
			fmt.Fprintf(&links, "J=%d S=%d E=%d W=\"%s\" a=%d l=-1\n", n, i, i+1, word, -8*rank)
			n++
		}
	}
	return fmt.Sprintf("VERSION=1.0\nN=%d L=%d%s\n%s", len(slots)+1, n, &nodes, &links)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func write(t *testing.T, path, content string) string {
	t.Helper()
	must(t, os.MkdirAll(filepath.Dir(path), 0o777))
	must(t, os.WriteFile(path, []byte(content), 0o666))
	return path
}

// silence is a WAV file of half a minute.
func silence() string {
	const rate, samples = 8000, 30 * 8000
	words := func(values ...uint32) string {
		data, _ := binary.Append(nil, binary.LittleEndian, values)
		return string(data)
	}
	return "RIFF" + words(36+samples) + "WAVEfmt " + words(16, 1<<16|1, rate, rate, 8<<16|1) + "data" + words(samples) + strings.Repeat("\x80", samples)
}

// makeArchive uses no model, so its words, entities and confidences are those of the script.
func makeArchive(t *testing.T, dir string) string {
	path := filepath.Join(dir, "news.db")
	writer, err := archive.Create(path)
	must(t, err)
	p := engine.New(engine.Config{KeepSearch: true})
	for i, l := range script() {
		for lattice, err := range formats.Walk([]string{write(t, filepath.Join(dir, fmt.Sprintf("u%d.slf", i)), l.slf())}, formats.Options{}) {
			must(t, err)
			u, err := p.Decode(lattice)
			must(t, err)
			u.Entities = l.entities
			for i, slot := range strings.Fields(l.words) {
				u.Words[i].Confidence = 0.98 - 0.4*float64(strings.Count(slot, "|"))
			}
			must(t, writer.Add(archive.NewEntry(u, archive.Segment{Recording: l.recording, Start: max(l.start, 0)})))
		}
	}
	must(t, writer.Flush())
	stream, err := input.NewStream(strings.NewReader(metadata), "metadata.csv")
	must(t, err)
	rows, err := catalogue.Read(stream.Name, func(yield func(*input.Stream, error) bool) { yield(stream, nil) }, catalogue.Options{})
	must(t, err)
	_, _, err = writer.Describe(rows)
	must(t, err)
	must(t, writer.Close())
	return path
}

// serve starts a server of the script, with audio. The test may change its configuration first.
func serve(t *testing.T, change func(*Config)) *httptest.Server {
	dir := t.TempDir()
	for _, name := range []string{"audio/2005/march/morning.wav", "audio/2006/late edition.WAV", "audio/2006/cafe\u0301.wav", "audio/unlisted.wav", "audio/notes.txt", "secret.wav"} {
		write(t, filepath.Join(dir, name), silence())
	}
	must(t, os.Symlink("../secret.wav", filepath.Join(dir, "audio/link.wav")))
	opened, err := archive.Open(makeArchive(t, dir))
	must(t, err)
	audio, err := os.OpenRoot(filepath.Join(dir, "audio"))
	must(t, err)
	config := Config{Archive: opened, Name: "news.db", Audio: audio, Warn: func(message string) { t.Error(message) }}
	if change != nil {
		change(&config)
	}
	server := httptest.NewUnstartedServer(nil)
	server.Config = NewServer(config)
	server.Start()
	t.Cleanup(func() {
		server.Close()
		opened.Close()
		audio.Close()
	})
	return server
}
