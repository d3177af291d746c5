// Package results writes decoded utterances in the formats that other tools read.
package results

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/lattent/lattent/decoder/pipeline"
)

// A Format writes its Header once, and then each utterance.
type Format struct {
	Name, Header string
	// Confidence says that the format shows it, and Times that the format cannot do without them.
	Confidence, Times bool
	append            func([]byte, *pipeline.Utterance) []byte
}

var formats = []Format{
	{Name: "text", append: appendText},
	{Name: "jsonl", append: appendJSON, Confidence: true},
	{Name: "ctm", append: appendCTM, Confidence: true, Times: true},
	{Name: "trn", append: appendTRN},
	{Name: "conll", append: appendCoNLL},
	{Name: "mlf", append: appendMLF, Confidence: true, Header: "#!MLF!#\n"},
	{Name: "vtt", append: appendVTT, Header: "WEBVTT\n", Times: true},
}

// Names lists the formats.
func Names() []string {
	names := make([]string, len(formats))
	for i, format := range formats {
		names[i] = format.Name
	}
	return names
}

// Find returns the format that has a name.
func Find(name string) (Format, bool) {
	for _, format := range formats {
		if format.Name == name {
			return format, true
		}
	}
	return Format{}, false
}

// Append appends an utterance to out.
func (f Format) Append(out []byte, u *pipeline.Utterance) ([]byte, error) {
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
		if unit /= 10; place == 0 {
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
