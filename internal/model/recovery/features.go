package recovery

import (
	"math"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/ml/logistic"
	"github.com/lattent/lattent/internal/phonetic"
)

// The features of a candidate. "New" are the name's words that were not heard, "old" the words that they replace,
// and "kept" the others. Models store weights in this order.
const (
	fitFeature        = iota // the evidence for the new words
	fitShareFeature          // that, for each of their phones
	worstFeature             // the evidence for the new word that fits worst
	worstShareFeature        // that, for each of its phones
	pathFitFeature           // the evidence of the chosen words alone
	behindFeature            // how far its score is behind that of another name in its place
	cutFeature               // the phones by which the name misses the edges of words
	lengthFeature            // the log of the number of new phones
	soundsFeature            // how alike the phones of old and new are
	sameSoundFeature         // they are the same
	spellingFeature          // how alike their letters are
	endingFeature            // they differ only in an ending
	oneForOneFeature         // one word replaces one
	oldWordsFeature          // the log of the number of old words
	anyKeptFeature           // some word is kept
	keptWordsFeature         // the log of their number
	keptRarityFeature        // how rare they are
	posteriorFeature         // the mean posterior of the old words
	leastFeature             // the least, as log-odds
	topFeature               // the highest
	confidenceFeature        // the mean of their confidences
	inEntityFeature          // the mean confidence of entities that hold them
	inListedFeature          // the share of them in another listed name
	oldRarityFeature         // how rare they are together
	rarestFeature            // and the rarest alone
	newRarityFeature         // how rare the rarest new word is
	unlistedFeature          // the dictionary lacks a new word
	plainFeature             // the entity model's score of the heard words in their neighbours
	slotFeature              // and of an entity in their place
	oldLMFeature             // the word LM's score of the heard words in their neighbours
	newLMFeature             // and of the name
	outsideFeature           // the word LM lacks a new word
	coverageFeature          // the log of the share of names nearby that are listed
	featureCount
)

// domainFeatures mislead on a transcript from another recogniser or about another subject.
var domainFeatures = []int{confidenceFeature, inEntityFeature, inListedFeature, newRarityFeature, plainFeature}

// alike is the feature of two strings that are the same.
const alike = 2

// scoreUnit brings scores to about the size of the other features.
const scoreUnit = 5

// A side is the old words or the new.
type side struct {
	words   int
	phones  phonetic.Phones
	letters string
	rarity  float64
	rarest  float64
}

func (s *side) add(word *knownWord) {
	s.words, s.phones, s.letters = s.words+1, s.phones+word.likeliest(), s.letters+word.key
	s.rarity, s.rarest = s.rarity+word.rarity, max(s.rarest, min(word.rarity, -leastScore))
}

func (f *Finder) features(candidates []candidate, at int) []float64 {
	c, x := &candidates[at], make([]float64, featureCount)
	var old, fresh side
	var heard, name []*knownWord
	kept := 0.0
	for i, listed := range c.name.words {
		word := f.knowListed(listed)
		name = append(name, word)
		if c.kept[i] >= 0 {
			kept, x[anyKeptFeature] = kept+word.rarity, 1
			continue
		}
		fresh.add(word)
		x[unlistedFeature], x[outsideFeature] = max(x[unlistedFeature], flag(word.unlisted)), max(x[outsideFeature], flag(word.outsideLM))
	}
	least := 1.0
	for i := c.first; i <= c.last; i++ {
		word := &f.words[i]
		heard = append(heard, word.knownWord)
		if slices.Contains(c.kept, i) || word.likeliest() == "" {
			continue
		}
		old.add(word.knownWord)
		least, x[topFeature] = min(least, word.posterior), max(x[topFeature], word.posterior)
		x[posteriorFeature] += word.posterior
		x[confidenceFeature] += word.Confidence
		x[inEntityFeature] += word.inEntity
		x[inListedFeature] += flag(word.listed)
	}
	for _, mean := range []int{posteriorFeature, confidenceFeature, inEntityFeature, inListedFeature} {
		x[mean] /= float64(max(old.words, 1))
	}
	phones := float64(max(len(fresh.phones), 1))
	x[fitFeature], x[fitShareFeature], x[lengthFeature] = c.fit/scoreUnit, c.fit/phones, math.Log(phones)
	x[pathFitFeature] = f.aligner.Score(f.matcher.costs, fresh.phones, old.phones) / scoreUnit
	x[soundsFeature], x[spellingFeature] = alike*f.likeness(string(old.phones), string(fresh.phones)), alike*f.likeness(old.letters, fresh.letters)
	x[sameSoundFeature], x[oneForOneFeature] = flag(old.phones == fresh.phones), flag(old.words == 1 && fresh.words == 1)
	x[cutFeature] = math.Abs(float64(c.hit.First-f.words[c.first].first)) + math.Abs(float64(c.hit.End-f.words[c.last].end))
	x[keptRarityFeature], x[leastFeature] = min(kept, -leastScore)/scoreUnit, logistic.Logit(least, 0.05)
	x[oldRarityFeature], x[rarestFeature], x[newRarityFeature] = old.rarity/scoreUnit, old.rarest/scoreUnit, fresh.rarest/scoreUnit
	x[behindFeature] = behind(candidates, at) / scoreUnit
	f.addSetting(x, c, heard, name)
	f.addWorstWord(x, c)
	x[coverageFeature] = math.Log(f.coverage(c))
	x[endingFeature] = flag(old.letters != fresh.letters && (strings.HasPrefix(old.letters, fresh.letters) || strings.HasPrefix(fresh.letters, old.letters)))
	x[oldWordsFeature], x[keptWordsFeature] = math.Log(float64(max(old.words, 1))), math.Log(float64(1+len(name)-fresh.words))
	if f.thin {
		for _, feature := range domainFeatures {
			x[feature] = 0
		}
	}
	return x
}

