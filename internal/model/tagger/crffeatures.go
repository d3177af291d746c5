package tagger

import (
	"math/bits"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/lattent/lattent/internal/ml/crf"
	"github.com/lattent/lattent/internal/text/spoken"
)

// A field is one thing that is known about a word.
type field uint8

const (
	wordField field = iota
	stemField
	shapeField   // character type and length
	tagField     // the HMM's, in context
	choicesField // the HMM's likeliest two out of context, and whether it knew the word
	phraseField  // the word's label within the longest known phrase
	gradedField  // the same, with the phrase's grade
	aloneField   // type and grade of the word as a phrase by itself
	listedField  // its label and grade within the longest name of the list
	// In written text only.
	casedField // the pattern of capitals, digits and marks
	spellingField
	// From raw text only, in the order of a usage's parts.
	broadClassField
	fineClassField
	foundField
	capitalField

	prefixField  // the first of affixLengths
	suffixField  = prefixField + affixLengths
	fields       = suffixField + affixLengths
	affixLengths = 4
)

// A profile has the hash of each field of a word, or 0 where it has none.
type profile [fields]uint64

// A template makes a feature from the fields of words near by.
type template []part

type part struct {
	field  field
	offset int
}

// contextTemplates do not look at which word it is, nor at anything that follows from that.
var contextTemplates = []template{
	{},
	{{wordField, -2}}, {{wordField, -1}}, {{wordField, 1}}, {{wordField, 2}},
	{{wordField, -2}, {wordField, -1}}, {{wordField, 1}, {wordField, 2}}, {{wordField, -1}, {wordField, 1}},
	{{shapeField, 0}}, {{suffixField, 0}}, {{suffixField + 1, 0}},
	{{choicesField, -1}}, {{choicesField, 1}},
	{{listedField, -1}}, {{listedField, 1}},
	{{casedField, -1}}, {{casedField, 0}}, {{casedField, 1}}, {{casedField, -1}, {casedField, 0}, {casedField, 1}},
	{{broadClassField, -1}}, {{broadClassField, 1}}, {{fineClassField, -1}}, {{fineClassField, 1}},
	{{foundField, -1}}, {{foundField, 1}}, {{capitalField, -1}}, {{capitalField, 0}}, {{capitalField, 1}},
}

var wordTemplates = []template{
	{{wordField, 0}}, {{stemField, 0}}, {{wordField, -1}, {wordField, 0}}, {{wordField, 0}, {wordField, 1}},
	{{prefixField, 0}}, {{prefixField + 1, 0}}, {{prefixField + 2, 0}}, {{prefixField + 3, 0}},
	{{suffixField + 2, 0}}, {{suffixField + 3, 0}},
	{{tagField, -2}}, {{tagField, 0}}, {{tagField, 2}}, {{tagField, -1}, {tagField, 0}}, {{tagField, 0}, {tagField, 1}},
	{{wordField, -1}, {tagField, 0}}, {{tagField, 0}, {wordField, 1}}, {{choicesField, 0}},
	{{phraseField, -1}}, {{gradedField, 0}}, {{phraseField, 1}}, {{aloneField, 0}},
	{{listedField, 0}}, {{listedField, 0}, {choicesField, 0}},
	{{casedField, 0}, {choicesField, 0}}, {{spellingField, 0}},
	{{broadClassField, 0}}, {{fineClassField, 0}}, {{foundField, 0}},
}

// A view is what a CRF sees of a text.
type view struct {
	written     bool // letter case and digits too
	contextOnly bool
}

// A featuriser turns texts into features. It keeps its memory from one to the next.
type featuriser struct {
	profiles []profile // with reach more at either end
	stems    []uint64
	sequence crf.Sequence
}

func (d *featuriser) describe(k *knowledge, text Text, v view) *crf.Sequence {
	d.profile(k, text, v.written)
	s := &d.sequence
	s.Reset()
	for i := range text.Words {
		d.apply(contextTemplates, i)
		if !v.contextOnly {
			d.apply(wordTemplates, i)
		}
		s.Ends = append(s.Ends, len(s.Features))
	}
	return s
}

