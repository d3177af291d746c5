package archive

import (
	"math"
	"slices"
	"sort"
	"strings"
	"sync"

	"github.com/lattent/lattent/internal/logistic"
	"github.com/lattent/lattent/internal/sound"
)

// An ear pronounces the archive's words, and knows how their phones are confused. It is safe for concurrent use.
type ear struct {
	dictionary *sound.Dictionary
	costs      *sound.Costs
	kinds      int // of phone

	mutex   sync.Mutex
	guessed map[string]sound.Phones // of words that the dictionary lacks
}

func newEar(d *sound.Dictionary, confusions *sound.Confusions) *ear {
	return &ear{dictionary: d, costs: sound.NewCosts(d, confusions), kinds: len(d.PhoneNames()), guessed: map[string]sound.Phones{}}
}

// ways returns at most some pronunciations of a key. A letter alone is an initial, where the dictionary has those.
func (e *ear) ways(key string, most int) []sound.Phones {
	if isInitial(key) && key != "a" && e.dictionary.Has(key+".") {
		key += "."
	}
	return e.dictionary.Pronounce(key, most)
}

func (e *ear) pronounce(key string) (phones sound.Phones) {
	const mostGuesses = 50_000
	listed := e.dictionary.Has(key)
	if !listed {
		e.mutex.Lock()
		defer e.mutex.Unlock()
		if phones, ok := e.guessed[key]; ok {
			return phones
		} else if len(e.guessed) >= mostGuesses {
			clear(e.guessed)
		}
	}
	if ways := e.ways(key, 1); len(ways) > 0 {
		phones = ways[0]
	}
	if !listed {
		e.guessed[strings.Clone(key)] = phones
	}
	return phones
}

// Settings of the second pass, chosen on the dev split of the news data.
const (
	// It hears usualLeads utterances, or more for a high limit.
	usualLeads, mostLeads = 500, 2000
	// rivalPower flattens the probabilities of words. Where none is right, the likeliest is not much better.
	rivalPower = 0.3
	// cutScore is for each phone by which a match misses the edge of a word.
	cutScore = -0.6
	// trustShare is how much of the doubt in a word's phones its confidence can take away.
	trustShare = 0.5
	// variantScore is for each step down the list of a word's pronunciations.
	variantScore = -0.5
	// The log-odds of a match weigh its evidence, the phones sought, and the confidence of the words that were heard.
	evidenceWeight, phoneWeight, confidenceWeight, soundBias = 0.6, -0.3, -2, -5
	// homophoneWeight is added where whole words sound just like the query. Their confidence then says nothing against it.
	homophoneWeight = 2
	leastSound      = 0.001
)

// A listener finds one phrase by its sound, in one graph at a time.
type listener struct {
	*ear
	variants []sound.Phones
	ranks    []int
	index    *sound.Index

	profile  sound.Profile
	searcher sound.Searcher
	chosen   sound.Phones
	slots    []slot
}

// A slot is a phone of the transcript.
type slot struct {
	start, end int32
	confidence float64
	begins     bool // a word
}

// findSounds ranks the places that sound like a phrase.
func (f *finder) findSounds(e *ear, phrase []string, known func(string) bool) {
	if e == nil {
		return
	}
	l, strange := e.listenFor(phrase, known)
	if l == nil {
		return
	}
	for _, lead := range f.leads(newScanner(e.costs, e.kinds, strange), min(max(usualLeads, 2*f.Limit), mostLeads)) {
		var place int64
		if f.get(`SELECT place FROM utterances WHERE id = ?`, with(lead.utterance), &place) {
			f.examine(place, nil, l)
		}
	}
}

