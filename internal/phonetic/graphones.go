package phonetic

import (
	"strconv"
	"unicode"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/lm"
)

// A graphone is a letter with the phones that it stands for: none, one or two.
type graphone struct {
	letter rune
	phones Phones
}

// Settings of learning.
const (
	graphoneOrder   = 6
	alignmentRounds = 5
	alignedSample   = 8_000   // words that the alignment is estimated on
	countedSample   = 200_000 // words that the n-gram is
	longestSpelling = 40      // in letters
	maxLetters      = 1 << 12
)

// An aligner pairs the letters of words with their phones, under a unigram of graphones.
type aligner struct {
	letters   map[rune]int32
	numbers   [][]int32 // by letter and by soundKey: the graphone's number plus one, or 0
	phones    int
	graphones []graphone
	weights   []float64

	steps   []step
	forward []float64
	back    []float64
}

// A step reads one graphone. Cell i×(phones+1)+j has read i letters and j phones.
type step struct{ from, to, graphone int32 }

// learnLetters trains a joint-sequence model (Bisani and Ney, 2008) in two stages, as Phonetisaurus does:
// expectation maximisation aligns letters with phones, and a Kneser-Ney n-gram is counted on the best alignments.
func learnLetters(d *Dictionary, order int) *letterModel {
	a := aligner{letters: map[rune]int32{}, phones: d.phones.Len()}
	for range alignmentRounds {
		var counts []float64
		a.eachEntry(d, alignedSample, func() {
			counts = append(counts, make([]float64, len(a.weights)-len(counts))...)
			a.expect(counts)
		})
		a.maximise(counts)
	}
	counter, _ := lm.NewCounter(order) // the order is valid
	var names, sentence []string
	a.eachEntry(d, countedSample, func() {
		for len(names) < len(a.graphones) {
			names = append(names, strconv.Itoa(len(names)))
		}
		sentence = sentence[:0]
		a.bestBackwards(func(graphone int32) { sentence = append(sentence, names[graphone]) })
		counter.Add(sentence)
	})
	ngram, err := counter.Estimate(lm.KneserNey)
	if err != nil {
		return &letterModel{} // no word is spelt in letters that align
	}
	var labelled []labelledGraphone
	for i, name := range names {
		if reading, match := ngram.Lookup(name); match == lm.Exact {
			labelled = append(labelled, labelledGraphone{a.graphones[i], reading.Label})
		}
	}
	return newLetterModel(ngram.Automaton(), labelled)
}

// eachEntry lays out the steps of each pronunciation of about so many words, spread evenly.
func (a *aligner) eachEntry(d *Dictionary, words int, visit func()) {
	for label := 0; label < d.Len(); label += 1 + d.Len()/words {
		spelling := []rune(d.words.Name(fst.Label(label)))
		for _, phones := range d.listed(fst.Label(label)) {
			if a.layOut(spelling, phones) {
				visit()
			}
		}
	}
}

func (a *aligner) layOut(spelling []rune, phones Phones) bool {
	// More phones than this are an abbreviation that is said in full, or letter by letter.
	if len(spelling) > longestSpelling || 2*len(phones) > 3*len(spelling) {
		return false
	}
	a.steps = a.steps[:0]
	width := len(phones) + 1
	for i, letter := range spelling {
		numbers := a.numbersOf(letter)
		if numbers == nil {
			return false
		}
		left := len(spelling) - i - 1
		for j := max(0, len(phones)-2*left-2); j <= min(2*i, len(phones)); j++ {
			for end := max(j, len(phones)-2*left); end <= min(j+2, len(phones)); end++ {
				number := &numbers[a.soundKey(phones[j:end])]
				if *number == 0 {
					a.addGraphone(graphone{letter, phones[j:end]})
					*number = int32(len(a.graphones))
				}
				a.steps = append(a.steps, step{int32(i*width + j), int32((i+1)*width + end), *number - 1})
			}
		}
	}
	a.forward = zeroed(a.forward, (len(spelling)+1)*width)
	a.forward[0] = 1
	return len(a.steps) > 0
}

// numbersOf returns nil for what is no letter, and for a script with too many to tabulate.
func (a *aligner) numbersOf(letter rune) []int32 {
	row, ok := a.letters[letter]
	if !ok {
		const mostCells = 16 << 20
		size := (a.phones + 1) * (a.phones + 1)
		if !isLetter(letter) || len(a.numbers) >= min(maxLetters, mostCells/size) {
			return nil
		}
		row, a.numbers = int32(len(a.numbers)), append(a.numbers, make([]int32, size))
		a.letters[letter] = row
	}
	return a.numbers[row]
}

func isLetter(r rune) bool { return unicode.IsLetter(r) || unicode.IsMark(r) || r == '\'' }

func (a *aligner) soundKey(phones Phones) (key int) {
	for i := range len(phones) {
		key = key*(a.phones+1) + int(phones[i]) + 1
	}
	return key
}

// unseenWeight lets a graphone that the sample lacked be used where nothing else aligns.
const unseenWeight = 1e-7

func (a *aligner) addGraphone(g graphone) {
	// One phone a letter is the likeliest at the start.
	a.graphones, a.weights = append(a.graphones, g), append(a.weights, unseenWeight*[]float64{0.3, 1, 0.1}[len(g.phones)])
}

func (a *aligner) expect(counts []float64) {
	for _, s := range a.steps {
		a.forward[s.to] += a.forward[s.from] * a.weights[s.graphone]
	}
	last := len(a.forward) - 1
	if a.forward[last] < 1e-300 {
		return
	}
	a.back = zeroed(a.back, len(a.forward))
	a.back[last] = 1 / a.forward[last]
	for i := len(a.steps) - 1; i >= 0; i-- {
		s := a.steps[i]
		onward := a.weights[s.graphone] * a.back[s.to]
		a.back[s.from] += onward
		counts[s.graphone] += a.forward[s.from] * onward
	}
}

func (a *aligner) maximise(counts []float64) {
	total := 1.0
	for _, count := range counts {
		total += count
	}
	for i, count := range counts {
		a.weights[i] = max(count/total, unseenWeight)
	}
}

// bestBackwards gives the best alignment from its last graphone to its first. The model reads words that way,
// because an ending says much about the vowels before it.
func (a *aligner) bestBackwards(visit func(graphone int32)) {
	// The margin settles ties, such as which of two like letters is silent, the same way in every word.
	const margin = 1 + 1e-9
	for _, s := range a.steps {
		a.forward[s.to] = max(a.forward[s.to], a.forward[s.from]*a.weights[s.graphone])
	}
	cell := int32(len(a.forward) - 1)
	for i := len(a.steps) - 1; i >= 0; i-- {
		if s := a.steps[i]; s.to == cell && a.forward[s.from]*a.weights[s.graphone]*margin >= a.forward[cell] {
			visit(s.graphone)
			cell = s.from
		}
	}
}

func zeroed[T any](reuse []T, size int) []T { return append(reuse[:0], make([]T, size)...) }
