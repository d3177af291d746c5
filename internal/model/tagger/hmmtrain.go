package tagger

import (
	"cmp"
	"errors"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/text/spoken"
	"github.com/lattent/lattent/lm"
)

// mostTags is the limit on parts of speech. A column with more holds something else, such as lemmas.
const mostTags = 1000

// TrainHMM trains on the sentences that have parts of speech. If most have none, it induces word classes instead.
func TrainHMM(sentences []Sentence) (*HMM, error) {
	counts := &hmmCounts{}
	for i, tags := range partsOfSpeech(sentences) {
		if tags != nil {
			counts.addSentence(sentences[i].Words, tags)
		}
	}
	return counts.estimate()
}

// partsOfSpeech returns the tags of each sentence, given or induced, or nil for one that cannot be tagged.
func partsOfSpeech(sentences []Sentence) [][]string {
	tags, tagged := make([][]string, len(sentences)), 0
	var names fst.Symbols
	for i, s := range sentences {
		if len(s.Tags) == len(s.Words) && slices.ContainsFunc(s.Tags, func(tag string) bool { return tag != "_" }) {
			tags[i], tagged = s.Tags, tagged+1
			for _, tag := range s.Tags {
				names.Add(tag)
			}
		}
	}
	if 2*tagged < len(sentences) || names.Len() > mostTags {
		return induceClasses(sentences, inducedClasses)
	}
	return tags
}

// hmmCounts are what an HMM is estimated from.
type hmmCounts struct {
	tags, words fst.Symbols
	byWord      []tally
	sequences   [][]fst.Label
}

// A tally has the weights of some tags.
type tally []tagWeight

type tagWeight struct {
	tag    fst.Label
	weight float64
}

func (t tally) plus(tag fst.Label, weight float64) tally {
	for i := range t {
		if t[i].tag == tag {
			t[i].weight += weight
			return t
		}
	}
	return append(t, tagWeight{tag, weight})
}

func (t tally) sum() (sum float64) {
	for _, entry := range t {
		sum += entry.weight
	}
	return sum
}

func (t tally) best() (best tagWeight) {
	for _, entry := range t {
		if entry.weight > best.weight {
			best = entry
		}
	}
	return best
}

// smoothed returns probabilities, as if so many more words had been seen with the tags of a prior.
func (t tally) smoothed(prior tally, strength float64) tally {
	mixed, total := slices.Clone(t), t.sum()+strength
	for _, entry := range prior {
		mixed = mixed.plus(entry.tag, strength*entry.weight)
	}
	for i := range mixed {
		mixed[i].weight /= total
	}
	return mixed
}

func (c *hmmCounts) addSentence(words, tags []string) {
	sequence := make([]fst.Label, len(words))
	for i, word := range words {
		sequence[i] = c.tags.Add(tags[i])
		c.addWord(spoken.Fold(word), sequence[i], 1)
	}
	c.sequences = append(c.sequences, sequence)
}

func (c *hmmCounts) addWord(folded string, tag fst.Label, count float64) {
	word := c.words.Add(folded)
	if int(word) == len(c.byWord) {
		c.byWord = append(c.byWord, nil)
	}
	c.byWord[word] = c.byWord[word].plus(tag, count)
}

const (
	rareCount       = 10 // words seen no more often show how unknown words behave
	endingWords     = 4  // an ending is kept if so many rare words have it
	endingSmoothing = 4
	wordSmoothing   = 0.4 // a word seen once may well have another tag that its ending allows
	mostChoices     = 12
	leastShare      = 0.01 // of the likeliest tag's probability, for a tag that was never seen with the word
)

