package tagger

import (
	"unicode/utf8"

	"github.com/lattent/lattent/internal/text/spoken"
)

// An attribute is something that is true of a word, such as being "paris" or ending in "ris". Its name is one of
// these kinds, then its value. A feature of the SVM is an attribute and a place in the window.
const (
	wordKind      = 'w'
	tagKind       = 't'
	characterKind = 'c'
	doubtKind     = '?' // no value: the word is taken to be misrecognised
	edgeKind      = '|' // no value: the place is beyond the sentence
	prefixKind    = '<' // the value is a length in letters, then so many letters
	suffixKind    = '>'
)

const windowSize = 2*reach + 1

// An svmFeaturiser turns texts into features. It keeps its memory from one to the next.
type svmFeaturiser struct {
	svmSettings
	written bool // the input's own spelling gives the character types
	// number gives the number of an attribute, or false to leave it out.
	number func(name []byte) (uint32, bool)

	name       []byte
	attributes []uint32 // those that a word shows to its neighbours, with reach edges at either end
	starts     []int
	features   []uint32
}

// describe yields the features of each word, which are valid until the next.
func (d *svmFeaturiser) describe(text Text, tags []int, yield func(features []uint32)) {
	words := spoken.FoldAll(text.Words)
	d.attributes, d.starts = d.attributes[:0], append(d.starts[:0], 0)
	for i := -reach; i < len(words)+reach; i++ {
		if i < 0 || i >= len(words) {
			d.attributes = d.add(d.attributes, edgeKind, "")
		} else if d.doubts(text, i) {
			d.attributes = d.add(d.attributes, doubtKind, "")
		}
		if i >= 0 && i < len(words) && !d.rejects(text, i) {
			spelling := words[i]
			if d.written {
				spelling = text.spelling(i)
			}
			d.attributes = d.add(d.attributes, wordKind, words[i])
			d.attributes = d.add(d.attributes, tagKind, "", byte(tags[i]), byte(tags[i]>>8))
			// Most words are of these two types. Having no attribute says as much, and halves the pairs of features.
			if characters := characterTypeOf(spelling); characters != roman && characters != hiragana {
				d.attributes = d.add(d.attributes, characterKind, "", byte(characters))
			}
		}
		d.starts = append(d.starts, len(d.attributes))
	}
	for i, word := range words {
		d.features = d.features[:0]
		if !d.NoAffixes && !d.rejects(text, i) {
			d.addAffixes(word)
		}
		for j := range d.features {
			d.features[j] *= windowSize
		}
		for place := range windowSize {
			for _, attribute := range d.attributes[d.starts[i+place]:d.starts[i+place+1]] {
				d.features = append(d.features, attribute*windowSize+uint32(place))
			}
		}
		yield(d.features)
	}
}

func (d *svmFeaturiser) doubts(text Text, i int) bool {
	return d.LowConfidence != IgnoreDoubt && text.Confidences != nil && text.Confidences[i] <= d.Threshold
}

func (d *svmFeaturiser) rejects(text Text, i int) bool {
	return d.LowConfidence == RejectDoubted && d.doubts(text, i)
}

func (d *svmFeaturiser) add(attributes []uint32, kind byte, value string, numbers ...byte) []uint32 {
	d.name = append(append(append(d.name[:0], kind), numbers...), value...)
	if attribute, known := d.number(d.name); known {
		return append(attributes, attribute)
	}
	return attributes
}

// addAffixes adds the first one and three letters of a word, and its last one to four. A short word is its own affix.
func (d *svmFeaturiser) addAffixes(word string) {
	head, tail := 0, len(word)
	for letters := byte(1); letters <= 4; letters++ {
		_, first := utf8.DecodeRuneInString(word[head:])
		_, last := utf8.DecodeLastRuneInString(word[:tail])
		head, tail = head+first, tail-last
		d.features = d.add(d.features, suffixKind, word[tail:], letters)
		if letters%2 == 1 {
			d.features = d.add(d.features, prefixKind, word[:head], letters)
		}
	}
}
