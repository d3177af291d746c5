package transcript

import (
	"fmt"
	"strconv"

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
	Whole bool // no turn is cut

	builder lattice.Builder
	ready   []Turn
}

// Add takes all the turns of a recording from the named file. Its only utterance keeps its id. Otherwise the id
// gains the channel, if that tells the utterances apart, or else a number.
func (q *Queue) Add(name string, turns []Turn) {
	utterances := q.cut(name, turns)
	channels := map[string]bool{}
	for _, turn := range turns {
		channels[turn.Header.Channel] = true
	}
	switch {
	case len(utterances) == 1:
	case len(utterances) == len(channels) && !channels[""]:
		for i := range utterances {
			utterances[i].Header.ID += "-" + utterances[i].Header.Channel
		}
	default:
		number(utterances, 0)
	}
	q.ready = append(q.ready, utterances...)
}

// AddPart takes some turns of a recording that has had a number of utterances, and returns how many it now has.
func (q *Queue) AddPart(name string, turns []Turn, before int) int {
	utterances := q.cut(name, turns)
	number(utterances, before)
	q.ready = append(q.ready, utterances...)
	return before + len(utterances)
}

func number(utterances []Turn, before int) {
	for i := range utterances {
		utterances[i].Header.ID += fmt.Sprintf("-%04d", before+i+1)
	}
}

func (q *Queue) cut(name string, turns []Turn) (utterances []Turn) {
	for _, turn := range turns {
		pieces := [][]Slot{turn.Slots}
		if !q.Whole {
			pieces = cut(turn.Slots, turn.Header.Written)
		}
		for _, slots := range pieces {
			header := turn.Header
			if len(slots) > 0 {
				header.Source = name + ":" + strconv.Itoa(slots[0].Line)
			}
			utterances = append(utterances, Turn{header, slots})
		}
	}
	return utterances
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
