package score

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/spoken"
)

// A jsonUtterance is what scoring uses of a line that the decoder writes.
type jsonUtterance struct {
	ID, Recording, Channel string
	Words                  []struct {
		Word                   string
		Start, End, Confidence *float64
	}
	Confidence *float64
	Entities   []jsonEntity
}

type jsonEntity struct {
	Type, Text        string
	Start, Confidence *float64
	FirstWord         *int `json:"first_word"`
	LastWord          *int `json:"last_word"`
}

func parseJSON(line []byte) (*transcript, error) {
	var u jsonUtterance
	if err := json.Unmarshal(line, &u); err != nil {
		if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && wrong.Field != "" {
			return nil, fmt.Errorf("%q cannot be a JSON %s", strings.ToLower(wrong.Field), wrong.Value)
		} else if ok {
			return nil, fmt.Errorf("the line is a JSON %s, and should be one object", wrong.Value)
		}
		return nil, fmt.Errorf("the line is not one JSON object: %w", err)
	}
	if u.ID == "" {
		return nil, errors.New(`the object has no "id"`)
	}
	t := &transcript{id: u.ID, recording: u.Recording, channel: u.Channel, belief: beliefOf(u.Confidence)}
	words := make([]string, len(u.Words))
	for i, word := range u.Words {
		if words[i] = spoken.Fold(word.Word); word.Word == "" {
			return nil, fmt.Errorf(`word %d has no "word"`, i+1)
		}
		t.wordBeliefs = append(t.wordBeliefs, beliefOf(word.Confidence))
		if word.Start != nil && word.End != nil {
			t.times = append(t.times, itemTime{*word.Start, (*word.Start + *word.End) / 2})
		}
	}
	if t.text = plainText(words); len(t.times) < len(words) {
		t.times = nil
	}
	finder := finder{words: words, times: t.times}
	for i, entity := range u.Entities {
		s, err := finder.slot(entity)
		if err != nil {
			return nil, fmt.Errorf("entity %d %w", i+1, err)
		}
		t.slots = append(t.slots, s)
	}
	return t, nil
}

// A finder places the entities of one utterance among its words.
type finder struct {
	words  []string
	times  []itemTime
	cores  []string         // the words without outer punctuation
	places map[string][]int // of each core
	next   int              // the word after the last entity
}

func (f *finder) slot(e jsonEntity) (slot, error) {
	s := slot{mention: mention{e.Type, spoken.Fold(e.Text)}, belief: beliefOf(e.Confidence)}
	switch {
	case e.Type == "":
		return s, errors.New(`has no "type"`)
	case e.FirstWord != nil && e.LastWord != nil:
		if *e.FirstWord < 0 || *e.FirstWord > *e.LastWord || *e.LastWord >= len(f.words) {
			return s, fmt.Errorf("runs from word %d to word %d, and there are %d", *e.FirstWord, *e.LastWord, len(f.words))
		}
		s.start, s.end = *e.FirstWord, *e.LastWord+1
		s.text = cmp.Or(s.text, strings.Join(f.words[s.start:s.end], " "))
	case strings.TrimSpace(e.Text) == "":
		return s, errors.New(`has no "text"`)
	default:
		s.start, s.end = f.find(cores(strings.Fields(s.text)), e.Start)
	}
	f.next = cmp.Or(s.end, f.next)
	return s, nil
}

// find prefers the first match from the entity's start time, or without times the first after the last entity.
func (f *finder) find(wanted []string, startTime *float64) (start, end int) {
	if f.places == nil {
		f.cores, f.places = cores(f.words), map[string][]int{}
		for i, core := range f.cores {
			f.places[core] = append(f.places[core], i)
		}
	}
	from := f.next
	if startTime != nil && f.times != nil {
		from, _ = slices.BinarySearchFunc(f.times, *startTime, func(t itemTime, at float64) int { return cmp.Compare(t.middle, at) })
	}
	places := f.places[wanted[0]]
	first, _ := slices.BinarySearch(places, from)
	for i := range places {
		start = places[(first+i)%len(places)]
		if end = start + len(wanted); end <= len(f.cores) && slices.Equal(f.cores[start:end], wanted) {
			return start, end
		}
	}
	return 0, 0
}

func cores(words []string) []string {
	cores := make([]string, len(words))
	for i, word := range words {
		_, cores[i], _ = spoken.Trim(word)
	}
	return cores
}
