package pipeline

import (
	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/decoder/names"
	"github.com/lattent/lattent/internal/engine"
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
	Score    float64 // of the best path, in LM units; rough for an utterance that was searched in pieces
	Stats    Stats
	Search   *Search // nil unless the Config asks for it
}

// A Search is where an utterance came from.
type Search struct {
	Lattice    *lattice.Lattice // the input, or its expansion by an old LM
	Path       lattice.Path
	Posteriors []float64 // of each link, before the arcs' scores are added
	Scales     lattice.Scales
}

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
const Rejected = engine.Rejected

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
	// Either may be empty.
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
	// Foreign counts the lattices whose words were left to the recogniser, since the model does not know their language.
	Foreign int
	// Lacked is what the model's confidence was trained on and a lattice lacked, so that it fell back to posteriors.
	Lacked string
}

// A ListedName says that the words of an utterance from First to Last are an entry of the list.
type ListedName struct {
	names.Entry
	First, Last int
}

// A Decision is what a dialogue should do about an entity.
type Decision string

// The decisions.
const (
	Accept  Decision = "accept"
	Confirm Decision = "confirm" // ask whether it is right
	Reject  Decision = "reject"  // ask again
)

// Add adds other to s.
func (s *Stats) Add(other Stats) { (*engine.Stats)(s).Add(engine.Stats(other)) }

// Count adds one word.
func (s *Stats) Count(match lm.Match) { (*engine.Stats)(s).Count(match) }

// NewUtterance spells out a search's result.
func NewUtterance(l *lattice.Lattice, result decoder.Result) *Utterance {
	return newUtterance(engine.NewUtterance(l, result))
}

// Texts returns the spelling of each word.
func (u *Utterance) Texts() []string {
	return convertAll(u.Words, func(word Word) string { return word.Text })
}

func newUtterance(u engine.Utterance) *Utterance {
	return &Utterance{
		ID: u.ID, Recording: u.Recording, Channel: u.Channel, Speaker: u.Speaker,
		Confidence: u.Confidence, Rejected: u.Rejected, Score: u.Score, Stats: Stats(u.Stats),
		Words: convertAll(u.Words, func(w engine.Word) Word {
			return Word{w.Text, w.Start, w.End, w.Confidence, w.Link, convertAll(w.Alternatives, func(a engine.Alternative) Alternative { return Alternative(a) })}
		}),
		Entities: convertAll(u.Entities, func(e engine.Entity) Entity {
			return Entity{e.Type, e.Text, e.First, e.Last, e.Start, e.End, e.Confidence, Decision(e.Decision), e.Heard, e.Name, e.Wikidata}
		}),
		Names: convertAll(u.Names, func(n engine.ListedName) ListedName { return ListedName(n) }),
	}
}
