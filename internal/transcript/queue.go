package transcript

import (
	"fmt"

	"github.com/lattent/lattent/lattice"
)

// MaxBuffered is how many words of a recording a reader holds before it adds them to its queue.
// It is about six hours of speech.
const MaxBuffered = 60_000

// A Turn is what one speaker says on one channel. Its header has the recording's id.
type Turn struct {
	Header lattice.Header
	Slots  []Slot
}

// A Queue cuts turns into utterances, names them, and gives them out one at a time.
type Queue struct {
	builder  lattice.Builder
	ready    []Turn
	numbered int // utterances so far of a recording that continues
}

// Add takes the turns of a recording from the named file, or some of them if the recording continues.
// A recording's only utterance keeps its id. Otherwise the id gains the channel, if that tells the utterances
// apart, or else a number.
func (q *Queue) Add(name string, turns []Turn, continues bool) {
	var utterances []Turn
	channels := map[string]bool{}
	for _, turn := range turns {
		channels[turn.Header.Channel] = true
		for _, slots := range cut(turn.Slots) {
			header := turn.Header
			if len(slots) > 0 {
				header.Source = fmt.Sprintf("%s:%d", name, slots[0].Line)
			}
			utterances = append(utterances, Turn{header, slots})
		}
	}
	whole := !continues && q.numbered == 0
	for i := range utterances {
		header := &utterances[i].Header
		switch q.numbered++; {
		case whole && len(utterances) == 1:
		case whole && len(utterances) == len(channels) && !channels[""]:
			header.ID += "-" + header.Channel
		default:
			header.ID += fmt.Sprintf("-%04d", q.numbered)
		}
	}
	if q.ready = append(q.ready, utterances...); !continues {
		q.numbered = 0
	}
}

// Len returns the number of utterances that wait.
func (q *Queue) Len() int { return len(q.ready) }

// Next returns the first of them.
func (q *Queue) Next() (*lattice.Lattice, error) {
	next := q.ready[0]
	q.ready[0], q.ready = Turn{}, q.ready[1:]
	l, err := build(&q.builder, next.Header, next.Slots)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", next.Header.Source, err)
	}
	return l, nil
}
