package score

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/lattent/lattent/internal/text/align"
	"github.com/lattent/lattent/internal/text/metrics"
	"github.com/lattent/lattent/internal/text/spoken"
)

// A jsonUtterance is what scoring uses of a line that the decoder writes.
type jsonUtterance struct {
	ID, Recording, Channel string
	Words                  []struct {
		Word                   string
		Start, End, Confidence *float64
		NonSpeech              bool `json:"non_speech"`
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
	t := &transcript{id: u.ID, recording: u.Recording, channel: u.Channel, optionalConfidence: confidenceOf(u.Confidence)}
	words := make([]string, len(u.Words))
	for i, word := range u.Words {
		words[i] = spoken.Fold(word.Word)
		if word.Word == "" {
			return nil, fmt.Errorf(`word %d has no "word"`, i+1)
		}
		t.wordConfidences = append(t.wordConfidences, confidenceOf(word.Confidence))
		if word.Start != nil && word.End != nil {
			t.times = append(t.times, itemTime{*word.Start, (*word.Start + *word.End) / 2})
		}
	}
	t.text = align.Plain(words)
	if len(t.times) < len(words) {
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
	next := 0
	t.rewrite(func(word string) []string {
		next++
		if u.Words[next-1].NonSpeech {
			return nil
		}
		return []string{word}
	})
	return t, nil
}

// isOwnJSON is true of lines that have an id and words, as decode's have, and nothing that a service would add.
func isOwnJSON(head []byte) bool {
	line, _, _ := bytes.Cut(bytes.TrimSpace(head), []byte("\n"))
	has := func(key string) bool { return gjson.GetBytes(line, key).Exists() }
	isProducers := has("start") || has("audio_url") || has("segments") || has("words.0.text")
	return !isProducers && (has("entities") || has("id") && has("words"))
}

// A finder places the entities of one utterance among its words.
type finder struct {
	words  []string
	times  []itemTime
	cores  []string         // the words without outer punctuation
	places map[string][]int // of each core
	next   int              // the word after the last entity
}

func (f *finder) slot(e jsonEntity) (metrics.Slot, error) {
	s := metrics.Slot{Mention: metrics.Mention{Type: e.Type, Text: spoken.Fold(e.Text)}, Confidence: e.Confidence}
	switch {
	case e.Type == "":
		return s, errors.New(`has no "type"`)
	case e.FirstWord != nil && e.LastWord != nil:
		if *e.FirstWord < 0 || *e.FirstWord > *e.LastWord || *e.LastWord >= len(f.words) {
			return s, fmt.Errorf("runs from word %d to word %d, and there are %d", *e.FirstWord, *e.LastWord, len(f.words))
		}
		s.Start, s.End = *e.FirstWord, *e.LastWord+1
		s.Text = cmp.Or(s.Text, strings.Join(f.words[s.Start:s.End], " "))
	case strings.TrimSpace(e.Text) == "":
		return s, errors.New(`has no "text"`)
	default:
		s.Start, s.End = f.find(cores(strings.Fields(s.Text)), e.Start)
	}
	f.next = cmp.Or(s.End, f.next)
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
		end = start + len(wanted)
		if end <= len(f.cores) && slices.Equal(f.cores[start:end], wanted) {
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
