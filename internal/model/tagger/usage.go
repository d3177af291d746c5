package tagger

import (
	"slices"
	"unicode"
	"unicode/utf8"

	"github.com/lattent/lattent/internal/text/spoken"
)

// A usage is what raw text says about a word, in four parts, each 0 where it says nothing. From the lowest bit:
// a broad and a fine induced class (8 bits each), the type of entity that the word is found in and how often (12),
// and how often it has a capital (4).
type usage uint32

// usages is a table of them.
type usages table

func (u usages) find(word uint64) usage { return usage(table(u).value(join(0, word))) }

func (u usage) fill(parts []uint64) {
	parts[0], parts[1], parts[2], parts[3] = uint64(u&0xFF), uint64(u>>8&0xFF), uint64(u>>16&0xFFF), uint64(u>>28)
}

const broadClasses, fineClasses = 32, 200

// survey returns the parts of each word's usage that need no tagger, from the corpus and some raw text.
func survey(corpus []preparedSentence, raw []Sentence) map[string]usage {
	type sightings struct{ all, cased, capitals int }
	sentences, seen := slices.Clone(raw), map[string]sightings{}
	for _, l := range corpus {
		sentences = append(sentences, *l.Sentence)
	}
	for number, sentence := range sentences {
		isCased := number < len(raw) && sentence.isCased()
		for i, word := range spoken.FoldAll(sentence.Words) {
			s := seen[word]
			s.all++
			if isCased && i > 0 { // a first word has its capital anyway
				if first, _ := utf8.DecodeRuneInString(sentence.spelling(i)); unicode.IsUpper(first) {
					s.capitals++
				}
				s.cased++
			}
			seen[word] = s
		}
	}
	vocabulary, broad := clusterWords(sentences, broadClasses)
	_, fine := clusterWords(sentences, fineClasses)
	found := map[string]usage{}
	for label, word := range vocabulary.Names() {
		s := seen[word]
		if s.all > 1 {
			found[word] = usage(broad[label]+1) | usage(fine[label]+1)<<8
		}
		if s.cased > 0 {
			found[word] |= usage(1+(4*s.capitals+s.cased/2)/s.cased) << 28
		}
	}
	return found
}
