// Package transcript turns the timed words of a recording into thin lattices, one for each utterance.
package transcript

import (
	"math"

	"github.com/lattent/lattent/lattice"
)

// A Word is one word of a recording. Times and confidence are NaN where unknown.
type Word struct {
	Text                   string
	Start, End, Confidence float64
}

// A Slot is a stretch of a recording. It is usually one alternative of one word; an alternative may be empty.
type Slot struct {
	Line         int
	Alternatives [][]Word
	Scores       []float64 // the acoustic score of each alternative, or nil
	EndsSegment  bool      // the recogniser ended one of its segments here
}

// span returns the earliest start and the latest end of the slot's words, or NaN.
func (s Slot) span() (start, end float64) {
	start, end = math.NaN(), math.NaN()
	for _, words := range s.Alternatives {
		for _, word := range words {
			if word.Start < start || math.IsNaN(start) {
				start = word.Start
			}
			if word.End > end || math.IsNaN(end) {
				end = word.End
			}
		}
	}
	return start, end
}

// Lengths of utterances, in slots.
const (
	longestWhole  = 300 // a recording up to this long is one utterance
	shortestPiece = 12
	longestPiece  = 60
)

// segmentBonus is the pause, in seconds, that the end of a segment counts for.
const segmentBonus = 0.5

// cut splits a long recording into pieces of about a sentence or two, each ending at the longest pause in reach,
// so that a name is seldom cut in two.
func cut(slots []Slot) [][]Slot {
	if len(slots) <= longestWhole {
		return [][]Slot{slots}
	}
	var pieces [][]Slot
	for len(slots) > longestPiece {
		size, longest := longestPiece, 0.0
		for i := shortestPiece; i <= longestPiece; i++ {
			if pause := pauseBetween(slots[i-1], slots[i]); pause > longest {
				size, longest = i, pause
			}
		}
		pieces, slots = append(pieces, slots[:size]), slots[size:]
	}
	return append(pieces, slots)
}

func pauseBetween(before, after Slot) float64 {
	_, end := before.span()
	start, _ := after.span()
	pause := 0.0
	if start > end {
		pause = start - end
	}
	if before.EndsSegment {
		pause += segmentBonus
	}
	return pause
}

// build returns the lattice of one utterance. Every word keeps its own times: null links bridge the pauses.
func build(b *lattice.Builder, header lattice.Header, slots []Slot) (*lattice.Lattice, error) {
	b.Reset()
	b.Header = header
	b.Transcript = true
	start := math.NaN()
	if len(slots) > 0 {
		start, _ = slots[0].span()
	}
	at := position{b.AddNode(start), start}
	for _, slot := range slots {
		if len(slot.Alternatives) == 1 {
			at = addWords(b, at, slot.Alternatives[0])
			continue
		}
		_, end := slot.span()
		join := position{b.AddNode(end), end}
		for i, words := range slot.Alternatives {
			link := lattice.Link{From: addWords(b, at, words).node, To: join.node, Posterior: 1}
			if slot.Scores != nil {
				link.Acoustic = float32(slot.Scores[i])
			}
			b.AddLink(link)
		}
		at = join
	}
	return b.Build(0, at.node)
}

type position struct {
	node int32
	time float64
}

func addWords(b *lattice.Builder, at position, words []Word) position {
	step := func(word int32, time, confidence float64) {
		next := position{b.AddNode(time), time}
		b.AddLink(lattice.Link{From: at.node, To: next.node, Word: word, Posterior: float32(confidence)})
		at = next
	}
	for _, word := range words {
		if word.Start != at.time && (!math.IsNaN(word.Start) || !math.IsNaN(at.time)) {
			step(0, word.Start, 1)
		}
		confidence := 1.0
		if !math.IsNaN(word.Confidence) {
			confidence, b.HasPosteriors = word.Confidence, true
		}
		step(b.Word(word.Text), word.End, confidence)
	}
	return at
}
