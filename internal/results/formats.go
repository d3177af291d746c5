// Package results writes decoded utterances in the formats that other tools read.
package results

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/format"
)

// A Format writes its Header once, and then each utterance.
type Format struct {
	Name, Header, Extension string
	// Kinds are what its files may be taken for when they are read.
	Kinds []format.Kind
	// Confidence says that the format shows it, and Times that the format cannot do without them.
	Confidence, Times bool
	append            func([]byte, *engine.Utterance) []byte
}

var formats = []Format{
	{Name: "text", Extension: ".txt", Kinds: []format.Kind{format.Text}, append: appendText},
	{Name: "jsonl", Extension: ".jsonl", Kinds: []format.Kind{format.Results, format.JSON}, append: appendJSON, Confidence: true},
	{Name: "ctm", Extension: ".ctm", Kinds: []format.Kind{format.CTM}, append: appendCTM, Confidence: true, Times: true},
	{Name: "trn", Extension: ".trn", Kinds: []format.Kind{format.TRN, format.Text}, append: appendTRN},
	{Name: "conll", Extension: ".conll", Kinds: []format.Kind{format.Corpus, format.Text}, append: appendCoNLL},
	{Name: "mlf", Extension: ".mlf", Kinds: []format.Kind{format.Labels}, append: appendMLF, Confidence: true, Header: "#!MLF!#\n"},
	{Name: "vtt", Extension: ".vtt", Kinds: []format.Kind{format.Subtitles}, append: appendVTT, Header: "WEBVTT\n", Times: true},
}

// Names lists the formats.
func Names() []string {
	names := make([]string, len(formats))
	for i, f := range formats {
		names[i] = f.Name
	}
	return names
}

// Find returns the format that has a name.
func Find(name string) (Format, bool) {
	for _, f := range formats {
		if f.Name == name {
			return f, true
		}
	}
	return Format{}, false
}

// Append appends an utterance to out.
func (f Format) Append(out []byte, u *engine.Utterance) ([]byte, error) {
	if f.Times {
		var err error
		if u, err = withAllTimes(u); err != nil {
			return out, fmt.Errorf("%w, which --format %s needs", err, f.Name)
		}
	}
	return f.append(out, u), nil
}

// token keeps text to one field of a line.
func token(text string) string {
	return strings.Map(func(r rune) rune {
		if r == ' ' || unicode.IsControl(r) {
			return '_'
		}
		return r
	}, text)
}

// oneLine keeps text from breaking a line or a column.
func oneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

// appendDecimal rounds to a number of places, and drops trailing zeros but for the least places.
func appendDecimal(out []byte, value float64, least, places int) []byte {
	unit := int64(math.Pow10(places))
	scaled := int64(math.Round(value * float64(unit)))
	if scaled < 0 {
		out, scaled = append(out, '-'), -scaled
	}
	out = strconv.AppendInt(out, scaled/unit, 10)
	for place, rest := 0, scaled%unit; rest > 0 || place < least; place++ {
		unit /= 10
		if place == 0 {
			out = append(out, '.')
		}
		out, rest = append(out, byte('0'+rest/unit)), rest%unit
	}
	return out
}

// appendConfidence keeps enough places to rank the many words that are nearly certain.
func appendConfidence(out []byte, confidence float64) []byte {
	return appendDecimal(out, confidence, 0, 6)
}
