package results

import (
	"encoding/json"
	"math"
	"strconv"
	"strings"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/format/asrjson"
	"github.com/lattent/lattent/lattice"
)

// appendJSON writes one line. It is spelt out because unknown times are left out, and numbers are kept short.
func appendJSON(out []byte, u *engine.Utterance) []byte {
	out = appendString(out, `{"id":`, u.ID)
	if u.Recording != "" && u.Recording != u.ID {
		out = appendString(out, `,"recording":`, u.Recording)
	}
	if u.Channel != "" {
		out = appendString(out, `,"channel":`, u.Channel)
	}
	if u.Speaker != "" {
		out = appendString(out, `,"speaker":`, u.Speaker)
	}
	if u.Language != "" {
		out = appendString(out, `,"language":`, u.Language)
	}
	out = append(out, `,"words":[`...)
	for i, word := range u.Words {
		out = appendString(appendComma(out, i), `{"word":`, word.Text)
		out = appendMarks(appendMeasures(out, word.Start, word.End, word.Confidence), word.Marks)
		out = append(appendAlternatives(out, word.Alternatives), '}')
	}
	out = append(out, `],"entities":[`...)
	for i, entity := range u.Entities {
		out = appendString(appendString(appendComma(out, i), `{"type":`, entity.Type), `,"text":`, entity.Text)
		if entity.Name != "" {
			out = appendString(out, `,"name":`, entity.Name)
		}
		if entity.Wikidata != "" {
			out = appendString(out, `,"wikidata":`, entity.Wikidata)
		}
		out = appendMeasures(out, entity.Start, entity.End, entity.Confidence)
		if entity.Decision != "" {
			out = appendString(out, `,"decision":`, string(entity.Decision))
		}
		if entity.Heard != "" {
			out = appendString(out, `,"recovered":true,"heard":`, entity.Heard)
		}
		out = strconv.AppendInt(append(out, `,"first_word":`...), int64(entity.First), 10)
		out = append(strconv.AppendInt(append(out, `,"last_word":`...), int64(entity.Last), 10), '}')
	}
	out = appendConfidence(append(appendListed(append(out, ']'), u.Names), `,"confidence":`...), u.Confidence)
	if u.Rejected {
		out = append(out, `,"rejected":true`...)
	}
	return append(out, "}\n"...)
}

func appendMarks(out []byte, marks lattice.Marks) []byte {
	for bit := 0; marks>>bit != 0; bit++ {
		if marks>>bit&1 != 0 {
			out = append(append(append(out, `,"`...), asrjson.MarkKeys[bit]...), `":true`...)
		}
	}
	return out
}

func appendAlternatives(out []byte, alternatives []engine.Alternative) []byte {
	if len(alternatives) == 0 {
		return out
	}
	out = append(out, `,"alternatives":[`...)
	for i, alternative := range alternatives {
		out = appendString(appendComma(out, i), `{"word":`, alternative.Text)
		out = append(appendConfidence(append(out, `,"probability":`...), alternative.Probability), '}')
	}
	return append(out, ']')
}

func appendComma(out []byte, index int) []byte {
	if index == 0 {
		return out
	}
	return append(out, ',')
}

func appendString(out []byte, key, value string) []byte {
	out = append(out, key...)
	if !strings.ContainsFunc(value, func(r rune) bool { return r < ' ' || r > '~' || r == '"' || r == '\\' }) {
		return append(append(append(out, '"'), value...), '"')
	}
	quoted, _ := json.Marshal(value) // a string cannot fail
	return append(out, quoted...)
}

func appendMeasures(out []byte, start, end, confidence float64) []byte {
	if !math.IsNaN(start) {
		out = appendDecimal(append(out, `,"start":`...), start, 0, 3)
	}
	if !math.IsNaN(end) {
		out = appendDecimal(append(out, `,"end":`...), end, 0, 3)
	}
	return appendConfidence(append(out, `,"confidence":`...), confidence)
}
