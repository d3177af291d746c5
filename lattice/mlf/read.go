// Package mlf reads HTK's Master Label Files, and single label files such as .rec, as thin lattices.
//
// After the line #!MLF!#, an entry is a quoted file name, labels, and a line with a full stop. A label is
// "[start [end]] name [score] {name [score]}", with times in units of 100 ns. Where labels have several levels,
// such as states, phones and words, the last is read. A line /// separates alternatives, which become parallel paths.
//
// Start with [NewReader], or with package formats, which detects the format.
package mlf

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/format/htk"
	"github.com/lattent/lattent/internal/format/transcript"
	"github.com/lattent/lattent/internal/text/corpus"
	"github.com/lattent/lattent/lattice"
)

const heading = "#!MLF!#"

// Detect reports whether head, the first bytes of some input, opens as an MLF does, or as a label file with times.
func Detect(head []byte) bool {
	return bytes.HasPrefix(bytes.TrimSpace(head), []byte(heading)) || hasTimedLabels(head)
}

// hasTimedLabels goes by the times, which are far larger than the states of an automaton or a year in a sentence.
func hasTimedLabels(head []byte) bool {
	const enough, shortestLabel = 20, 50_000 // 5 ms
	rows, longest := 0, 0.0
	for line := range bytes.Lines(head) {
		f := lines.Fields(nil, bytes.TrimSpace(line))
		if len(f) == 0 || string(f[0]) == "///" {
			continue
		}
		if len(f) < 3 || len(bytes.Trim(f[0], "0123456789")) > 0 || len(bytes.Trim(f[1], "0123456789")) > 0 {
			return false
		}
		start, _ := lines.Float(f[0])
		end, _ := lines.Float(f[1])
		if end < start {
			return false
		}
		longest, rows = max(longest, end-start), rows+1
		if rows == enough {
			break
		}
	}
	return longest >= shortestLabel
}

// A Reader reads the entries of one stream. A long entry is cut at pauses, and the ids of its pieces get a suffix.
type Reader struct {
	// Whole, if it is set before the first Read, keeps each entry in one piece.
	Whole bool

	isMaster bool // the stream has had the heading of an MLF
	scanner  *lines.Scanner
	ready    transcript.Queue
	strings  htk.Parser
}

// NewReader reads from source. The name is for errors.
func NewReader(source io.Reader, name string) *Reader {
	return &Reader{scanner: lines.NewScanner(source, name), strings: htk.Parser{Encoding: input.EncodingOf(source)}}
}

// Read returns the next utterance, or io.EOF. After any other error it can be called again for the one that follows.
func (r *Reader) Read() (*lattice.Lattice, error) {
	if r.ready.Len() == 0 {
		r.ready.Whole = r.Whole
		if err := r.readEntry(); err != nil {
			return nil, err
		}
	}
	l, err := r.ready.Next()
	if err == nil {
		l.MarkFillers([]string{"sp"})
	}
	return l, err
}

// A label is one line, with the name of its last level.
type label struct {
	transcript.Word         // Confidence is the last level's score
	lowest          float64 // the first level's score
	levels, line    int
}

func (r *Reader) scan() (line []byte, ok bool) {
	for r.scanner.Scan() {
		line = bytes.Trim(r.scanner.Line(), " \t")
		if string(line) == heading {
			r.isMaster = true
		} else if len(line) > 0 {
			return line, true
		}
	}
	return nil, false
}

func (r *Reader) readEntry() error {
	line, ok := r.scan()
	if !ok {
		return r.scanner.End()
	}
	pattern, rest := bytes.Trim(line, `"`), []byte(nil)
	isLabelFile := !r.isMaster && line[0] != '"'
	if isLabelFile {
		pattern = []byte(input.Printable(r.scanner.Name()))
		r.scanner.Unread()
	} else if inside, after, closed := bytes.Cut(line[1:], []byte{'"'}); line[0] == '"' && closed {
		pattern, rest = inside, after
	}
	if len(rest) > 0 {
		return r.scanner.Errorf("an entry that points to a folder of label files is not read; gather them with HTK's HLEd -i")
	}
	if !isLabelFile && htk.IsEscaped(pattern) { // otherwise a backslash parts folders
		pattern, _ = r.strings.Text(slices.Concat([]byte{'"'}, pattern, []byte{'"'}))
	}
	id := input.Stem(string(pattern))
	header := lattice.Header{ID: id, Recording: id, Source: fmt.Sprintf("%s:%d", r.scanner.Name(), r.scanner.Number())}
	var fault error
	if err := lines.CheckUTF8(pattern); err != nil {
		fault = r.scanner.Errorf("%w", err)
	}
	alternatives, count := make([][]label, 1), 0
	for line, ok = r.scan(); ok && string(line) != "."; line, ok = r.scan() {
		count++
		switch {
		case isPattern(line):
			r.scanner.Unread()
			return r.scanner.Errorf("the entry before this one lacks its closing full stop")
		case fault != nil:
		case count > corpus.MaxWords:
			fault = r.scanner.Errorf("the entry is past the limit of %d labels", corpus.MaxWords)
		case string(line) == "///":
			alternatives = append(alternatives, nil)
		default:
			next, err := r.parseLabel(line)
			if err != nil {
				fault = r.scanner.Errorf("%w", err)
			}
			alternatives[len(alternatives)-1] = append(alternatives[len(alternatives)-1], next)
		}
	}
	if !ok {
		if err := r.scanner.Err(); err != nil {
			return err
		}
		if !isLabelFile {
			return r.scanner.Errorf("the entry is cut short before its closing full stop")
		}
	}
	if fault == nil {
		r.ready.Add(r.scanner.Name(), []transcript.Turn{{Header: header, Slots: slotsOf(alternatives)}})
	}
	return fault
}

