package tagger

import (
	"cmp"
	"iter"
	"maps"
	"slices"
)

// A vocabulary is what the network knows of words and of listed names, by their hashes alone.
type vocabulary struct {
	words   hashTable[uint64] // of entries
	phrases hashTable[uint32] // of listings
	rows    int               // words that have their own row in the network, and one for all others
}

// An entry has, from its low bits up: the word's row, its usage, and how many listed names begin and end with it.
type entry uint64

const (
	rowBits   = 20
	usageBits = 5
	entryBits = rowBits + usageBits + 4*listedTypes
	// listedTypes is how many of a list's types are told apart.
	listedTypes = 3
	// A usage is how often a word was seen within a sentence, in four classes, and how often with a capital, in six.
	capitalShares = 6
	usageClasses  = 4 * capitalShares
)

func (e entry) row() int   { return int(e & (1<<rowBits - 1)) }
func (e entry) usage() int { return int(e >> rowBits & (1<<usageBits - 1)) }

// inNames has two bits for the names of a type that begin with the word, and two for those that end with it.
func (e entry) inNames(listedType int) int {
	return int(e >> (rowBits + usageBits + 4*listedType) & 15)
}

func (e entry) isCommon() bool      { return e.usage() >= 2*capitalShares && e.usage()%capitalShares <= 2 }
func (e entry) isCapitalised() bool { return e.usage()%capitalShares >= 3 }
func (e entry) isAlwaysCapitalised() bool {
	return e.usage() >= 2*capitalShares && e.usage()%capitalShares == capitalShares-1
}

// A listing has two bits for the fame of a phrase as each type, where 0 means that it is not listed.
type listing uint32

const (
	listingBits           = 2*listedTypes + 1
	beginsLonger  listing = 1 << (listingBits - 1) // set on the first two tokens of a longer name
	longestListed         = 8
)

func (l listing) fame(listedType int) int { return int(l >> (2 * listedType) & 3) }

func (v *vocabulary) lookup(hash uint64) entry { return entry(v.words.find(hash, entryBits)) }

// newVocabulary counts the words of all the texts. At most so many get a row.
func newVocabulary(texts iter.Seq[[]string], names []Name, mostRows int) *vocabulary {
	type count struct{ all, within, capitals int }
	counts := map[uint64]count{}
	var tokens []token
	for words := range texts {
		tokens = appendTokens(tokens[:0], words, func(uint64) entry { return 0 })
		distrust(tokens)
		for i, t := range tokens {
			c := counts[t.hash]
			c.all++
			if i > 0 && tokens[i-1].gap&(fullStop|colon|quote) == 0 && t.letters != unknownCase {
				c.within++
				c.capitals += oneIf(t.letters != lowerCase && t.letters != noLetters)
			}
			counts[t.hash] = c
		}
	}
	v, entries := &vocabulary{rows: 1}, map[uint64]uint64{}
	for _, hash := range slices.SortedFunc(maps.Keys(counts), func(a, b uint64) int { return cmp.Or(counts[b].all-counts[a].all, cmp.Compare(a, b)) }) {
		c := counts[hash]
		if c.all > 1 && v.rows <= mostRows {
			entries[hash] = uint64(v.rows)
			v.rows++
		}
		if c.within > 0 && c.all > 1 {
			share := classOf(float64(c.capitals)/float64(c.within), 0.02, 0.15, 0.5, 0.85, 0.98)
			entries[hash] |= uint64(classOf(float64(c.within), 1, 4, 30)*capitalShares+share) << rowBits
		}
	}
	v.addNames(names, entries)
	v.words = newHashTable(entries, entryBits)
	return v
}

func (v *vocabulary) addNames(names []Name, entries map[uint64]uint64) {
	types, phrases, ends := commonestTypes(names), map[uint64]uint32{}, map[uint64][2 * listedTypes]float64{}
	var tokens []token
	for _, name := range names {
		listedType := slices.Index(types, name.Type)
		tokens = appendTokens(tokens[:0], name.Words, func(hash uint64) entry { return entry(entries[hash]) })
		if len(tokens) > 1 && tokens[0].key == "the" {
			tokens = tokens[1:]
		}
		if listedType < 0 || len(tokens) == 0 || len(tokens) > longestListed {
			continue
		}
		hash := tokens[0].hash
		for i, t := range tokens[1:] {
			hash = join(hash, t.hash)
			if i == 0 && len(tokens) > 2 {
				phrases[hash] |= uint32(beginsLonger)
			}
		}
		fame := max(1+classOf(name.Fame, 0.5, 0.85), listing(phrases[hash]).fame(listedType))
		phrases[hash] = phrases[hash]&^(3<<(2*listedType)) | uint32(fame)<<(2*listedType)
		for end, t := range [2]token{tokens[0], tokens[len(tokens)-1]} {
			counts := ends[t.hash]
			counts[2*listedType+end] += float64(oneIf(len(tokens) > 1)) * (1 + 4*name.Fame*name.Fame)
			ends[t.hash] = counts
		}
	}
	for hash, counts := range ends {
		for i, count := range counts {
			if count > 0 {
				entries[hash] |= uint64(classOf(count, 1, 5, 40)) << (rowBits + usageBits + 2*i)
			}
		}
	}
	v.phrases = newHashTable(phrases, listingBits)
}

func commonestTypes(names []Name) []string {
	counts := map[string]int{}
	for _, name := range names {
		counts[name.Type]++
	}
	types := slices.SortedFunc(maps.Keys(counts), func(a, b string) int { return cmp.Or(counts[b]-counts[a], cmp.Compare(a, b)) })
	return types[:min(len(types), listedTypes)]
}

// classOf returns how many of some bounds a value reaches.
func classOf(value float64, bounds ...float64) (class int) {
	for _, bound := range bounds {
		class += oneIf(value >= bound)
	}
	return class
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
