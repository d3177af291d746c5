package transcript

import (
	"math"
	"unicode/utf8"

	"github.com/lattent/lattent/lattice"
)

// usualPace is the seconds of a letter in running speech.
const usualPace = 0.07

// estimateTimes gives every word of a channel its times, unless none has any. Those between two known times share the
// gap by their lengths.
func estimateTimes(words []Word) {
	dropStrayTimes(words)
	known := -1 // an edge: 2i is the start of word i, and 2i+1 its end
	for next := range 2 * len(words) {
		if math.IsNaN(*edge(words, next)) {
			continue
		}
		if next > known+1 {
			fill(words, known, next)
		}
		known = next
	}
	if known >= 0 && known+1 < 2*len(words) {
		fill(words, known, 2*len(words))
	}
}

func edge(words []Word, i int) *float64 {
	if i%2 == 0 {
		return &words[i/2].Start
	}
	return &words[i/2].End
}

// fill sets the edges between two. Where either lies outside the words, the usual pace stands in for it.
func fill(words []Word, known, next int) {
	length := func(i int) float64 { return float64(i % 2 * (1 + utf8.RuneCountInString(words[i/2].Text))) }
	total := 0.0
	for i := known + 1; i <= min(next, 2*len(words)-1); i++ {
		total += length(i)
	}
	var from, to float64
	switch {
	case known < 0:
		to = *edge(words, next)
		from = max(to-usualPace*total, min(to, 0))
	case next == 2*len(words):
		from = *edge(words, known)
		to = from + usualPace*total
	default:
		from, to = *edge(words, known), *edge(words, next)
		const slowest = 5 * usualPace // more than that is a pause, unless a cue says otherwise
		if next%2 == 0 {
			to = min(to, from+slowest*total)
		}
	}
	passed := 0.0
	for i := known + 1; i < next; i++ {
		passed += length(i)
		*edge(words, i) = math.Round(1000*(from+max(to-from, 0)*passed/max(total, 1))) / 1000
		words[i/2].Marks |= lattice.TimeEstimated
	}
}

// dropStrayTimes forgets a time that lies far past those which follow, as whisper.cpp can write, and an end that lies
// before its start.
func dropStrayTimes(words []Word) {
	const far = 5 // seconds; speakers and cues may overlap by less
	for i := range words {
		w := &words[i]
		if i+1 < len(words) {
			next := words[i+1].Start
			if i > 0 && w.Start > next+far && words[i-1].Start <= next {
				w.Start = Unknown
			}
			if w.End > next+far && !(w.Start > next) {
				w.End = Unknown
			}
		}
		if w.End < w.Start {
			w.End = Unknown
		}
	}
}
