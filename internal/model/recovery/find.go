package recovery

import (
	"cmp"
	"slices"

	"github.com/lattent/lattent/decoder/names"
	"github.com/lattent/lattent/internal/ml/logistic"
	"github.com/lattent/lattent/internal/phonetic"
	"github.com/lattent/lattent/lm"
)

// A Finder finds the names of a [Matcher] in one utterance at a time. Make one for each goroutine.
type Finder struct {
	matcher *Matcher
	language

	thin     bool
	words    []placedWord
	found    []HeardEntity
	phones   phonetic.Phones
	middles  []float64 // of each slot, in the lattice's positions
	rivals   []rival
	profile  phonetic.Profile
	searcher phonetic.Searcher
	aligner  phonetic.Aligner
	row      []int
}

// NewFinder returns a finder. The models say how likely the heard words are, and either may be nil.
func (m *Matcher) NewFinder(entities *lm.EntityModel, words lm.Grammar) *Finder {
	return &Finder{matcher: m, language: language{dictionary: m.dictionary, entities: entities, wordLM: words}}
}

// A Match is a listed name that was probably said where the words from First to Last were heard.
type Match struct {
	names.Entry
	First, Last int
	// Words has one for each word of the entry's text.
	Words       []MatchWord
	Probability float64
}

// A MatchWord is a word of a name.
type MatchWord struct {
	Heard  int // the heard word that is this very word, or -1
	Phones int // how many it has
}

// Find returns the names whose probability is above a threshold, in order and not overlapping. It gives none
// for a name whose very words were heard.
func (f *Finder) Find(h Heard, threshold float64) []Match {
	candidates := f.candidates(h, nil)
	decision := f.matcher.model.decisions[f.situation()]
	var likely []candidate
	for i, c := range candidates {
		if !isOpen(candidates, i) {
			continue
		}
		x := f.features(candidates, i)
		c.logOdds = decision.logOdds(x) + c.name.prior - f.matcher.crowding
		if f.thin {
			c.logOdds += beyondTraining(x)
		}
		if logistic.Sigmoid(c.logOdds) > threshold {
			likely = append(likely, c)
		}
	}
	var matches []Match
	for _, c := range choose(likely) {
		match := Match{Entry: f.entryOf(c.name), First: c.first, Last: c.last, Probability: logistic.Sigmoid(c.logOdds)}
		for i, word := range c.name.words {
			match.Words = append(match.Words, MatchWord{c.kept[i], len(word.likeliest())})
		}
		matches = append(matches, match)
	}
	return matches
}

// coverage estimates the chance that a name said in this utterance is on the list, from the names that were found
// near a candidate. If the list is about something else, what sounds like one of its names is some other name.
func (f *Finder) coverage(c *candidate) float64 {
	const prior, reach = 0.2, 50 // a list has most names or few; reach is in words
	listed, all := prior, 2*prior
	from, _ := slices.BinarySearchFunc(f.found, c.first-reach, func(e HeardEntity, first int) int { return cmp.Compare(e.Last, first) })
	for _, entity := range f.found[from:] {
		if entity.First > c.last+reach {
			break
		}
		if entity.First <= c.last && c.first <= entity.Last || !slices.Contains(f.matcher.types, entity.Type) {
			continue
		}
		all += entity.Confidence
		if slices.ContainsFunc(f.words[entity.First:entity.Last+1], func(word placedWord) bool { return word.listed }) {
			listed += entity.Confidence
		}
	}
	return listed / all
}

// beyondTraining returns log-odds for what a training set teaches badly, because its words are familiar to the models
// and a transcript's may not be. They were chosen on human speech from another recogniser.
func beyondTraining(x []float64) float64 {
	sameLetters, carried := flag(x[spellingFeature] == alike), min(x[worstShareFeature]-0.5, 0)
	return 2*sameLetters + x[anyKeptFeature] + 0.7*(x[unlistedFeature]-1) + carried
}

// choose takes the likeliest candidates that do not overlap. One gives way to a longer name that holds it.
func choose(likely []candidate) (chosen []candidate) {
	slices.SortStableFunc(likely, func(a, b candidate) int { return cmp.Compare(b.logOdds, a.logOdds) })
	for _, c := range likely {
		// The chosen are in order, so those that it overlaps lie together.
		from, _ := slices.BinarySearchFunc(chosen, c.first, func(other candidate, first int) int { return cmp.Compare(other.last, first) })
		to, holdsAll := from, true
		for ; to < len(chosen) && chosen[to].first <= c.last; to++ {
			holdsAll = holdsAll && c.holds(chosen[to])
		}
		if holdsAll {
			chosen = slices.Replace(chosen, from, to, c)
		}
	}
	return chosen
}

func (c candidate) holds(other candidate) bool {
	return c.first <= other.first && other.last <= c.last && len(c.name.words) > len(other.name.words) && c.name.holds(other.name)
}

// holds reports whether the other name's words lie side by side in this one.
func (n *listedName) holds(other *listedName) bool {
	for at := 0; at+len(other.words) <= len(n.words); at++ {
		if slices.EqualFunc(n.words[at:at+len(other.words)], other.words, func(a, b *pronouncedWord) bool { return a.key == b.key }) {
			return true
		}
	}
	return false
}
