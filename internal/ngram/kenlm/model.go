package kenlm

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"strings"
)

// Unknown is the index of <unk>, and so of every word that a model lacks.
const Unknown = 0

// A Model is safe for concurrent use, through one [Scorer] for each goroutine.
type Model struct {
	order      int
	vocabulary vocabulary
	grams      structure
	words      []byte // nil if the file has none
}

// A structure stores each n-gram under its last word, and then its history from the newest word back.
type structure interface {
	unigram(word uint32) (score, backoff float32)
	// longest finds the longest n-gram of a word and its history. It writes the back-off weight of each n-gram on
	// the way, from the unigram up.
	longest(word uint32, history []uint32, backoffs []float32) match
	check() error
}

// A match is the result of looking for an n-gram.
type match struct {
	score  float32
	length int
	// The next word's history is the longest n-gram on the way that can affect its score. KenLM marks the others
	// with a back-off weight of minus zero.
	nextLength   int
	nextPosition uint64 // among the n-grams of that length
}

const signBit = 1 << 31

// extend takes in an n-gram that is one word longer, and below the highest order.
func (m *match) extend(score, backoff float32, position uint64, backoffs []float32) {
	backoffs[m.length] = backoff
	m.score = score
	m.length++
	if math.Float32bits(backoff) != signBit {
		m.nextLength, m.nextPosition = m.length, position
	}
}

// Order returns the length of the longest n-grams.
func (m *Model) Order() int { return m.order }

// Len returns the number of words, with <unk>. Every index is below it.
func (m *Model) Len() int { return int(m.vocabulary.len()) }

// Index returns the index of a word, or Unknown.
func (m *Model) Index(word string) uint32 {
	index := m.vocabulary.find(hashWord(word))
	if index >= m.vocabulary.len() {
		return Unknown
	}
	return index
}

// Words returns the words by index, or nil if the file was built without them.
func (m *Model) Words() []string {
	if m.words == nil {
		return nil
	}
	return strings.Split(string(m.words[:len(m.words)-1]), "\x00")
}

// Unigram returns the score of a word with no history.
func (m *Model) Unigram(word uint32) float32 {
	score, _ := m.grams.unigram(word)
	return finite(score)
}

// finite keeps a probability of zero, or a damaged one, from spoiling every sum that it joins.
func finite(score float32) float32 {
	const limit = 999
	if score > -limit {
		return min(score, limit)
	}
	return -limit
}

// check visits the vocabulary and the unigrams, which are small beside the rest.
func (m *Model) check() error {
	if err := m.vocabulary.check(); err != nil {
		return err
	}
	for word := range m.vocabulary.len() {
		score, backoff := m.grams.unigram(word)
		if !(score <= 0) || math.IsNaN(float64(backoff)) {
			return fmt.Errorf("word %d has the log probability %g and the back-off weight %g", word, score, backoff)
		}
	}
	if err := m.grams.check(); err != nil {
		return err
	}
	if m.words == nil {
		return nil
	}
	return m.checkWords()
}

func (m *Model) checkWords() error {
	if found := bytes.Count(m.words, []byte{0}); found != m.Len() || m.words[len(m.words)-1] != 0 {
		return fmt.Errorf("it ends with %d words and should with %d, so it may be cut short", found, m.Len())
	}
	rest, ok := bytes.CutPrefix(m.words, []byte("<unk>\x00"))
	if !ok {
		return errors.New("its words do not begin where the header says")
	}
	// Looking up every word of a large model would take longer than the rest of opening it.
	const samples = 4096
	stride := m.Len()/samples + 1
	for index := 1; len(rest) > 0; index++ {
		end := bytes.IndexByte(rest, 0)
		// An ARPA file may list a word twice, and then the hash leads to either.
		if index%stride == 0 && m.Index(string(rest[:end])) == Unknown {
			return fmt.Errorf("the word %.40q is not among the hashes of its words", rest[:end])
		}
		rest = rest[end+1:]
	}
	return nil
}
