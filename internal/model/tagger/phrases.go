package tagger

import (
	"math/bits"
	"slices"
	"strings"
)

// hashText and join make the hashes that stand for words, phrases and features. Stored models depend on them.
func hashText(text string) uint64 {
	hash := uint64(14695981039346656037) // FNV-1a
	for i := range len(text) {
		hash = (hash ^ uint64(text[i])) * 1099511628211
	}
	return hash
}

func join(a, b uint64) uint64 {
	high, low := bits.Mul64(bits.RotateLeft64(a, 23)^b^0xA0761D6478BD642F, 0x9E3779B97F4A7C15)
	return high ^ low
}

// stemsOf hashes folded words without their possessive endings, so that "iraq's" matches "iraq".
func stemsOf(words []string) []uint64 {
	stems := make([]uint64, len(words))
	for i, word := range words {
		stems[i] = stemOf(word)
	}
	return stems
}

func stemOf(word string) uint64 { return hashText(strings.TrimSuffix(word, "'s")) }

// longestPhrase is in words.
const longestPhrase = 12

// A gazetteer is a table of phrases and of their beginnings. A value is a byte each for the phrase's grade and its
// type, then a 1. Grade 0 is a beginning that is no phrase itself.
type gazetteer table

// A record has how often a phrase was each type of entity, and how often its words came at all.
type record struct {
	types tally
	seen  float64
}

type phraseCounts map[uint64]*record

func (c phraseCounts) add(stems []uint64, entityType int, count float64) {
	if len(stems) == 0 || len(stems) > longestPhrase {
		return
	}
	hash := uint64(0)
	for _, stem := range stems {
		hash = join(hash, stem)
		if c[hash] == nil {
			c[hash] = &record{}
		}
	}
	c[hash].types = c[hash].types.plus(uint32(entityType), count)
}

// see counts the phrases in a sentence, entities or not.
func (c phraseCounts) see(stems []uint64) {
	for start := range stems {
		hash := uint64(0)
		for _, stem := range stems[start:] {
			hash = join(hash, stem)
			r := c[hash]
			if r == nil {
				break
			}
			r.seen++
		}
	}
}

// grade says how far to trust that the phrase has its commonest type.
func (r *record) grade() (entityType, grade uint32) {
	best := r.types.best()
	if best.weight == 0 {
		return 0, 0
	}
	share := best.weight / (max(r.seen, r.types.sum()) + 0.5)
	place, _ := slices.BinarySearch([]float64{0.1, 0.3, 0.55, 0.75, 0.92}, share)
	return best.tag, uint32(place + 1)
}

func (c phraseCounts) gazetteer() gazetteer {
	values := make(map[uint64]uint32, len(c))
	for hash, r := range c {
		entityType, grade := r.grade()
		values[hash] = grade<<16 | entityType<<8 | 1
	}
	return gazetteer(tableOf(values))
}

// A match is a phrase of a gazetteer within a sentence.
type match struct{ words, entityType, grade int }

// longest returns the longest phrase with which some words begin.
func (g gazetteer) longest(stems []uint64) (found match) {
	hash := uint64(0)
	for i, stem := range stems {
		hash = join(hash, stem)
		value := table(g).value(hash)
		if value == 0 {
			break
		}
		if grade := int(uint8(value >> 16)); grade > 0 {
			found = match{i + 1, int(uint8(value >> 8)), grade}
		}
	}
	return found
}
