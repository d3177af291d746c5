package archive

import (
	"math"
	"slices"
	"sort"
	"strings"
	"sync"

	"github.com/lattent/lattent/internal/phonetic"
)

// A pronouncer pronounces the archive's words, and knows how their phones are confused. It is safe for concurrent use.
type pronouncer struct {
	dictionary *phonetic.Dictionary
	costs      *phonetic.Costs
	kinds      int    // of phone
	classes    []byte // of each phone

	mutex  sync.Mutex
	recent map[string]phonetic.Phones
}

func newPronouncer(d *phonetic.Dictionary, confusions *phonetic.Confusions) *pronouncer {
	return &pronouncer{dictionary: d, costs: phonetic.NewCosts(d, confusions), kinds: len(d.PhoneNames()), classes: d.Classes(), recent: map[string]phonetic.Phones{}}
}

// pronunciations returns at most some pronunciations of a key. A letter alone is an initial, where the dictionary has those.
func (e *pronouncer) pronunciations(key string, most int) []phonetic.Phones {
	if isInitial(key) && key != "a" && e.dictionary.Has(key+".") {
		key += "."
	}
	return e.dictionary.Pronounce(key, most)
}

func (e *pronouncer) pronounce(key string) phonetic.Phones {
	const mostRecent = 100_000
	e.mutex.Lock()
	phones, ok := e.recent[key]
	e.mutex.Unlock()
	if ok {
		return phones
	}
	phones = e.likeliest(key)
	e.mutex.Lock()
	defer e.mutex.Unlock()
	if len(e.recent) >= mostRecent {
		clear(e.recent)
	}
	e.recent[strings.Clone(key)] = phones
	return phones
}

func (e *pronouncer) likeliest(key string) phonetic.Phones {
	if pronunciations := e.pronunciations(key, 1); len(pronunciations) > 0 {
		return pronunciations[0]
	}
	return ""
}

// Settings of the third pass, chosen on the dev split of the news data.
const (
	// It matches mostLeads utterances that lack the query's words, and mostExact that have them.
	mostLeads, mostExact = 250, 100
	// rivalPower flattens the probabilities of words. Where none is right, the likeliest is not much better.
	rivalPower = 0.3
	// cutScore is for each phone by which a match misses the edge of a word.
	cutScore = -0.6
	// trustShare is how far a word's confidence can raise the cost of changing its phones.
	trustShare = 0.5
	// variantScore is for each step down the list of a word's pronunciations.
	variantScore = -0.5
)

var rivalWeights = func() (weights [math.MaxUint8 + 1]float64) {
	for l := range weights {
		weights[l] = math.Pow(level(l).probability(), rivalPower)
	}
	return weights
}()

// A soundMatcher finds one phrase by its sound, in one graph at a time.
type soundMatcher struct {
	*pronouncer
	variants []phonetic.Phones
	ranks    []int
	index    *phonetic.Index

	profile  phonetic.Profile
	searcher phonetic.Searcher
	chosen   phonetic.Phones
	slots    []slot
}

// A slot is a phone of the transcript.
type slot struct {
	start, end int32
	confidence float64
	begins     bool // a word
	key        string
}

// findSounds notes the places that sound like the query.
func (f *finder) findSounds() {
	// The dates apply only to what is found, so that each bar of a timeline counts the hits of its own period.
	undated := *f
	undated.Filter = f.undated()
	undated.passes = undated.passing()
	var all []likeness
	for _, fingerprint := range f.dictionaries() {
		if e := f.pronouncers.of(f.session, &fingerprint); e != nil {
			all = undated.likenesses(all, e, fingerprint)
		}
	}
	said := 0.0
	for _, l := range all {
		said = max(said, l.exact)
	}
	for _, l := range scoreSounds(all, strings.Join(f.said, " "), said) {
		f.indirect[l.place] = append(f.indirect[l.place], l.match)
	}
}

// likenesses appends those in the recordings of one dictionary.
func (f *finder) likenesses(all []likeness, e *pronouncer, dictionary int64) []likeness {
	l, sought := e.newSoundMatcher(f.said, f.known)
	if l == nil {
		return all
	}
	withWords, withoutWords := 0, 0
	for _, lead := range f.leads(e, dictionary, sought) {
		if withoutWords == mostLeads || f.err != nil {
			break
		}
		c, ok := f.loadBy("id", lead.utterance)
		if !ok || f.Type != "" && !slices.ContainsFunc(f.graph.entities, func(s typedSpan) bool { return strings.EqualFold(s.entityType, f.Type) }) {
			continue
		}
		exact := f.exactMatches(c)
		switch {
		case len(exact) == 0:
			withoutWords++
		case withWords == mostExact:
			continue
		default:
			withWords++
		}
		const stepsToMatch = 20
		f.spend(stepsToMatch)
		all = l.find(all, &f.graph, c, exact)
	}
	return all
}