// apply adds the features of word i, but none for a template that needs a missing field.
func (d *featuriser) apply(templates []template, i int) {
	features, near := d.sequence.Features, d.profiles[i:][:2*reach+1]
next:
	for _, t := range templates {
		feature := uint64(0x9E3779B97F4A7C15)
		for _, p := range t {
			value := near[reach+p.offset][p.field]
			if value == 0 {
				continue next
			}
			feature = join(feature+uint64(p.field)<<8+uint64(p.offset), value)
		}
		features = append(features, feature)
	}
	d.sequence.Features = features
}

func (d *featuriser) profile(k *knowledge, text Text, written bool) {
	size := len(text.Words) + 2*reach
	d.profiles, d.stems = slices.Grow(d.profiles[:0], size)[:size], d.stems[:0]
	clear(d.profiles)
	const beyond = 1 << 63
	for i := range reach {
		for _, p := range [...]*profile{&d.profiles[i], &d.profiles[size-1-i]} {
			p[wordField], p[tagField] = beyond, beyond
			if written {
				p[casedField] = beyond
			}
		}
	}
	words, profiles := spoken.FoldAll(text.Words), d.profiles[reach:]
	for i, tag := range k.hmm.Tag(words) {
		p, word := &profiles[i], words[i]
		p[wordField], p[stemField], p[tagField] = hashText(word), stemOf(word), k.tagHashes[tag]
		p[choicesField] = k.summary(word)
		p.spell(word)
		k.usages.find(p[wordField]).fill(p[broadClassField:])
		if written {
			spelling := text.spelling(i)
			p[casedField], p[spellingField] = patternOf(spelling), hashText(spelling)
		}
		d.stems = append(d.stems, p[stemField])
	}
	k.markPhrases(d.stems, profiles)
}

func (k *knowledge) summary(word string) uint64 {
	hash, choices := uint64(1), k.hmm.words.find(word)
	if choices == nil {
		return join(2, k.tagHashes[k.hmm.likeliest(word)])
	}
	for _, choice := range choices[:min(2, len(choices))] {
		hash = join(hash, k.tagHashes[tagOf(choice)])
	}
	return hash
}

func (p *profile) spell(word string) {
	p[shapeField] = join(uint64(characterTypeOf(word)), uint64(bits.Len(uint(utf8.RuneCountInString(word)))))
	word = maskDigits(strings.TrimSuffix(word, "'s"))
	head, tail := 0, len(word)
	for i := field(0); i < affixLengths && head < len(word); i++ {
		_, first := utf8.DecodeRuneInString(word[head:])
		_, last := utf8.DecodeLastRuneInString(word[:tail])
		head, tail = head+first, tail-last
		p[prefixField+i], p[suffixField+i] = hashText(word[:head]), hashText(word[tail:])
	}
}

// patternOf hashes a spelling as "Xx" for "Paris", "X.X." for "U.S." and "0,000" for "2,500".
func patternOf(spelling string) uint64 {
	hash, last := uint64(0), rune(0)
	for _, r := range spelling {
		switch {
		case unicode.IsUpper(r):
			r = 'X'
		case unicode.IsLower(r):
			r = 'x'
		case unicode.IsDigit(r):
			r = '0'
		case unicode.IsLetter(r):
			r = 'a' + rune(characterTypeOf(string(r)))
		}
		if r != last || r == '0' {
			hash, last = join(hash, uint64(r)), r
		}
	}
	return hash
}

// markPhrases labels words by the longest phrases, from the left.
func (k *knowledge) markPhrases(stems []uint64, profiles []profile) {
	free, listFree := 0, 0
	for i := range stems {
		if alone := k.entities.longest(stems[i : i+1]); alone.words > 0 {
			profiles[i][aloneField] = uint64(1 + alone.entityType<<8 + alone.grade)
		}
		listed := k.list.longest(stems[i:])
		for j := 0; i >= listFree && j < listed.words; j++ {
			profiles[i+j][listedField] = uint64(labelOf(listed.entityType, positionIn(0, listed.words, j))<<8 | listed.grade)
		}
		if i >= listFree {
			listFree = i + listed.words
		}
		if i < free {
			continue
		}
		// A listed name counts as an entity of the corpus would, so it has weight even if the corpus has none of the list.
		found := k.entities.longest(stems[i:])
		if listed.words > found.words {
			found = listed
		}
		for j := range found.words {
			label := uint64(labelOf(found.entityType, positionIn(0, found.words, j)))
			profiles[i+j][phraseField], profiles[i+j][gradedField] = label, label<<8|uint64(found.grade)
		}
		free = i + found.words
	}
}