// listenFor returns nil for a phrase that cannot be pronounced. It also returns the phones for the first pass:
// as many as it takes, around the first word that the archive lacks.
func (e *ear) listenFor(phrase []string, known func(string) bool) (l *listener, strange sound.Phones) {
	const wordVariants, phraseVariants, fewestPhones = 3, 6, 3
	l = &listener{ear: e, variants: []sound.Phones{""}, ranks: []int{0}}
	middle := -1
	for _, key := range phrase {
		ways := e.ways(key, wordVariants)
		if len(ways) == 0 {
			return nil, ""
		}
		if middle < 0 && !known(key) {
			middle = len(l.variants[0]) + len(ways[0])/2
		}
		var longer []sound.Phones
		var ranks []int
		for rank := range phraseVariants {
			for i, variant := range l.variants {
				if way := rank - l.ranks[i]; way >= 0 && way < len(ways) && len(longer) < phraseVariants {
					longer, ranks = append(longer, variant+ways[way]), append(ranks, rank)
				}
			}
		}
		l.variants, l.ranks = longer, ranks
	}
	likeliest := l.variants[0]
	if len(likeliest) < fewestPhones || len(likeliest) > sound.LongestPhrase {
		return nil, ""
	}
	l.index = sound.NewIndex(l.variants)
	first := max(min(middle-lanes/2, len(likeliest)-lanes), 0)
	return l, likeliest[first:min(first+lanes, len(likeliest))]
}

func (l *listener) find(matches []match, g *graph) []match {
	if !l.hear(g) {
		return matches
	}
	for _, hit := range l.searcher.Search(l.index, &l.profile, sound.Bounds{Start: -6, Rise: 0.5, Least: 1}) {
		confidence := 0.0
		for _, s := range l.slots[hit.First:hit.End] {
			confidence += s.confidence / float64(hit.End-hit.First)
		}
		evidence := hit.Score + variantScore*float64(l.ranks[hit.Phrase])
		logOdds := evidenceWeight*evidence + phoneWeight*float64(len(l.variants[0])) + confidenceWeight*confidence + soundBias
		if l.chosen[hit.First:hit.End] == l.variants[hit.Phrase] && l.slots[hit.First].begins && (hit.End == len(l.slots) || l.slots[hit.End].begins) {
			logOdds += homophoneWeight
		}
		if p := logistic.Sigmoid(logOdds); p >= leastSound {
			matches = append(matches, match{l.slots[hit.First].start, l.slots[hit.End-1].end, levelOf(min(p, 0.99)), true})
		}
	}
	return matches
}

// hear lays out the phones of a graph's words, and reports whether there are any.
func (l *listener) hear(g *graph) bool {
	var chosen strings.Builder
	var edges []int
	l.slots = l.slots[:0]
	for _, s := range g.spots {
		if s.word == offPath {
			continue
		}
		phones := l.pronounce(s.key)
		chosen.WriteString(string(phones))
		for i := range len(phones) {
			start, end := between(s.start, s.end, i, len(phones)), between(s.start, s.end, i+1, len(phones))
			l.slots, edges = append(l.slots, slot{start, end, s.level.probability(), i == 0}), append(edges, min(i, len(phones)-i))
		}
	}
	if len(l.slots) == 0 {
		return false
	}
	l.chosen = sound.Phones(chosen.String())
	l.profile.Reset(l.costs, l.chosen)
	for at, s := range l.slots {
		if l.profile.Trust(at, at+1, -math.Log(1-trustShare*s.confidence)); edges[at] > 0 {
			l.profile.SetEdge(at, cutScore*float64(1+edges[at]))
		}
	}
	if slices.ContainsFunc(g.spots, func(s spot) bool { return s.word == offPath }) {
		slotAt := func(position int32) int {
			return sort.Search(len(l.slots), func(i int) bool { return l.slots[i].start+l.slots[i].end >= 2*position })
		}
		for _, s := range g.spots {
			l.profile.Add(l.pronounce(s.key), slotAt(s.start), slotAt(s.end), math.Pow(s.level.probability(), rivalPower))
		}
	}
	l.profile.Finish()
	return true
}