// newSoundMatcher returns nil for a phrase that cannot be pronounced. It also returns the phones for the first pass:
// as many as it takes, around the first word that the archive lacks.
func (e *pronouncer) newSoundMatcher(phrase []string, known func(string) bool) (l *soundMatcher, unknownPhones phonetic.Phones) {
	const wordVariants, phraseVariants, fewestPhones = 3, 6, 3
	l = &soundMatcher{pronouncer: e, variants: []phonetic.Phones{""}, ranks: []int{0}}
	middle := -1
	for _, key := range phrase {
		pronunciations := e.pronunciations(key, wordVariants)
		if len(pronunciations) == 0 {
			return nil, ""
		}
		if middle < 0 && !known(key) {
			middle = len(l.variants[0]) + len(pronunciations[0])/2
		}
		var longer []phonetic.Phones
		var ranks []int
		for rank := range phraseVariants {
			for i, variant := range l.variants {
				if variantRank := rank - l.ranks[i]; variantRank >= 0 && variantRank < len(pronunciations) && len(longer) < phraseVariants {
					longer, ranks = append(longer, variant+pronunciations[variantRank]), append(ranks, rank)
				}
			}
		}
		l.variants, l.ranks = longer, ranks
	}
	likeliest := l.variants[0]
	if len(likeliest) < fewestPhones || len(likeliest) > phonetic.LongestPhrase {
		return nil, ""
	}
	l.index = phonetic.NewIndex(l.variants)
	first := max(min(middle-lanes/2, len(likeliest)-lanes), 0)
	return l, likeliest[first:min(first+lanes, len(likeliest))]
}

// find appends the likenesses in a graph, given the matches of the query's own words.
func (l *soundMatcher) find(all []likeness, g *graph, c candidate, exact []match) []likeness {
	if !l.loadPhones(g) {
		return all
	}
	before, hasRivals := len(all), g.hasRivals()
	for _, hit := range l.searcher.Search(l.index, &l.profile, phonetic.Bounds{Start: -6, Rise: 0.5, Least: 1}) {
		slots := l.slots[hit.First:hit.End]
		next := likeness{
			match: match{start: slots[0].start, end: slots[len(slots)-1].end}, place: c.place, recording: c.recording,
			evidence: hit.Score + variantScore*float64(l.ranks[hit.Phrase]), phones: len(l.variants[0]), hasRivals: hasRivals,
			isWholeWords: slots[0].begins && (hit.End == len(l.slots) || l.slots[hit.End].begins),
		}
		next.isHomophone, next.isEntity = next.isWholeWords && l.chosen[hit.First:hit.End] == l.variants[hit.Phrase], g.typeAt(next.match) != ""
		var heard []string
		for i, s := range slots {
			next.confidence += s.confidence
			if s.begins || i == 0 {
				heard = append(heard, s.key)
			}
		}
		next.heard, next.confidence = strings.Join(heard, " "), next.confidence/float64(len(slots))
		for _, m := range exact {
			if overlap(m.start, m.end, next.start, next.end) && m.level.probability() > next.exact {
				next.exact, next.match = m.level.probability(), m
			}
		}
		rival := slices.IndexFunc(all[before:], func(other likeness) bool { return overlap(other.start, other.end, next.start, next.end) })
		if rival < 0 {
			all = append(all, next)
		} else if next.evidence > all[before+rival].evidence {
			all[before+rival] = next
		}
	}
	return all
}

// loadPhones lays out the phones of a graph's words, and reports whether there are any.
func (l *soundMatcher) loadPhones(g *graph) bool {
	var chosen strings.Builder
	var edges []int
	l.slots = l.slots[:0]
	for _, s := range g.arcs {
		if s.word == offPath {
			continue
		}
		phones := l.pronounce(s.key)
		chosen.WriteString(string(phones))
		for i := range len(phones) {
			start, end := between(s.start, s.end, i, len(phones)), between(s.start, s.end, i+1, len(phones))
			l.slots, edges = append(l.slots, slot{start, end, s.level.probability(), i == 0, s.key}), append(edges, min(i, len(phones)-i))
		}
	}
	if len(l.slots) == 0 {
		return false
	}
	l.chosen = phonetic.Phones(chosen.String())
	l.profile.Reset(l.costs, l.chosen)
	for at, s := range l.slots {
		l.profile.Trust(at, at+1, -math.Log(1-trustShare*s.confidence))
		if edges[at] > 0 {
			l.profile.SetEdge(at, cutScore*float64(1+edges[at]))
		}
	}
	if g.hasRivals() {
		slotAt := func(position int32) int {
			return sort.Search(len(l.slots), func(i int) bool { return l.slots[i].start+l.slots[i].end >= 2*position })
		}
		for _, s := range g.arcs {
			l.profile.Add(l.pronounce(s.key), slotAt(s.start), slotAt(s.end), rivalWeights[s.level])
		}
	}
	l.profile.Finish()
	return true
}
