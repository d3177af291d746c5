package archive

import (
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/ml/logistic"
	"github.com/lattent/lattent/lm"
)

// A likeness is a place that sounds like the query, with what says whether the query was said there.
type likeness struct {
	match
	place, recording int64
	heard            string  // the keys of the transcript
	evidence         float64 // of the phones, in nats
	phones           int     // of the query
	confidence       float64 // of the words heard, or 1 if the transcript gives none
	exact            float64 // the probability that the lattice gives the query here
	isHomophone      bool
	isWholeWords     bool
	isEntity         bool
	hasRivals        bool // its utterance is a lattice, and no mere transcript
}

const (
	// bestSound keeps a hit by sound below any that the recogniser is sure of.
	bestSound level = 16
	// Hits under noisySound are nearly all wrong. Where little else is found, the best few are kept down to leastSound.
	noisySound, leastSound, fewHits = 0.02, 0.002, 8
)

// rivals are what a query's likenesses have in common.
type rivals struct {
	query      string
	best       float64        // evidence, where the lattice lacks the query
	said       float64        // the highest probability of the query itself
	recordings map[int64]bool // in which it is likely
	repeats    map[string]int // of each wording
}

// logOdds is a logistic regression, fitted on the dev splits of broadcasts and of news, with names that are not said.
func (l *likeness) logOdds(r *rivals) float64 {
	shortfall := min(r.best-l.evidence, 10)
	if l.hasRivals && l.exact == 0 {
		// The evidence has weighed all of a lattice's words, and the spelling of its best path adds nothing to that.
		return -2.39 + 0.26*l.evidence - 0.12*float64(l.phones) - 1.95*l.confidence - 0.25*shortfall - 0.33*r.said
	}
	when := func(holds bool, weight float64) float64 {
		if holds {
			return weight
		}
		return 0
	}
	heard, phones := strings.Fields(l.heard), float64(l.phones)
	fit := -6.45 + 0.01*l.evidence + 0.06*phones + 1.62*l.evidence/phones + 2.26*spellingLikeness(r.query, l.heard) +
		when(l.isHomophone, 0.53) + when(l.isWholeWords, 0.68) + when(l.isEntity, 0.64) + when(len(heard) > strings.Count(r.query, " ")+1, 0.51)
	if l.exact > 0 {
		return fit - 1.22 + 0.16*l.exact
	}
	// A name that the recogniser can spell is seldom heard as common words.
	rare := rarity(heard)
	return fit - 3.79*l.confidence - when(l.confidence == 1, 1.07) + 0.13*rare - 0.39*r.said*(rarest-rare) + when(r.recordings[l.recording], 1.64) -
		0.2*shortfall - 0.4*math.Log(float64(r.repeats[l.heard]))
}

// scoreSounds gives each likeness its level, and returns those that are not noise.
func scoreSounds(all []likeness, query string, said float64) []likeness {
	f := rivals{query: query, said: said, recordings: map[int64]bool{}, repeats: map[string]int{}}
	for _, l := range all {
		f.repeats[l.heard]++
		f.recordings[l.recording] = f.recordings[l.recording] || l.exact >= 0.5
		if l.exact == 0 {
			f.best = max(f.best, l.evidence)
		}
	}
	for i := range all {
		all[i].level, all[i].bySound = max(levelOf(logistic.Sigmoid(all[i].logOdds(&f))), bestSound), all[i].exact == 0
	}
	slices.SortStableFunc(all, func(a, b likeness) int { return int(a.level) - int(b.level) })
	kept := 0
	for kept < len(all) && (all[kept].level <= levelOf(noisySound) || kept < fewHits && said < 0.5 && all[kept].level <= levelOf(leastSound)) {
		kept++
	}
	return all[:kept]
}

// spellingLikeness is the share of two texts' letters that lie in their longest common subsequence.
func spellingLikeness(a, b string) float64 {
	a, b = strings.ReplaceAll(a, " ", ""), strings.ReplaceAll(strings.TrimSuffix(b, "'s"), " ", "")
	row := make([]int, len(b)+1)
	for i := range len(a) {
		diagonal := 0
		for j := range len(b) {
			if a[i] == b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], max(diagonal, row[j], row[j+1])
		}
	}
	return 2 * float64(row[len(b)]) / float64(max(len(a)+len(b), 1))
}

// english is the built-in model, or nil if it cannot be read.
var english = sync.OnceValue(func() *engine.Model {
	model, _ := engine.English()
	return model
})

// rarest is the rarity of a word that the built-in model lacks.
const rarest = 16

// rarity is the negated log probability of the rarest of some words in English. A common word is seldom a misheard name.
func rarity(words []string) (most float64) {
	model := english()
	for _, word := range words {
		if model == nil {
			return rarest
		}
		reading, match := model.Words.Lookup(word)
		if match != lm.Exact {
			return rarest
		}
		most = max(most, min(-float64(model.Words.Unigram(reading)), rarest))
	}
	return most
}

// areOrdinary reports whether all of some words are common in English, and seldom names.
func areOrdinary(words []string) bool {
	isCommon := commonWords()
	return isCommon != nil && !slices.ContainsFunc(words, func(word string) bool { return !isCommon(word) })
}

var commonWords = sync.OnceValue(func() func(string) bool {
	if linker := (&engine.Config{Model: english()}).Linker(); linker != nil {
		return linker.IsCommon
	}
	return nil
})
