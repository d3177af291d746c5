package archive

import (
	"encoding/hex"
	"math"
	"slices"
	"strings"
)

// The index has a term for each spot and each step, which ends in the band of its probability: "kofi:0",
// "kofi_annan:2". A search reads the likeliest band first, and stops when the rest can hold nothing better.

// bandEnds has the last level of each band: 1, 0.99, 0.98 to 0.96, to 0.85, to 0.5, to 0.1, to 0.02, and the rest.
var bandEnds = [...]level{0, 1, 4, 15, 50, 90, 130, math.MaxUint8}

// lastStepBand is the last whose steps have terms. The unlikely steps would double the size of an archive, so an
// unlikely phrase is looked for where its words are, but in no more than mostLongShots utterances.
const (
	lastStepBand  = 5
	mostLongShots = 200
)

func (l level) band() (band int) {
	for l > bandEnds[band] {
		band++
	}
	return band
}

// terms returns the text that the index is given for a graph.
func (g *graph) terms() string {
	text := make([]byte, 0, 10*len(g.spots)+16*len(g.steps))
	for _, s := range g.spots {
		text = append(append(text, s.key...), ':', '0'+byte(s.level.band()), ' ')
	}
	for _, s := range g.steps {
		if s.level > bandEnds[lastStepBand] {
			continue
		}
		text = append(append(append(text, g.spots[s.from].key...), '_'), g.spots[s.to].key...)
		text = append(text, ':', '0'+byte(s.level.band()), ' ')
	}
	for _, entity := range g.entities {
		ending := typeEnding(entity.entityType)
		for _, s := range g.spots {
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

// typeExpression is the FTS5 query for the utterances in which some word of a phrase lies within an entity of a type.
func typeExpression(phrase []string, entityType string) string {
	ending := typeEnding(entityType)
	return `("` + strings.Join(phrase, ending+`" OR "`) + ending + `")`
}

// expression is the FTS5 query for the utterances in which a phrase may be as likely as a band.
// For a phrase of one term it leaves out the bands before.
func expression(phrase []string, last int) string {
	stems, first := phrase, last
	if len(phrase) > 1 && last <= lastStepBand {
		stems = make([]string, len(phrase)-1)
		for i := range stems {
			stems[i] = phrase[i] + "_" + phrase[i+1]
		}
	}
	if len(stems) > 1 {
		first = 0
	}
	// Words such as "the" narrow a long shot little, and their long lists are most of its time.
	isSlight := func(key string) bool { return len(key) <= 3 }
	if telling := slices.DeleteFunc(slices.Clone(phrase), isSlight); last > lastStepBand && len(telling) > 0 {
		stems = telling
	}
	groups := make([]string, len(stems))
	for i, stem := range stems {
		var terms []string
		for band := first; band <= last; band++ {
			terms = append(terms, `"`+stem+":"+string(rune('0'+band))+`"`)
		}
		groups[i] = "(" + strings.Join(terms, " OR ") + ")"
	}
	return "(" + strings.Join(groups, " AND ") + ")"
}

// A place is an utterance's row in the index. Its high bits are its recording's shelf, which is a hash of the
// recording's name, so the index gives shelves in an order that does not depend on when they were filled.
// Equal scores go by shelf, and a search for a common word can stop after the first few.
const (
	shelfBits = 16
	placeBits = 24
)

func shelfOf(recording string) int64 { return int64(hash(recording) >> (64 - shelfBits)) }
