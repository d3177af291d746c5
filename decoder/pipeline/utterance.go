package pipeline

import (
	"cmp"
	"math"
	"strings"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/internal/confidence"
	"github.com/lattent/lattent/internal/private"
	"github.com/lattent/lattent/internal/recovery"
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
	Entities  []Entity     // in order, and never overlapping
	Names     []ListedName // likewise
	// Confidence is the probability that the words have no error at all.
	Confidence float64
	// Rejected says that the utterance fell below Rejection.AcceptShare's threshold, so that all its words are rejected.
	Rejected bool
	Score    float64 // of the best path, in LM units
	Stats    Stats
	Search   *Search // nil unless the Config asks for it
}

// A Search is where an utterance came from.
type Search struct {
	Lattice      *lattice.Lattice // the input, or its expansion by an old LM
	Path         lattice.Path
	Posteriors   []float64 // of each link, before the arcs' scores are added
	Scales       lattice.Scales
	keptEvidence //nolint:unused // package private reaches it
}

// evidence is what training learns from.
type evidence struct { //nolint:unused // package private reaches it
	confidence.Evidence
	Heard recovery.Heard
}

type keptEvidence = private.Field[evidence] //nolint:unused // package private reaches it

// A Word is spelt as the input has it. Times are in seconds, and NaN if they are unknown.
type Word struct {
	Text       string
	Start, End float64
	Confidence float64
	Link       int32 // its index in the lattice that was searched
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
	votes       votes
	surplus     float64 // above its threshold
}

// Stats describe a search. They add up over utterances.
type Stats struct {
	decoder.Work
	Seconds float64 // of speech
	// Words counts the chosen words as the models saw them. Of those, the language model lacks Unknown, and has
	// Recased only in the other letter case. With no language model, the entity model is meant.
	Words, Unknown, Recased int
	// Lacked is what the model's confidence was trained on and a lattice lacked, so that it fell back to posteriors.
	Lacked string
}

// Add adds other to s.
func (s *Stats) Add(other Stats) {
	s.Work.Add(other.Work)
	s.Seconds, s.Lacked = s.Seconds+other.Seconds, cmp.Or(s.Lacked, other.Lacked)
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
		word := Word{Text: l.Words[link.Word], Start: math.NaN(), End: math.NaN(), Confidence: found.Confidence, Link: found.Link}
		if l.Times != nil {
			word.Start, word.End = l.Times[link.From], l.Times[link.To]
		}
		if l.Transcript && l.HasPosteriors {
			word.Confidence *= float64(link.Posterior)
		}
		u.Words[i] = word
	}
	for _, entity := range result.Entities {
		u.addEntity(entity.Type, entity.Start, entity.End-1, votes{joint: entity.Confidence})
	}
	u.Confidence = confidence.AllRight(u.confidences())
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

func (u *Utterance) confidences() []float64 {
	confidences := make([]float64, len(u.Words))
	for i, word := range u.Words {
		confidences[i] = word.Confidence
	}
	return confidences
}

func (u *Utterance) addEntity(entityType string, first, last int, v votes) {
	u.Entities = append(u.Entities, Entity{
		Type: entityType, Text: strings.Join(texts(u.Words[first:last+1]), " "), First: first, Last: last,
		Start: u.Words[first].Start, End: u.Words[last].End, Confidence: max(v.joint, v.tagged), votes: v,
	})
}