func (c *hmmCounts) estimate() (*HMM, error) {
	if c.words.Len() == 0 {
		return nil, errors.New("the corpus has no words")
	}
	h := &HMM{names: &c.tags, words: newLexicon(), endings: newLexicon()}
	if err := c.estimateTrigrams(h); err != nil {
		return nil, err
	}
	prior, total := make([]float64, c.tags.Len()), 0.0
	for _, counts := range c.byWord {
		for _, entry := range counts {
			prior[entry.tag], total = prior[entry.tag]+entry.weight, total+entry.weight
		}
	}
	var choices []uint32
	choose := func(probabilities, seen tally) []uint32 {
		slices.SortFunc(probabilities, func(a, b tagWeight) int {
			return cmp.Or(cmp.Compare(b.weight, a.weight), cmp.Compare(a.tag, b.tag))
		})
		choices = choices[:0]
		for _, entry := range probabilities[:min(len(probabilities), mostChoices)] {
			wasSeen := slices.ContainsFunc(seen, func(s tagWeight) bool { return s.tag == entry.tag })
			if share := entry.weight / probabilities[0].weight; share >= leastShare || wasSeen {
				steps := math.Round(math.Log(entry.weight*total/prior[entry.tag]) / scoreUnit)
				choices = append(choices, choiceOf(int(entry.tag), int16(steps)))
			}
		}
		return choices
	}
	words := c.words.Names()
	endings := c.estimateEndings(words)
	for _, ending := range slices.Sorted(maps.Keys(endings)) {
		h.endings.add(ending, choose(endings[ending], nil))
	}
	for _, word := range slices.Sorted(slices.Values(words)) { // in order, they compress better
		label, _ := c.words.Find(word)
		var guess tally
		for _, ending := range endingsOf(word) {
			if known, ok := endings[ending]; ok {
				guess = known
			}
		}
		seen := c.byWord[label]
		h.words.add(word, choose(seen.smoothed(guess[:min(len(guess), mostChoices)], wordSmoothing), seen))
	}
	return h, nil
}

func (c *hmmCounts) estimateTrigrams(h *HMM) error {
	counter, err := lm.NewCounter(3)
	if err != nil {
		return err
	}
	// Tags go by their numbers, since a name such as <s> would mean something else to the counter.
	numbers := make([]string, c.tags.Len())
	for tag := range numbers {
		numbers[tag] = strconv.Itoa(tag)
	}
	var sentence []string
	for _, sequence := range c.sequences {
		sentence = sentence[:0]
		for _, tag := range sequence {
			sentence = append(sentence, numbers[tag])
		}
		counter.Add(sentence)
	}
	model, err := counter.Estimate(lm.WittenBell)
	if err != nil {
		return err
	}
	h.trigrams = model.Automaton()
	for _, number := range numbers {
		reading, _ := model.Lookup(number)
		h.labels = append(h.labels, reading.Label)
	}
	return nil
}

// estimateEndings returns the probabilities of tags given the ending of a rare word, each smoothed with those of
// the next shorter ending, as in Brants's TnT (2000). The empty ending is always there.
func (c *hmmCounts) estimateEndings(words []string) map[string]tally {
	rare := float64(rareCount)
	if !slices.ContainsFunc(c.byWord, func(counts tally) bool { return counts.sum() <= rare }) {
		rare = math.Inf(1)
	}
	counts := map[string]tally{}
	for label, word := range words {
		if sum := c.byWord[label].sum(); sum <= rare {
			for _, ending := range endingsOf(word) {
				weights := counts[ending]
				for _, entry := range c.byWord[label] {
					weights = weights.plus(entry.tag, entry.weight/sum)
				}
				counts[ending] = weights
			}
		}
	}
	endings := map[string]tally{"": counts[""].smoothed(nil, 0)}
	for _, ending := range slices.SortedFunc(maps.Keys(counts), func(a, b string) int { return len(a) - len(b) })[1:] {
		_, size := utf8.DecodeRuneInString(ending)
		if shorter, ok := endings[ending[size:]]; ok && counts[ending].sum() > endingWords-0.5 {
			endings[ending] = counts[ending].smoothed(shorter, endingSmoothing)
		}
	}
	return endings
}

// endingsOf lists a word's endings, from the empty one.
func endingsOf(word string) []string {
	word = maskDigits(word)
	endings := append(make([]string, 0, longestEnding+1), "")
	for start := len(word); start > 0 && len(endings) <= longestEnding; {
		_, size := utf8.DecodeLastRuneInString(word[:start])
		start -= size
		endings = append(endings, word[start:])
	}
	return endings
}

// maskDigits makes all digits alike.
func maskDigits(word string) string {
	return strings.Map(func(r rune) rune {
		if '0' <= r && r <= '9' || '０' <= r && r <= '９' {
			return '0'
		}
		return r
	}, word)
}
