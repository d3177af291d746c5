// Package linking looks over the names of a whole recording. It finds the mentions that the tagger missed, gives each
// name one type, and says which mentions are of one person, place or organisation, and of which.
package linking

import (
	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/phonetic"
)

// A Model is what has been learned of the names of the world.
type Model struct {
	Capitals *Capitals
	Known    *Known
}

// Store adds the model to the sections of a file.
func (m *Model) Store(sections fst.Sections) {
	m.Capitals.store(sections)
	m.Known.store(sections)
}

// View reads in place what Store wrote. It returns nil if there is nothing.
func View(sections fst.Sections) (m *Model, err error) {
	if sections["linking/starts"] == nil {
		return nil, nil
	}
	m = new(Model)
	if m.Capitals, err = viewCapitals(sections); err != nil {
		return nil, err
	}
	m.Known, err = viewKnown(sections)
	return m, err
}

// A Linker is safe for concurrent use.
type Linker struct {
	Model
	// Listed is the user's list, which alone gives ids. It may be nil.
	Listed *Known
	// Letters and Costs compare names by sound. They may be nil.
	Letters *phonetic.Dictionary
	Costs   *phonetic.Costs
	// IsCommon tells an ordinary word from one that is mostly a name. If it is nil, no mention is added or retyped.
	IsCommon func(word string) bool
	// Doubtful is the confidence under which a mention needs the support of others. Zero drops none.
	Doubtful float64
}

// A Text is one utterance.
type Text struct {
	Words []Word
	// Mentions are in order, and never overlap.
	Mentions []Mention
	// Heard says that a recogniser may have misspelt its names.
	Heard bool
}

// A Word is as its producer wrote it.
type Word struct {
	Text       string
	Confidence float64
}

// A Mention is an entity, from the word First to the word Last.
type Mention struct {
	Type, Text  string
	First, Last int
	Confidence  float64
	// Name is the one form of all mentions of its subject, and is empty for what is not a name. Without a list, an ID
	// that a mention brings goes to the others of its subject.
	Name, ID string
	// Added says that the tagger did not find it, and Dropped that it is best left out.
	Added, Dropped bool
}

// Reconcile changes the mentions of a recording's texts. Its time grows in step with their length.
func (l *Linker) Reconcile(texts []Text) {
	r := newRecording(l, texts)
	if l.IsCommon != nil {
		r.settleTypes()
		r.spread()
		r = newRecording(l, texts)
	}
	r.identifyPeople()
	r.identifyOthers()
	r.joinBySound()
	r.name()
	r.dropDoubtful()
}
