package beams

import (
	"math"
	"slices"
	"unicode/utf8"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/ngram"
	"github.com/lattent/lattent/lm"
)

// A LanguageModel is an n-gram model, and the words of it that count as known. It is safe for concurrent use.
type LanguageModel struct {
	model  ngram.Model
	known  *prefixTree
	labels []fst.Label // of the known words
	// unknownShift gives <unk> KenLM's score, if the model has none of its own.
	unknownShift float64
}

// NewLanguageModel returns the model, and the indices of the words that it lacks. If it has none of them, all of its own
// count as known, but no start of a word does.
func NewLanguageModel(model ngram.Model, words []string) (m *LanguageModel, lacked []int) {
	m = &LanguageModel{model: model}
	if _, match := model.Lookup("<unk>"); match != lm.Exact {
		m.unknownShift = -100*math.Ln10 - float64(model.Unigram(lm.Reading{Label: ngram.Unknown}))
	}
	var known []string
	for i, word := range words {
		if label := m.label(word); label != ngram.Unknown {
			known, m.labels = append(known, word), append(m.labels, label)
		} else {
			lacked = append(lacked, i)
		}
	}
	m.known = newPrefixTree(known)
	return m, lacked
}

func (m *LanguageModel) label(word string) fst.Label {
	reading, match := m.model.Lookup(word)
	if match != lm.Exact {
		return ngram.Unknown
	}
	return reading.Label
}

// Hotwords are words to favour. They are safe for concurrent use.
type Hotwords struct {
	*prefixTree
	shortest []int32 // for each node, the letters of the shortest word that begins so
}

// NewHotwords returns nil if there are no words.
func NewHotwords(words []string) *Hotwords {
	if len(words) == 0 {
		return nil
	}
	t := newPrefixTree(words)
	hot := &Hotwords{t, make([]int32, len(t.words))}
	for node, word := range slices.Backward(t.words) {
		if word != none {
			hot.shortest[node] = int32(utf8.RuneCountInString(words[word]))
		} else {
			hot.shortest[node] = slices.Min(hot.shortest[t.children[node]:t.children[node+1]])
		}
	}
	return hot
}