func isPattern(line []byte) bool {
	return line[0] == '"' && (bytes.HasSuffix(line, []byte(`.lab"`)) || bytes.HasSuffix(line, []byte(`.rec"`)))
}

func (r *Reader) parseLabel(line []byte) (label, error) {
	const unitsPerSecond = 1e7
	l := label{Word: transcript.Word{Start: math.NaN(), End: math.NaN(), Confidence: math.NaN()}, line: r.scanner.Number()}
	for _, time := range []*float64{&l.Start, &l.End} {
		field, rest := lines.Field(line)
		units, ok := lines.Float(field)
		if !ok || len(rest) == 0 || field[0]-'0' > 9 && string(field) != "-1" { // a number alone is a name
			break
		}
		line = rest
		if units > 1e9*unitsPerSecond {
			return l, fmt.Errorf("%s is not a time", lines.Quote(field))
		} else if units >= 0 {
			*time = units / unitsPerSecond
		}
	}
	if l.End < l.Start {
		return l, errors.New("the label ends before it starts")
	}
	for line = lines.SkipBlanks(line); len(line) > 0; line = lines.SkipBlanks(line) {
		name, rest := r.strings.Text(line)
		if err := lines.CheckUTF8(name); err != nil {
			return l, err
		}
		if l.levels > 0 && bytes.HasPrefix(name, []byte("NE=")) { // an entity's type, as decode writes it
			break
		}
		l.Text, l.Confidence, line = string(name), math.NaN(), rest
		l.levels++
		if field, rest := lines.Field(line); len(field) > 0 && field[0] <= '9' { // "infinity" is a word
			if score, ok := lines.Float(field); ok {
				l.Confidence, line = score, rest
				if l.levels == 1 {
					l.lowest = score
				}
			}
		}
	}
	return l, nil
}

// wordsOf returns the labels of the last level, each lasting until the next, and the sum of the scores.
// Scores are confidences if all lie from 0 to 1 and there is one level; otherwise they are log likelihoods.
func wordsOf(labels []label) (words []label, score float64) {
	levels, confidences, allZero := 0, true, true
	for _, l := range labels {
		levels, confidences, allZero = max(levels, l.levels), confidences && l.lowest >= 0 && l.lowest <= 1, allZero && l.lowest == 0
	}
	confidences = confidences && levels == 1 && !allZero
	for _, l := range labels {
		if !confidences {
			score += l.lowest
			if l.levels > 1 && l.levels == levels && !math.IsNaN(l.Confidence) {
				score += l.Confidence // HVite puts the LM score there
			}
			l.Confidence = math.NaN()
		}
		if l.levels == levels {
			words = append(words, l)
		} else if len(words) > 0 && l.Text != "sp" && l.Text != "sil" {
			words[len(words)-1].End = l.End
		}
	}
	return words, score
}

func slotsOf(alternatives [][]label) (slots []transcript.Slot) {
	if len(alternatives) == 1 {
		words, _ := wordsOf(alternatives[0])
		for _, word := range words {
			slots = append(slots, transcript.Slot{Line: word.line, Alternatives: [][]transcript.Word{{word.Word}}})
		}
		return slots
	}
	var slot transcript.Slot
	for _, labels := range alternatives {
		words, score := wordsOf(labels)
		spoken := make([]transcript.Word, len(words))
		for i, word := range words {
			spoken[i] = word.Word
			if slot.Line == 0 {
				slot.Line = word.line
			}
		}
		slot.Alternatives, slot.Scores = append(slot.Alternatives, spoken), append(slot.Scores, score)
	}
	if !slices.ContainsFunc(slot.Scores, func(score float64) bool { return score != 0 }) {
		for rank := range slot.Scores { // the order is all there is to go by
			slot.Scores[rank] = -float64(rank)
		}
	}
	return []transcript.Slot{slot}
}
