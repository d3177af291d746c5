// Package export writes what an archive holds for other programs: a recording as captions, text or JSON, its names as
// a spreadsheet or a PBCore record, and hits and corrections as rows.
package export

import (
	"bufio"
	"encoding/json"
	"errors"
	"io"
	"strings"
	"unicode"

	"github.com/lattent/lattent/internal/archive"
)

// A Format is a way to write a recording.
type Format struct {
	Name, Extension, MediaType string
	write                      func(*bufio.Writer, *archive.Transcript) error
}

// Formats are all of them. The first is the default.
var Formats = []Format{
	{"text", ".txt", "text/plain", writeText},
	{"srt", ".srt", "application/x-subrip", writeSRT},
	{"vtt", ".vtt", "text/vtt", writeVTT},
	{"json", ".json", "application/json", writeJSON},
	{"jsonl", ".jsonl", "application/jsonl", writeJSONLines},
	{"csv", ".names.csv", "text/csv", writeNames},
	{"pbcore", ".pbcore.xml", "application/xml", writePBCore},
}

// Find returns the format of a name.
func Find(name string) (Format, bool) {
	for _, f := range Formats {
		if f.Name == name {
			return f, true
		}
	}
	return Format{}, false
}

// Names returns those of the formats.
func Names() (names []string) {
	for _, f := range Formats {
		names = append(names, f.Name)
	}
	return names
}

// ErrNoTimes is returned, before anything is written, for captions of a recording that has no times.
var ErrNoTimes = errors.New("the recording has words without times, so it cannot be captioned; export it as text")

// Write writes a whole recording.
func (f Format) Write(to io.Writer, t *archive.Transcript) error {
	w := bufio.NewWriter(to)
	if err := f.write(w, t); err != nil {
		return err
	}
	return w.Flush()
}

func encode(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// A line is an utterance in JSON, with its recording and its text as decode writes them.
type line struct {
	archive.Utterance
	Recording string `json:"recording"`
	Text      string `json:"text"`
}

func linesOf(t *archive.Transcript) []line {
	all := make([]line, len(t.Utterances))
	for i, u := range t.Utterances {
		all[i] = line{u, t.Recording.ID, archive.Join(u.Words)}
	}
	return all
}

func writeJSON(w *bufio.Writer, t *archive.Transcript) error {
	return encode(w, map[string]any{"recording": t.Recording, "utterances": linesOf(t)})
}

func writeJSONLines(w *bufio.Writer, t *archive.Transcript) error {
	for _, l := range linesOf(t) {
		if err := encode(w, l); err != nil {
			return err
		}
	}
	return nil
}

// writeText gives each utterance a line, and names the speaker where that changes.
func writeText(w *bufio.Writer, t *archive.Transcript) error {
	speaker := ""
	for _, u := range t.Utterances {
		if len(u.Words) == 0 {
			continue
		}
		if u.Speaker != speaker && u.Speaker != "" {
			w.WriteString(oneLine(u.Speaker) + ": ")
		}
		speaker = u.Speaker
		w.WriteString(oneLine(archive.Join(u.Words)) + "\n")
	}
	return nil
}

// oneLine keeps text on its line, and keeps it from steering a terminal.
func oneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r == '\u2028' || r == '\u2029' {
			return ' '
		}
		return r
	}, text)
}
