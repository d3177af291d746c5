package whisper

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/charset"
	"github.com/lattent/lattent/internal/lines"
	"github.com/lattent/lattent/internal/transcript"
)

// A segment is a stretch of a recording or one word of it, under the names of all the producers.
type segment struct {
	Word, Text                           string
	Start, End                           *float64
	Probability, Score, Confidence, Conf *float64
	Speaker, Channel                     name
	Words, Result, Terms                 []segment
}

// A name is given as a string, a number, or an object with an id.
type name string

func (n *name) UnmarshalJSON(data []byte) error {
	var value any
	err := json.Unmarshal(data, &value)
	if object, ok := value.(map[string]any); ok {
		value = object["id"]
	}
	switch value.(type) {
	case string, float64:
		if value != "unknown" {
			*n = name(fmt.Sprint(value))
		}
	}
	return err
}

func orNaN(number *float64) float64 {
	if number == nil {
		return math.NaN()
	}
	return *number
}

// timedWords returns the words that a segment lists one by one.
func (s *segment) timedWords() []segment {
	return slices.Concat(s.Words, s.Result, s.Terms)
}

// words returns the listed words, or else those of the text. Of these only the first has a start and the last an end.
func (s *segment) words() []segment {
	words := s.timedWords()
	if len(words) > 0 {
		return words
	}
	for text := range strings.FieldsSeq(s.Text) {
		words = append(words, segment{Word: text})
	}
	if len(words) > 0 {
		words[0].Start, words[len(words)-1].End = s.Start, s.End
	}
	return words
}

// asWord returns a word whose text is empty if there is none.
func (s *segment) asWord() (transcript.Word, error) {
	word := transcript.Word{
		Text:  charset.ComposeString(strings.TrimSpace(cmp.Or(s.Word, s.Text))), // escapes hide accents from the stream
		Start: orNaN(s.Start), End: orNaN(s.End),
		Confidence: min(1, orNaN(cmp.Or(s.Probability, s.Score, s.Confidence, s.Conf))),
	}
	if word.Confidence < 0 {
		word.Confidence = math.NaN()
	}
	if math.Abs(word.Start) > 1e9 || math.Abs(word.End) > 1e9 {
		return word, fmt.Errorf("the times of %s are out of range", lines.Quote(word.Text))
	}
	return word, nil
}

// alternativesOf returns Vosk's N-best list as a slot. Its confidence is an unnormalised log score.
func alternativesOf(alternatives []segment, line int) (slot transcript.Slot, err error) {
	slot.Line = line
	for _, alternative := range alternatives {
		var words []transcript.Word
		for _, listed := range alternative.words() {
			word, err := listed.asWord()
			if err != nil {
				return slot, err
			}
			if word.Text != "" {
				words = append(words, word)
			}
		}
		score := orNaN(alternative.Confidence) - orNaN(alternatives[0].Confidence)
		if math.IsNaN(score) {
			score = -float64(len(slot.Scores))
		}
		slot.Alternatives, slot.Scores = append(slot.Alternatives, words), append(slot.Scores, score)
	}
	return slot, nil
}
