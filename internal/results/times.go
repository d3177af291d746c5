package results

import (
	"errors"
	"math"
	"slices"

	"github.com/lattent/lattent/internal/engine"
)

// withAllTimes shares each gap between known times evenly among the words in it that have none.
// Words before the first known time, or after the last, take no time.
func withAllTimes(u *engine.Utterance) (*engine.Utterance, error) {
	timed := *u
	timed.Words = slices.Clone(u.Words)
	// Edge 2i is the start of word i, and edge 2i+1 its end.
	edge := func(i int) *float64 {
		if i%2 == 0 {
			return &timed.Words[i/2].Start
		}
		return &timed.Words[i/2].End
	}
	known, edges := -1, 2*len(timed.Words)
	for next := range edges {
		if math.IsNaN(*edge(next)) {
			continue
		}
		from, to := *edge(next), *edge(next)
		if known >= 0 {
			from = *edge(known)
		}
		first := max(known, 0)
		for i := known + 1; i < next; i++ {
			wordsBefore, words := (i+1)/2-(first+1)/2, (next+1)/2-(first+1)/2
			*edge(i) = from + max(0, to-from)*float64(wordsBefore)/float64(max(words, 1))
		}
		known = next
	}
	if known < 0 && edges > 0 {
		return nil, errors.New("the input has no word times")
	}
	for i := known + 1; i < edges; i++ {
		*edge(i) = *edge(known)
	}
	return &timed, nil
}
