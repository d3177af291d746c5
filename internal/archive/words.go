package archive

import (
	"cmp"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/lattent/lattent/lattice"
)

// withoutSpace keeps a word one field of the text, and keeps control codes from a terminal.
func withoutSpace(r rune) rune {
	if unicode.IsSpace(r) || unicode.IsControl(r) {
		return '_'
	}
	return r
}

// A Word is one word of a transcript.
type Word struct {
	Text       string  `json:"word"`
	Start      Seconds `json:"start,omitzero"`
	End        Seconds `json:"end,omitzero"`
	Confidence float64 `json:"confidence"`
	// These are as in lattice.Marks.
	Joined              bool `json:"joined,omitempty"`
	TimeEstimated       bool `json:"time_estimated,omitempty"`
	ConfidenceEstimated bool `json:"confidence_estimated,omitempty"`
	NonSpeech           bool `json:"non_speech,omitempty"`
	Loop                bool `json:"loop,omitempty"`
	// Corrected says that a user gave it.
	Corrected bool `json:"corrected,omitempty"`
}

func (w *Word) setMarks(marks lattice.Marks) {
	w.Joined, w.TimeEstimated, w.ConfidenceEstimated = marks&lattice.Joined != 0, marks&lattice.TimeEstimated != 0, marks&lattice.ConfidenceEstimated != 0
	w.NonSpeech, w.Loop, w.Corrected = marks&lattice.NonSpeech != 0, marks&lattice.Looped != 0, marks&correctedMark != 0
}

func (w *Word) marks() (marks byte) {
	for bit, isSet := range [...]bool{w.Joined, w.TimeEstimated, w.ConfidenceEstimated, w.NonSpeech, w.Loop, w.Corrected} {
		if isSet {
			marks |= 1 << bit
		}
	}
	return marks
}

// setWords gives the entry a transcript.
func (e *Entry) setWords(words []Word) {
	texts, times, marks := make([]string, len(words)), []byte{'['}, make([]byte, len(words))
	for i, word := range words {
		start, end := math.Round(100*(float64(word.Start)-e.Origin)), math.Round(100*(float64(word.End)-e.Origin))
		texts[i], marks[i] = cmp.Or(strings.Map(withoutSpace, word.Text), "_"), markBase+word.marks()
		for _, number := range [...]float64{start, end - start, math.Round(100 * word.Confidence)} {
			if math.Abs(number) < 1e15 {
				times = append(strconv.AppendInt(times, int64(number), 10), ',')
			} else {
				times = append(times, "null,"...)
			}
		}
	}
	e.text, e.times, e.marks = strings.Join(texts, " "), strings.TrimSuffix(string(times), ",")+"]", string(marks)
	if strings.Trim(e.marks, string(markBase)) == "" {
		e.marks = ""
	}
}

// words reads back the transcript.
func (e *Entry) words() ([]Word, error) {
	if e.text == "" {
		return []Word{}, nil
	}
	texts, numbers := strings.Split(e.text, " "), strings.Split(strings.Trim(e.times, "[]"), ",")
	if len(numbers) != 3*len(texts) || e.marks != "" && len(e.marks) != len(texts) {
		return nil, errDamaged
	}
	number := func(i int) float64 {
		if n, err := strconv.ParseInt(numbers[i], 10, 64); err == nil {
			return float64(n)
		}
		return math.NaN()
	}
	words := make([]Word, len(texts))
	for i, text := range texts {
		start, confidence := number(3*i), number(3*i+2)/100
		if math.IsNaN(confidence) {
			return nil, errDamaged
		}
		words[i] = Word{Text: text, Start: after(e.Origin, start), End: after(e.Origin, start+number(3*i+1)), Confidence: confidence}
		if e.marks != "" {
			words[i].setMarks(lattice.Marks(e.marks[i] - markBase))
		}
	}
	return words, nil
}