// addWorstWord looks for a word that the rest of the name has carried, as "chase" where "morgan please" was heard.
func (f *Finder) addWorstWord(x []float64, c *candidate) {
	x[worstFeature], x[worstShareFeature] = x[fitFeature], x[fitShareFeature]
	if len(c.name.words) == 1 {
		return
	}
	var words []phonetic.Phones
	for _, word := range c.name.words {
		words = append(words, word.likeliest())
	}
	for i, score := range f.profile.Split(words, c.hit.First, c.hit.End, nil) {
		if c.kept[i] < 0 && words[i] != "" {
			x[worstFeature], x[worstShareFeature] = min(x[worstFeature], score/scoreUnit), min(x[worstShareFeature], score/float64(len(words[i])))
		}
	}
}

func (f *Finder) addSetting(x []float64, c *candidate, heard, name []*knownWord) {
	var around neighbours
	for _, word := range f.words[max(c.first-2, 0):c.first] {
		around.before = append(around.before, word.knownWord)
	}
	if c.last+1 < len(f.words) {
		around.after = append(around.after, f.words[c.last+1].knownWord)
	}
	plain, slot := f.inSetting(around, heard)
	x[plainFeature], x[slotFeature] = plain/scoreUnit, slot/scoreUnit
	if f.wordLM != nil {
		x[oldLMFeature], x[newLMFeature] = f.inLM(around, heard)/scoreUnit, f.inLM(around, name)/scoreUnit
	}
}

// rivalReach is in words. Names that begin further apart are not compared.
const rivalReach = 12

// nearby returns the first candidate that is within reach of another.
func nearby(candidates []candidate, at int) int {
	from := at
	for from > 0 && candidates[from-1].first >= candidates[at].first-rivalReach {
		from--
	}
	return from
}

// behind returns how far a candidate's score is below that of the best other name in its place.
func behind(candidates []candidate, at int) (gap float64) {
	c := &candidates[at]
	for i := nearby(candidates, at); i < len(candidates) && candidates[i].first <= c.last; i++ {
		if other := &candidates[i]; other.last >= c.first && other.hit.Score-c.hit.Score > gap && !other.name.holds(c.name) {
			gap = other.hit.Score - c.hit.Score
		}
	}
	return min(gap, 2*scoreUnit)
}

// likeness is 1 less the edit distance of two strings over the length of the longer.
func (f *Finder) likeness(a, b string) float64 {
	if a == b {
		return 1
	}
	f.row = f.row[:0]
	for j := range len(b) + 1 {
		f.row = append(f.row, j)
	}
	for i := range len(a) {
		diagonal := f.row[0]
		f.row[0] = i + 1
		for j := range len(b) {
			diagonal, f.row[j+1] = f.row[j+1], min(diagonal+int(flag(a[i] != b[j])), f.row[j]+1, f.row[j+1]+1)
		}
	}
	return 1 - float64(f.row[len(b)])/float64(max(len(a), len(b)))
}

func flag(is bool) float64 {
	if is {
		return 1
	}
	return 0
}
