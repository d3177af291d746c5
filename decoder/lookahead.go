package decoder

import (
	"math"
	"slices"

	"github.com/lattent/lattent/fst"
)

// The look-ahead estimates the best score from each link to the end. Adding it to a token's score makes tokens in
// different nodes comparable. Unigrams stand in for the models, corrected by the bigram of each link's word and the
// likeliest word after it. That lets the beam be a third narrower, which saves two tokens in three.
//
// Its loops are flat and have no branch that depends on the lattice. They work in costs, which are negated scores,
// since Go's min of floats takes half the instructions of its max.
type lookAhead struct {
	bigramWeight float64   // or 0 for unigrams alone
	guesses      []float64 // of each word's score in the models
	outlooks     []outlook // of each node
	rest         []float64 // of each link: the estimate from its end

	pairs   []wordPair
	pairOf  []int32   // of each link: its place in pairs
	bigrams []fst.Arc // of each pair
	// recent finds most repeats of a pair. One that it misses is only looked up again.
	recent [1 << pairBits]struct {
		wordPair
		number int32
	}
}

// In context, a word costs about this share of its unigram score.
const contextShare = 0.85

// What a bigram gains over that guess in the word model, it gains by about this share in the entity model.
const entityBigramShare = 0.5

const pairBits = 11

// An outlook is what lies ahead of a node.
type outlook struct {
	costs [2]float64 // to the end, by way of word and by way of any other
	word  int32      // the likeliest to come next, or 0 for the end
}

func (o *outlook) best() float64 { return -min(o.costs[0], o.costs[1]) }

// A wordPair is two words of the lattice, the second in the low half.
type wordPair = uint64

func (d *search) guessWords() {
	d.guesses = resize(d.guesses, len(d.lexicon.current))
	for word := range d.guesses {
		e := &d.lexicon.current[word]
		d.guesses[word] = contextShare * (d.WordLM*float64(e.wordUnigram) + d.EntityLM*float64(e.entityUnigram))
	}
}

func (d *search) clearOutlooks() {
	d.outlooks = resize(d.outlooks, d.lattice.NumNodes())
	for node := range d.outlooks {
		d.outlooks[node].costs = [2]float64{math.Inf(1), math.Inf(1)}
	}
	d.outlooks[d.lattice.End()] = outlook{costs: [2]float64{0, math.Inf(1)}}
}

// findHistories readies the state after each word alone. It reports whether the word model has any such state, as an
// n-gram model does and an FST does not.
func (d *search) findHistories() (found bool) {
	for word := range d.lexicon.current {
		e := &d.lexicon.current[word]
		if d.words.automaton != nil {
			d.words.automaton.Expect(e.alone)
		} else if e.inWords { // each scorer numbers its states anew
			_, e.alone = d.words.scorer.Step(noHistory, e.reading.Label)
		}
		found = found || e.alone != noHistory
	}
	return found
}

// findPairs chooses each node's likeliest word by unigrams, and lists the pairs of words that links then make.
func (d *search) findPairs() {
	links, guesses, entries := d.lattice.Links, d.guesses, d.lexicon.current
	d.clearOutlooks()
	d.pairs, d.pairOf = resize(d.pairs, len(links)+1), resize(d.pairOf, len(links))
	outlooks, scores, pairs, pairOf := d.outlooks, d.scores[:len(links)], d.pairs, d.pairOf[:len(links)]
	clear(d.recent[:])
	pairs[0] = 0
	count := int32(1)
	for i := len(links) - 1; i >= 0; i-- {
		link := &links[i]
		from, to := &outlooks[link.From], &outlooks[link.To]
		cost, word, next, likeliest := to.costs[0]-scores[i]-guesses[link.Word], link.Word, to.word, from.word
		pair := wordPair(word)<<32 | wordPair(next)
		if !entries[word].inWords {
			word = next
		}
		if cost <= from.costs[0] {
			likeliest = word
		}
		from.costs[0], from.word = min(from.costs[0], cost), likeliest

		slot := &d.recent[pair*0x9E3779B97F4A7C15>>(64-pairBits)]
		number, isNew := slot.number, oneIf(slot.wordPair != pair)
		if isNew != 0 {
			number = count
		}
		pairs[count], slot.wordPair, slot.number, pairOf[i] = pair, pair, number, number
		count += isNew
	}
	d.pairs = pairs[:count]
}

// scorePairs leaves in the weight of each pair's step how much better than guessed its second word is after its first.
func (d *search) scorePairs() {
	entries := d.lexicon.current
	d.bigrams = resize(d.bigrams, len(d.pairs))
	for i, pair := range d.pairs {
		step, second := &d.bigrams[i], &entries[uint32(pair)]
		step.To, step.Label, step.Weight = entries[pair>>32].alone, second.reading.Label, second.aloneWeight
	}
	d.words.weighEach(d.bigrams)
	for i, pair := range d.pairs {
		step, second := &d.bigrams[i], &entries[uint32(pair)]
		gain := step.Weight + second.reading.Score - contextShare*second.wordUnigram
		if gain-gain != 0 { // a probability is zero
			gain = 0
		}
		step.Weight = gain * float32(d.bigramWeight) * float32(oneIf(entries[pair>>32].inWords))
	}
}

// estimate fills in the outlooks and the rests.
func (d *search) estimate() {
	d.guessWords()
	links, guesses, entries := d.lattice.Links, d.guesses, d.lexicon.current
	if d.bigramWeight > 0 {
		d.findPairs()
		d.scorePairs()
	} else {
		d.pairOf, d.bigrams = resize(d.pairOf, len(links)), append(d.bigrams[:0], fst.Arc{})
		clear(d.pairOf)
	}
	d.clearOutlooks()
	d.rest = resize(d.rest, len(links))
	outlooks, steps, hasLanes := d.outlooks, d.bigrams, len(d.lanes.nodes) > 0
	scores, rest, pairOf := d.scores[:len(links)], d.rest[:len(links)], d.pairOf[:len(links)]
	for end := len(links); end > 0; { // once, or a node at a time where lanes are to be laid
		first := 0
		if hasLanes {
			first = int(d.lattice.First[links[end-1].From])
		}
		for i := end - 1; i >= first; i-- {
			link := &links[i]
			from, to := &outlooks[link.From], &outlooks[link.To]
			cost, word, next := min(to.costs[0]-float64(steps[pairOf[i]].Weight), to.costs[1]), link.Word, to.word
			rest[i] = -cost
			cost -= scores[i] + guesses[word]
			if !entries[word].inWords {
				word = next
			}
			way := &from.costs[oneIf(word != from.word)&1]
			*way = min(*way, cost)
		}
		if hasLanes {
			node := links[first].From
			outlooks[node].costs[1] = min(outlooks[node].costs[1], -d.layLanes(node))
		}
		end = first
	}
}

// oneIf compiles to no branch.
func oneIf(is bool) int32 {
	if is {
		return 1
	}
	return 0
}

func resize[T any](s []T, size int) []T { return slices.Grow(s[:0], size)[:size] }

func filled(s []float64, size int, value float64) []float64 {
	s = resize(s, size)
	for i := range s {
		s[i] = value
	}
	return s
}
