package results

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/lattent/lattent/internal/engine"
)

// appendCTM writes NIST's rows: recording, channel, start, duration, word, confidence, and any speaker.
func appendCTM(out []byte, u *engine.Utterance) []byte {
	source := token(cmp.Or(u.Recording, u.ID)) + " " + token(cmp.Or(u.Channel, "1")) + " "
	for _, word := range u.Words {
		out = append(appendDecimal(append(out, source...), word.Start, 2, 3), ' ')
		out = append(appendDecimal(out, max(0, word.End-word.Start), 2, 3), ' ')
		out = append(append(out, strings.ReplaceAll(token(word.Text), ";", `\;`)...), ' ')
		out = appendConfidence(out, word.Confidence)
		if u.Speaker != "" {
			out = append(append(out, " lex "...), token(u.Speaker)...)
		}
		out = append(out, '\n')
	}
	return out
}

var htkEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, " ", `\040`)

// appendMLF writes an HTK label file, in units of 100 ns, with confidences as the scores. An entity's type is a
// second-level label on its first word, as in NE=PER, and NE=O marks where it has ended.
// The prefix keeps a reader from taking that level for the words.
func appendMLF(out []byte, u *engine.Utterance) []byte {
	return AppendMLFAlternatives(out, u.ID, []*engine.Utterance{u})
}

// AppendMLFAlternatives writes one entry of an MLF, with /// between its alternatives.
func AppendMLFAlternatives(out []byte, id string, alternatives []*engine.Utterance) []byte {
	out = fmt.Appendf(out, "\"*/%s.rec\"\n", htkEscapes.Replace(token(id)))
	for i, u := range alternatives {
		if i > 0 {
			out = append(out, "///\n"...)
		}
		out = appendLabels(out, u)
	}
	return append(out, ".\n"...)
}

func appendLabels(out []byte, u *engine.Utterance) []byte {
	timed, err := withAllTimes(u)
	words, entities := mark(u), u.Entities
	for i, word := range words {
		if err == nil {
			out = fmt.Appendf(out, "%d %d ", int64(math.Round(timed.Words[i].Start*1e7)), int64(math.Round(timed.Words[i].End*1e7)))
		}
		out = appendConfidence(append(append(out, htkLabel(word.text)...), ' '), u.Words[i].Confidence)
		if word.opens {
			out = appendConfidence(append(append(append(out, ' '), htkLabel("NE="+word.entityType)...), ' '), entities[0].Confidence)
			entities = entities[1:]
		} else if len(u.Entities) > 0 && word.entityType == "" && (i == 0 || words[i-1].closes) {
			out = append(out, " NE=O"...)
		}
		out = append(out, '\n')
	}
	return out
}

// htkLabel quotes what HTK would take for a number, a quotation, or the end of the file.
func htkLabel(text string) string {
	if strings.ContainsAny(text[:1], `'.+-/#0123456789`) {
		return `"` + htkEscapes.Replace(text) + `"`
	}
	return htkEscapes.Replace(text)
}

var vttEscapes = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;")

// appendVTT writes WebVTT cues short enough to read, with each entity in a span whose class is its type.
func appendVTT(out []byte, u *engine.Utterance) []byte {
	words := mark(u)
	for first, cue := 0, 1; first < len(words); cue++ {
		end := cueEnd(u.Words, words, first)
		from := max(0, u.Words[first].Start)
		out = fmt.Appendf(out, "\n%s-%d\n%s --> %s\n", vttEscapes.Replace(token(u.ID)), cue,
			vttTime(from), vttTime(max(u.Words[end-1].End, from+0.001)))
		if u.Speaker != "" {
			out = fmt.Appendf(out, "<v %s>", vttEscapes.Replace(oneLine(u.Speaker)))
		}
		for i, word := range words[first:end] {
			if word.joined && i > 0 {
				out = out[:len(out)-1]
			}
			if word.opens {
				out = fmt.Appendf(out, "%s<c.%s>", vttEscapes.Replace(word.before), vttClass.Replace(word.entityType))
			}
			out = append(out, vttEscapes.Replace(word.core())...)
			if word.closes {
				out = append(append(out, "</c>"...), vttEscapes.Replace(word.after)...)
			}
			out = append(out, ' ')
		}
		out[len(out)-1], first = '\n', end
	}
	return out
}

var vttClass = strings.NewReplacer(".", "_", "&", "_", "<", "_", ">", "_")

// cueEnd ends a cue at a pause or at two lines' worth of text, but never within an entity.
func cueEnd(timed []engine.Word, words []marked, first int) int {
	const mostLetters, mostSeconds, pause = 74, 7, 1
	letters := 0
	for i := first; i < len(words); i++ {
		letters += len([]rune(words[i].text)) + 1
		full := letters > mostLetters || timed[i].End-timed[first].Start > mostSeconds
		if i > first && (words[i].opens || words[i].entityType == "") && (full || timed[i].Start-timed[i-1].End >= pause) {
			return i
		}
	}
	return len(words)
}

func vttTime(seconds float64) string {
	ms := int64(math.Round(seconds * 1000))
	return fmt.Sprintf("%02d:%02d:%02d.%03d", ms/3_600_000, ms/60_000%60, ms/1000%60, ms%1000)
}
