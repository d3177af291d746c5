package pipeline

import (
	"math"
	"strings"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

// An Utterance is what was found in one lattice.
type Utterance struct {
	ID        string
	Recording string // set where ID names a piece or a channel of a recording
	Channel   string
	Speaker   string
	Words     []Word
	Entities  []Entity // in order, and never overlapping
	Score     float64  // of the best path, in LM units
	Stats     Stats
	Search    *Search // nil unless the Config asks for it
}

// A Search is where an utterance came from.
type Search struct {
	Lattice    *lattice.Lattice // the input, or its expansion by an old LM
	Path       lattice.Path
	Posteriors []float64 // of each link
}

// A Word is spelt as the input has it. Times are in seconds, and NaN if they are unknown.
type Word struct {
	Text       string
	Start, End float64
	Confidence float64
	Link       int32 // its index in the lattice that was searched
}

// An Entity is the words from First to Last.
type Entity struct {
	Type, Text  string
	First, Last int
	Start, End  float64
	Confidence  float64
}

// Stats describe a search. They add up over utterances.
type Stats struct {
	decoder.Work
	Seconds float64 // of speech
	// Words counts the chosen words as the models saw them. Of those, the language model lacks Unknown, and has
	// Recased only in the other letter case. With no language model, the entity model is meant.
	Words, Unknown, Recased int
}

// Add adds other to s.
func (s *Stats) Add(other Stats) {
	s.Work.Add(other.Work)
	s.Seconds += other.Seconds
	s.Words, s.Unknown, s.Recased = s.Words+other.Words, s.Unknown+other.Unknown, s.Recased+other.Recased
}

// Count adds one word.
func (s *Stats) Count(match lm.Match) {
	switch s.Words++; match {
	case lm.Unknown:
		s.Unknown++
	case lm.Recased:
		s.Recased++
	}
}

func (s *Stats) countWords(words []decoder.Word) {
	s.Words, s.Unknown, s.Recased = 0, 0, 0
	for _, word := range words {
		s.Count(word.Match)
	}
}

// NewUtterance spells out a search's result.
func NewUtterance(l *lattice.Lattice, result decoder.Result) *Utterance {
	u := &Utterance{
		ID: l.ID, Recording: l.Recording, Channel: l.Channel, Speaker: l.Speaker, Score: result.Score,
		Words: make([]Word, len(result.Words)), Stats: Stats{Work: result.Work, Seconds: l.Duration()},
	}
	u.Stats.countWords(result.Words)
	for i, found := range result.Words {
		link := l.Links[found.Link]
		word := Word{l.Words[link.Word], math.NaN(), math.NaN(), found.Confidence, found.Link}
		if l.Times != nil {
			word.Start, word.End = l.Times[link.From], l.Times[link.To]
		}
		if l.Transcript && l.HasPosteriors {
			word.Confidence *= float64(link.Posterior)
		}
		u.Words[i] = word
	}
	for _, entity := range result.Entities {
		u.addEntity(entity.Type, entity.Start, entity.End-1, entity.Confidence)
	}
	return u
}

// Texts returns the spelling of each word.
func (u *Utterance) Texts() []string { return texts(u.Words) }

func texts(words []Word) []string {
	texts := make([]string, len(words))
	for i, word := range words {
		texts[i] = word.Text
	}
	return texts
}

func (u *Utterance) addEntity(entityType string, first, last int, confidence float64) {
	u.Entities = append(u.Entities, Entity{
		Type: entityType, Text: strings.Join(texts(u.Words[first:last+1]), " "), First: first, Last: last,
		Start: u.Words[first].Start, End: u.Words[last].End, Confidence: confidence,
	})
}
