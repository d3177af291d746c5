package lm

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/text/spoken"
)

// A Method is a way to model words and entities together.
type Method string

// The methods.
const (
	// Horlock is Horlock and King's (2003): a bigram over classes, and a trigram for the words of each class,
	// with <s> and </s> at its boundaries. The words between entities are a class too.
	Horlock Method = "horlock"
	// Nested is an n-gram over words and entity tags, so that "president <PER> said" is context,
	// and an n-gram for the words within each type of entity.
	Nested Method = "nested"
	// Tagged is Renals and Gotoh's (1999): one n-gram over pairs of a word and its class. The rare pairs of a class
	// share one token, and a unigram, the extension, tells them apart. Words in a row of one type are one entity.
	Tagged Method = "tagged"
	// WordsOnly is Nested with no entities: the n-gram that helps to choose the words for a tagger.
	WordsOnly Method = "words"
)

func (m Method) known() bool { return m == Horlock || m == Nested || m == Tagged || m == WordsOnly }

// Outside is the class of the automaton that joins the others.
const Outside = 0

// An EntityModel gives the joint probability of words and their entities. It is safe for concurrent use.
//
// It is one automaton for each class. That of Outside reads words, and a class's Tag; the class's own automaton
// then reads one or more words, from its start to a final weight. Letter case plays no part.
//
// The classes of a Tagged model all have the same automaton. It takes one step for each word, on the reading of the
// class that the word is put in.
type EntityModel struct {
	facts      entityFacts
	vocabulary *fst.Symbols
	automata   []*fst.Automaton
	words      *fst.Automaton // of a pruned model, over its words alone
	rarity     []byte         // of each word: -8 × the log of its share of the corpus
	spelling   spellingModel
	pairs      pairTable // of a Tagged model
}

type entityFacts struct {
	Method Method `json:"method"`
	// Types has each class's type of entity, or "" if it is none.
	Types  []string     `json:"types"`
	Tagged *taggedFacts `json:"tagged,omitempty"`
}

// Method returns the method that the model was trained by.
func (m *EntityModel) Method() Method { return m.facts.Method }

// Classes returns the number of classes, Outside among them.
func (m *EntityModel) Classes() int { return len(m.automata) }

// Type returns the type of entity that a class stands for, or "" if its words are no entity.
func (m *EntityModel) Type(class int) string { return m.facts.Types[class] }

// Automaton returns the automaton of a class.
func (m *EntityModel) Automaton(class int) *fst.Automaton { return m.automata[class] }

// Tag returns the label with which the automaton of Outside opens a class.
func (m *EntityModel) Tag(class int) fst.Label { return firstWord + fst.Label(class) }

// Knows reports whether the word was in the corpus, or in a list of names.
func (m *EntityModel) Knows(word string) bool {
	_, ok := m.find(spoken.Fold(word))
	return ok
}

// VocabularySize counts the words that the model knows.
func (m *EntityModel) VocabularySize() int { return m.vocabulary.Len() - int(firstWord) - m.Classes() }

func (m *EntityModel) find(folded string) (fst.Label, bool) {
	label, ok := m.vocabulary.Find(folded)
	return label, ok && label >= m.Tag(m.Classes())
}

// Lookup appends each class's reading of a word to readings. A class that never held the word scores it by its
// spelling and by the classes that did; -Inf means that the class reads no words at all. Unigram is the word's
// score out of any context, roughly.
func (m *EntityModel) Lookup(word string, readings []Reading) (_ []Reading, unigram float32, known bool) {
	folded := spoken.Fold(word)
	label, known := m.find(folded)
	if !known {
		label = unknownLabel
	}
	first := len(readings)
	readings = slices.Grow(readings, m.Classes())[:first+m.Classes()]
	m.spelling.read(folded, label, readings[first:])
	if m.facts.Method == Horlock {
		readings[first+Outside].Score = float32(math.Inf(-1))
	} else if m.facts.Tagged != nil {
		m.readTagged(label, readings[first:])
	}
	return readings, float32(m.rarity[label]) / -rarityScale, known
}

const rarityScale = 8

// Store adds the model to the sections of a file.
func (m *EntityModel) Store(sections fst.Sections) error {
	sections["entities/vocabulary"], sections["entities/rarity"] = m.vocabulary.Bytes(), m.rarity
	for class, automaton := range m.automata {
		sections["entities/class/"+strconv.Itoa(class)] = automaton.Bytes()
		if m.facts.Tagged != nil {
			sections["entities/pairs"] = m.pairs
			break
		}
	}
	if m.words != nil {
		sections["entities/words"] = m.words.Bytes()
	}
	m.spelling.store(sections)
	var err error
	sections["entities/facts"], err = json.Marshal(m.facts)
	return err
}

// ViewEntities reads in place what Store wrote.
func ViewEntities(sections fst.Sections) (*EntityModel, error) {
	m := &EntityModel{rarity: sections["entities/rarity"], pairs: sections["entities/pairs"]}
	err := json.Unmarshal(sections["entities/facts"], &m.facts)
	if err != nil {
		return nil, fmt.Errorf("the entity model is damaged: %w", err)
	}
	if !m.facts.Method.known() {
		return nil, fmt.Errorf("the entity model has the method %q, which this program does not know", m.facts.Method)
	}
	if m.vocabulary, err = fst.ViewSymbols(sections["entities/vocabulary"]); err != nil {
		return nil, err
	}
	m.automata = make([]*fst.Automaton, len(m.facts.Types))
	for class := range m.automata {
		if m.facts.Tagged != nil && class != Outside {
			m.automata[class] = m.automata[Outside]
		} else if m.automata[class], err = fst.ViewAutomaton(sections["entities/class/"+strconv.Itoa(class)]); err != nil {
			return nil, err
		}
	}
	if data := sections["entities/words"]; data != nil {
		if m.words, err = fst.ViewAutomaton(data); err != nil {
			return nil, err
		}
	}
	if len(m.rarity) != m.vocabulary.Len() || !m.spelling.view(sections, m.Classes(), m.vocabulary.Len()) || !m.taggedTablesFit() {
		return nil, errors.New("the entity model is damaged: its tables differ in size")
	}
	return m, nil
}

// Types returns the types of entity, in the order of their names.
func (m *EntityModel) Types() []string {
	return slices.DeleteFunc(slices.Clone(m.facts.Types), func(name string) bool { return name == "" })
}

// Words returns the plain n-gram of lower-case words that a model holds, or nil if it has only classes.
func (m *EntityModel) Words() *Model {
	automaton := m.words
	if m.facts.Method == WordsOnly {
		automaton = m.automata[Outside]
	}
	if automaton == nil {
		return nil
	}
	const order = 4 // as in trainClass
	unknown, _ := automaton.Step(root, unknownLabel)
	rarest := float32(slices.Max(m.rarity)) / -rarityScale
	facts := modelFacts{Counts: make([]int, order), UnknownShare: min(0, rarest-unknown), Case: "lower"}
	return &Model{vocabulary: m.vocabulary, automaton: automaton, facts: facts}
}
