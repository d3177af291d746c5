package transcript

import (
	"math"

	"github.com/lattent/lattent/lattice"
)

// A Word is one word of a recording. Times and confidence are NaN where unknown.
type Word struct {
	Text                   string
	Start, End, Confidence float64
	Marks                  lattice.Marks
}

// A Slot is a stretch of a recording. It is usually one alternative of one word; an alternative may be empty.
type Slot struct {
	Line         int
	Alternatives [][]Word
	Scores       []float64 // the acoustic score of each alternative, or nil
	EndsSegment  bool      // the recogniser ended one of its segments here
	Rivals       []Rival   // in a written transcript
}

// span returns the earliest start and the latest end of the slot's words, or NaN.
func (s *Slot) span() (start, end float64) {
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
	var ends []position // of each slot, once a rival needs them
	for i := range slots {
		slot := &slots[i]
		if slot.Rivals != nil && ends == nil {
			ends = make([]position, len(slots))
		}
		if len(slot.Alternatives) == 1 {
			at = addWords(b, at, slot.Alternatives[0])
			if ends != nil {
				ends[i] = at
			}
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
	for i := range ends {
		for _, rival := range slots[i].Rivals {
			if i+rival.Slots <= len(slots) { // a cut may have parted them
				// Each word's link comes from the node that was added just before its end.
				addRival(b, position{ends[i].node - 1, slots[i].Alternatives[0][0].Start}, ends[i+rival.Slots-1], rival)
			}
		}
	}
	l, err := b.Build(0, at.node)
	if err == nil && header.Written {
		for word := 1; word < len(l.Kinds); word++ { // "sil" and "[Applause]" are the producer's own
			l.Kinds[word] = lattice.Word
		}
	}
	return l, err
}

// addRival adds a path that scores a little under the transcript's own, so that it stays the best.
func addRival(b *lattice.Builder, from, to position, rival Rival) {
	probability := min(rival.Probability, 0.99)
	link := lattice.Link{From: from.node, Acoustic: float32(math.Log(min(probability/(1-probability), 0.99))), Posterior: float32(probability)}
	for i, word := range rival.Words {
		link.To, link.Word = to.node, b.Word(word)
		if i+1 < len(rival.Words) {
			link.To = b.AddNode(from.time + (to.time-from.time)*float64(i+1)/float64(len(rival.Words)))
		}
		b.AddLink(link)
		link.From, link.Acoustic = link.To, 0
	}
	b.Stated.LMScale = new(1.0)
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
		b.SetDetail(len(b.Links())-1, lattice.Detail{Marks: word.Marks})
	}
	return at
}
