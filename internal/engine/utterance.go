package engine

import (
	"cmp"
	"math"
	"strings"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/internal/model/confidence"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

// An Utterance is what was found in one lattice.
type Utterance struct {
	ID        string
	Recording string // set where ID names a piece or a channel of a recording
	Channel   string
	Speaker   string
	Language  string
	Words     []Word
	Entities  []Entity     // in order, and never overlapping
	Names     []ListedName // likewise
	// Confidence is the probability that the words have no error at all.
	Confidence float64
	// Rejected says that the utterance fell below Rejection.AcceptShare's threshold, so that all its words are rejected.
	Rejected bool
	// Recognised says that the words are a recogniser's, as far as can be told.
	Recognised bool
	Score      float64 // of the best path, in LM units; rough for an utterance that was searched in pieces
	Stats      Stats
}

// A Word is spelt as the input has it. Times are in seconds, and NaN if they are unknown.
type Word struct {
	Text       string
	Cased      string // how to show it within a name, or empty to go by rule
	Start, End float64
	// Posterior is the search's, or a transcript's own confidence. Confidence is that, calibrated where the model can.
	Posterior, Confidence float64
	Link                  int32 // its index in the lattice that was searched
	Marks                 lattice.Marks
	// Alternatives are what the lattice holds in the place of a word that is Rejected, likeliest first.
	Alternatives []Alternative
}

// Rejected is the text of a word that was too doubtful to keep.
const Rejected = "*reject*"

// An Alternative is a word that may have been said.
type Alternative struct {
	Text        string
	Probability float64
}

// An Entity is the words from First to Last.
type Entity struct {
	Type, Text  string
	First, Last int
	Start, End  float64
	Confidence  float64
	Decision    Decision
	Heard       string // the words that it replaces, if it was recovered by sound
	// Name is the one form of all mentions of a person, a place or an organisation, and Wikidata its id in a list.
	Name, Wikidata string
}

// Stats describe a search. They add up over utterances.
type Stats struct {
	decoder.Work
	Seconds float64 // of speech
	// Words counts the chosen words as the models saw them. Of those, the language model lacks Unknown, and has
	// Recased only in the other letter case. With no language model, the entity model is meant.
	Words, Unknown, Recased int
	// LatticeWords counts each lattice's distinct words where there is a language model, which lacks LatticeUnknown.
	LatticeWords, LatticeUnknown int
	// Foreign counts the lattices in a language that the model does not know. Their words are left to the recogniser.
	Foreign int
	// Lacked is what the model's confidence was trained on and a lattice lacked, so that it fell back to posteriors.
	Lacked string
}

// Add adds other to s.
func (s *Stats) Add(other Stats) {
	s.Work.Add(other.Work)
	s.Seconds, s.Lacked = s.Seconds+other.Seconds, cmp.Or(s.Lacked, other.Lacked)
	s.Words, s.Unknown, s.Recased = s.Words+other.Words, s.Unknown+other.Unknown, s.Recased+other.Recased
	s.LatticeWords, s.LatticeUnknown, s.Foreign = s.LatticeWords+other.LatticeWords, s.LatticeUnknown+other.LatticeUnknown, s.Foreign+other.Foreign
}

// Count adds one word.
func (s *Stats) Count(match lm.Match) {
	s.Words++
	switch match {
	case lm.Unknown:
		s.Unknown++
	case lm.Recased:
		s.Recased++
	}
}

// NewUtterance spells out a search's result.
func NewUtterance(l *lattice.Lattice, result decoder.Result) Utterance {
	u := Utterance{
		ID: l.ID, Recording: l.Recording, Channel: l.Channel, Speaker: l.Speaker, Language: l.Language, Recognised: isHeard(l),
		Score: result.Score, Words: make([]Word, len(result.Words)),
		Stats: Stats{Work: result.Work, Seconds: l.Duration(), LatticeWords: result.Vocabulary, LatticeUnknown: result.Unknown},
	}
	for i, found := range result.Words {
		link := l.Links[found.Link]
		word := Word{Text: l.Words[link.Word], Start: math.NaN(), End: math.NaN(), Posterior: found.Confidence, Link: found.Link}
		if l.Times != nil {
			word.Start, word.End = l.Times[link.From], l.Times[link.To]
		}
		if l.Transcript && l.HasPosteriors {
			word.Posterior *= float64(link.Posterior)
		}
		word.Confidence, word.Marks = word.Posterior, l.DetailOf(found.Link).Marks
		if l.Transcript && !l.HasPosteriors && hasOnePath(l) {
			word.Marks |= lattice.ConfidenceEstimated
		}
		u.Words[i] = word
		u.Stats.Count(found.Match)
	}
	for _, found := range result.Entities {
		u.Entities = append(u.Entities, newEntity(u.Words, found.Type, found.Start, found.End-1, found.Confidence))
	}
	u.Confidence = confidence.AllRight(u.Confidences())
	return u
}

func newEntity(words []Word, entityType string, first, last int, probability float64) Entity {
	return Entity{
		Type: entityType, Text: Join(words[first : last+1]), First: first, Last: last,
		Start: words[first].Start, End: words[last].End, Confidence: probability,
	}
}

// Texts returns the spelling of each word.
func (u *Utterance) Texts() []string { return texts(u.Words) }

// Confidences returns that of each word.
func (u *Utterance) Confidences() []float64 {
	return ofEach(u.Words, func(w *Word) float64 { return w.Confidence })
}

// Posteriors returns that of each word.
func (u *Utterance) Posteriors() []float64 {
	return ofEach(u.Words, func(w *Word) float64 { return w.Posterior })
}

func texts(words []Word) []string { return ofEach(words, func(w *Word) string { return w.Text }) }

// Join writes words with the spaces that their producer gave them.
func Join(words []Word) string {
	var text strings.Builder
	for i := range words {
		if i > 0 && words[i].Marks&lattice.Joined == 0 {
			text.WriteByte(' ')
		}
		text.WriteString(words[i].Text)
	}
	return text.String()
}

func ofEach[T any](words []Word, field func(*Word) T) []T {
	values := make([]T, len(words))
	for i := range words {
		values[i] = field(&words[i])
	}
	return values
}
