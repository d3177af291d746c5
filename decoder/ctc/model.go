// Package ctc searches the frame scores of a CTC recogniser, such as wav2vec2, NeMo's or icefall's, for a word lattice.
//
// Compile the recogniser's tokens with a language model and a list of names by [NewModel], make a [Decoder] for each
// goroutine, and call [Decoder.Decode]. docs/architecture.md explains the search, and simple.go is the same without pruning or
// tricks.
package ctc

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/lattent/lattent/internal/ngram"
	"github.com/lattent/lattent/internal/text/lettercase"
	"github.com/lattent/lattent/lm"
)

// MaxTokens is the limit on the columns of the scores.
const MaxTokens = 1 << 20

// A Model is all that frames are searched with. It is safe for concurrent use.
type Model struct {
	*alphabet
	blanks []int32
	names  *nameTree // or nil

	lm      *LM          // or nil
	byToken []lm.Reading // if the LM is of tokens
	words   *tree        // which is empty unless the LM is of words, as all the rest is for
	letters *letterModel

	unknown        lm.Reading
	unknownUnigram float32
	unknownAhead   float32 // the look-ahead of an unknown word, but for its letters
	inCase         string  // that unknown words are written in
	coverage       float64
	joined         bool // no space is written between words of a script that has none
}

// These were chosen on held-out data.
const (
	// unknownWordScore is that of all the words that the LM lacks, with no history. Their letters share it out.
	unknownWordScore = -5
	// lastLetters stands in for those of an unknown word that are still to come.
	lastLetters = -4
	// contextShare is the share of its unigram score that a word costs in context.
	contextShare = 0.85
)

// NewModel compiles a search. The LM may be nil, and so may the names, which must not change afterwards.
//
// There is a token for each column of the scores. The blank is the empty string, and so is any other that spells
// nothing. A space parts words, alone or at either end of a token, as in " the".
func NewModel(tokens []string, words *LM, names []lm.Name) (*Model, error) {
	if len(tokens) > MaxTokens {
		return nil, fmt.Errorf("there are %d tokens, which is past the limit of %d", len(tokens), MaxTokens)
	}
	m := &Model{alphabet: newAlphabet(tokens), lm: words, coverage: 1, joined: true}
	for column := range m.tokens {
		if m.tokens[column].isBlank() {
			m.blanks = append(m.blanks, int32(column))
		}
	}
	if len(m.blanks) == 0 {
		return nil, errors.New("no token is the blank")
	}
	if words != nil {
		m.byToken = words.tokenReadings(tokens, m.alphabet)
	}
	if words != nil && m.byToken == nil {
		m.compileWords()
	} else {
		m.words = newTree(new(spellings), 0)
	}
	if len(names) == 0 {
		return m, nil
	}
	var err error
	m.names, err = newNameTree(names, m.alphabet, words != nil)
	return m, err
}

func (m *Model) compileWords() {
	words := m.lm.words
	s := spellings{text: make([]byte, 0, 8*len(words)), items: make([]spelling, 0, len(words))}
	var all, spelt float64
	for label := int(ngram.FirstWord); label < len(words); label++ {
		score, start := m.lm.model.Unigram(lm.Reading{Label: uint32(label)}), len(s.text)
		var ok bool
		s.text, ok = m.appendLetters(s.text, words[label])
		all++
		if s.add(start, ok && !strings.HasPrefix(words[label], "<") && score > leastScore, label, contextShare*score) {
			spelt++
			m.joined = m.joined && utf8.RuneCountInString(words[label]) == 1
		}
	}
	m.coverage, m.letters = spelt/max(all, 1), newLetterModel(&s)
	m.words = newTree(&s, len(words))
	for i := range m.words.nodes {
		if n := &m.words.nodes[i]; n.id != none || i == root {
			n.mask |= endsWord
		}
	}
	m.unknownAhead = unknownWordScore + lastLetters
	m.unknown, _ = m.lm.model.Lookup("")
	m.unknownUnigram = max(m.lm.model.Unigram(m.unknown), leastScore)
	m.inCase = lettercase.Of(sample(words[ngram.FirstWord:]))
}

// sample returns a thousand or two of some words, evenly spaced.
func sample(words []string) (some []string) {
	for i := 0; i < len(words); i += max(len(words)/1000, 1) {
		some = append(some, words[i])
	}
	return some
}

// Coverage returns the share of the LM's words that the tokens can spell. It is low if the two do not belong together.
func (m *Model) Coverage() float64 { return m.coverage }

// Unspelt returns the places in the list of the names that the tokens cannot spell, which are never found.
func (m *Model) Unspelt() []int {
	if m.names == nil {
		return nil
	}
	return slices.Clone(m.names.unspelt)
}
