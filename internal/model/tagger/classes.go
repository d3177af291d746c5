package tagger

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/text/spoken"
)

// inducedClasses is about as many as a treebank has parts of speech.
const inducedClasses = 48

// induceClasses returns the name of each word's class, for each sentence.
func induceClasses(sentences []Sentence, count int) [][]string {
	words, classes := clusterWords(sentences, count)
	names := make([]string, count)
	for class := range names {
		names[class] = "C" + strconv.Itoa(class)
	}
	tags := make([][]string, len(sentences))
	for i, sentence := range sentences {
		tags[i] = make([]string, len(sentence.Words))
		for j, word := range sentence.Words {
			label, _ := words.Find(spoken.Fold(word))
			tags[i][j] = names[classes[label]]
		}
	}
	return tags
}

// clusterWords sorts folded words into classes by Kneser and Ney's exchange algorithm (1993): each word in turn
// moves to the class that makes a class bigram model likeliest.
func clusterWords(sentences []Sentence, count int) (words *fst.Symbols, classes []int32) {
	words = &fst.Symbols{}
	const boundary = -1
	pairs := map[[2]int32]int32{}
	for _, sentence := range sentences {
		before := int32(boundary)
		for _, word := range sentence.Words {
			label := int32(words.Add(spoken.Fold(word)))
			pairs[[2]int32{before, label}]++
			before = label
		}
		pairs[[2]int32{before, boundary}]++
	}
	e := newExchange(words.Len(), count, pairs)
	const mostPasses = 12
	for range mostPasses {
		moved := 0
		for _, word := range e.order {
			if e.move(word) {
				moved++
			}
		}
		if 200*moved <= len(e.order) {
			break
		}
	}
	return words, e.class[:words.Len()]
}

// A clustering is the state of that algorithm. The boundary of a sentence is the last word, alone in the last class.
type clustering struct {
	order      []int32 // the words, commonest first
	class      []int32
	count      []int32
	repeats    []int32          // how often each word follows itself
	neighbours [2][][]neighbour // after each word, and before it
	classes    int
	sizes      []int32
	// pairs[0] counts pairs of classes with the later as its row, and pairs[1] with the earlier.
	pairs  [2][]int32
	near   [2][]int32 // the classes of one word's neighbours, with their counts
	gains  []float64
	cached []float64 // n ln n
}

type neighbour struct{ word, count int32 }

func newExchange(words, count int, pairs map[[2]int32]int32) *clustering {
	classes := count + 1
	e := &clustering{
		class: make([]int32, words+1), count: make([]int32, words+1), repeats: make([]int32, words+1),
		classes: classes, sizes: make([]int32, classes), gains: make([]float64, count), cached: make([]float64, 1<<16),
	}
	for side := range 2 {
		e.neighbours[side], e.pairs[side] = make([][]neighbour, words+1), make([]int32, classes*classes)
		e.near[side] = make([]int32, classes)
	}
	for n := 1; n < len(e.cached); n++ {
		e.cached[n] = float64(n) * math.Log(float64(n))
	}
	index := func(word int32) int32 { return (word + int32(words+1)) % int32(words+1) }
	for pair, n := range pairs { // only whole numbers are summed, so the order does not matter
		before, after := index(pair[0]), index(pair[1])
		e.count[before] += n
		if before == after {
			e.repeats[before] = n
			continue
		}
		e.neighbours[0][before] = append(e.neighbours[0][before], neighbour{after, n})
		e.neighbours[1][after] = append(e.neighbours[1][after], neighbour{before, n})
	}
	for word := range int32(words) {
		e.order = append(e.order, word)
	}
	slices.SortStableFunc(e.order, func(a, b int32) int { return cmp.Compare(e.count[b], e.count[a]) })
	for rank, word := range e.order {
		e.class[word] = int32(min(rank, count-1))
	}
	e.class[words] = int32(count)
	for pair, n := range pairs {
		before, after := e.class[index(pair[0])], e.class[index(pair[1])]
		e.sizes[before] += n
		e.addPair(int(before), int(after), n)
	}
	return e
}

func (e *clustering) addPair(before, after int, n int32) {
	e.pairs[0][after*e.classes+before] += n
	e.pairs[1][before*e.classes+after] += n
}

// growth returns how much n ln n grows when more is added to n.
func (e *clustering) growth(n, more int32) float64 {
	if int(n+more) < len(e.cached) {
		return e.cached[n+more] - e.cached[n]
	}
	return float64(n+more)*math.Log(float64(n+more)) - float64(n)*math.Log(float64(max(n, 1)))
}

// move puts a word in its best class, and reports whether that is a new one.
func (e *clustering) move(word int32) bool {
	for side, near := range e.near {
		clear(near)
		for _, n := range e.neighbours[side][word] {
			near[e.class[n.word]] += n.count
		}
	}
	old := int(e.class[word])
	e.place(word, old, -1)
	for class := range e.gains {
		// The pairs within the class grow three ways at once, and the loop below counts two of them apart.
		within, after, before := e.pairs[0][class*e.classes+class], e.near[0][class], e.near[1][class]
		e.gains[class] = e.growth(within, after+before+e.repeats[word]) - e.growth(within, after) - e.growth(within, before) -
			2*e.growth(e.sizes[class], e.count[word])
	}
	for side, near := range e.near {
		for neighbour, n := range near {
			if n > 0 {
				for class, pairs := range e.pairs[side][neighbour*e.classes:][:len(e.gains)] {
					e.gains[class] += e.growth(pairs, n)
				}
			}
		}
	}
	best := old
	for class, gain := range e.gains {
		if gain > e.gains[best]+1e-6 {
			best = class
		}
	}
	e.place(word, best, 1)
	e.class[word] = int32(best)
	return best != old
}

// place adds a word's counts to a class, or with the sign -1 takes them away.
func (e *clustering) place(word int32, class int, sign int32) {
	e.sizes[class] += sign * e.count[word]
	e.addPair(class, class, sign*e.repeats[word])
	for neighbour := range e.classes {
		if after, before := e.near[0][neighbour], e.near[1][neighbour]; after|before != 0 {
			e.addPair(class, neighbour, sign*after)
			e.addPair(neighbour, class, sign*before)
		}
	}
}
