package archive

import (
	"encoding/hex"
	"math"
	"slices"
	"sort"
	"strings"
	"unicode/utf8"
)

// The index has a term for each arc and each bigram, which ends in the band of its probability: "kofi:0",
// "kofi_annan:2". A search reads the likeliest band first, and stops when the rest can hold nothing better.

// bandEnds has the last level of each band: 1, 0.99, 0.98 to 0.96, to 0.85, to 0.5, to 0.1, to 0.02, and the rest.
var bandEnds = [...]level{0, 1, 4, 15, 50, 90, 130, math.MaxUint8}

// lastSureBand is the last that ranks before any hit by sound.
const lastSureBand = 3

// lastBigramBand is the last whose bigrams have terms. The unlikely bigrams would double the size of an archive, so an
// unlikely phrase is looked for where its words are, but in no more than mostUnlikely utterances.
const (
	lastBigramBand = 5
	mostUnlikely   = 200
)

func (l level) band() (band int) {
	for l > bandEnds[band] {
		band++
	}
	return band
}

// bestOf returns the first level of a band.
func bestOf(band int) level {
	if band == 0 {
		return 0
	}
	return bandEnds[band-1] + 1
}

// terms returns the text that the index is given for a graph.
func (g *graph) terms() string {
	text := make([]byte, 0, 10*len(g.arcs)+16*len(g.bigrams))
	longest := int32(0)
	for _, s := range g.arcs {
		text, longest = append(append(text, s.key...), ':', '0'+byte(s.level.band()), ' '), max(longest, s.end-s.start)
	}
	for _, s := range g.bigrams {
		if s.level > bandEnds[lastBigramBand] {
			continue
		}
		text = append(append(append(text, g.arcs[s.from].key...), '_'), g.arcs[s.to].key...)
		text = append(text, ':', '0'+byte(s.level.band()), ' ')
	}
	for _, entity := range g.entities {
		ending := typeEnding(entity.entityType)
		first := sort.Search(len(g.arcs), func(i int) bool { return g.arcs[i].start >= entity.start-longest })
		for _, s := range g.arcs[first:] {
			if s.start > entity.end {
				break
			}
			if overlap(s.start, s.end, entity.start, entity.end) {
				text = append(append(append(text, s.key...), ending...), ' ')
			}
		}
	}
	return string(text)
}

// typeEnding ends the terms of the words within an entity: "kofi::706572" for a PER.
func typeEnding(entityType string) string {
	return "::" + hex.EncodeToString([]byte(strings.ToLower(entityType)))
}

// typeQuery is the FTS5 query for the utterances in which some word of a phrase lies within an entity of a type.
func typeQuery(phrase [][]string, entityType string) string {
	ending := typeEnding(entityType)
	return `("` + strings.Join(slices.Concat(phrase...), ending+`" OR "`) + ending + `")`
}

// phraseQuery is the FTS5 query for the utterances in which a phrase may be as likely as a last band.
// For a phrase of one term it leaves out the bands before a first.
func phraseQuery(phrase [][]string, first, last int) string {
	const mostPairs = 32 // past that, the words' own terms are cheaper
	groups := phrase
	if len(phrase) > 1 && last <= lastBigramBand {
		groups = nil
		for i := range phrase[1:] {
			if len(phrase[i])*len(phrase[i+1]) <= mostPairs {
				groups = append(groups, pairs(phrase[i], phrase[i+1], "_"))
			} else {
				groups = append(groups, phrase[i], phrase[i+1])
			}
		}
	}
	if len(groups) > 1 {
		first = 0
	}
	// Words such as "the" hardly narrow an unlikely phrase, and their long lists are most of its time.
	isShort := func(keys []string) bool { return len(keys[0]) <= 3 && keys[0][0] < utf8.RuneSelf }
	if longWords := slices.DeleteFunc(slices.Clone(phrase), isShort); last > lastBigramBand && len(longWords) > 0 {
		groups = longWords
	}
	all := make([]string, len(groups))
	for i, group := range groups {
		var terms []string
		for _, key := range group {
			for band := first; band <= last; band++ {
				terms = append(terms, `"`+key+":"+string(rune('0'+band))+`"`)
			}
		}
		all[i] = "(" + strings.Join(terms, " OR ") + ")"
	}
	return "(" + strings.Join(all, " AND ") + ")"
}

// A place is an utterance's row in the index. Its high bits are its recording's bucket, which is a hash of the
// recording's name, so the index gives buckets in an order that does not depend on when they were filled.
// Equal scores go by bucket, and a search for a common word can stop after the first few.
const (
	bucketBits = 16
	placeBits  = 24
)

func bucketOf(recording string) int64 { return int64(hash(recording) >> (64 - bucketBits)) }
