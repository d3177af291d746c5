package confidence

import (
	"encoding/binary"
	"errors"
	"math"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/text/spoken"
)

// A record is how one word fared in training. Each arc counts as much as its flattened posterior.
type record [recordSums]float32

// The sums of a record.
const (
	seenSum     = iota // of the weights
	excessSum          // how much more often the word was right than its posteriors said
	varianceSum        // the variance that those posteriors give to the excess
	rightSum           // of the weights of the arcs that were right
	rateSum            // of those arcs' relative acoustic rates
	durationSum        // and of their relative durations
	recordSums
)

// records has the record of each word that training met.
type records struct {
	words *fst.Symbols
	sums  []float32 // one record after another
}

func newRecords(examples []ArcExample) records {
	r := records{words: new(fst.Symbols)}
	for _, example := range examples {
		a := example.Arcs
		for i := range a.arcs {
			x := &a.arcs[i]
			word, weight, right := a.Lattice.Words[x.word], float64(x.report.Flat), indicator(example.right[i])
			label := r.words.Add(spoken.Fold(word))
			if int(label)*recordSums == len(r.sums) {
				r.sums = append(r.sums, make([]float32, recordSums)...)
			}
			flat := min(x.flat, 1)
			for sum, value := range [recordSums]float64{
				seenSum: 1, excessSum: right - flat, varianceSum: max(flat*(1-flat), 0.05),
				rightSum: right, rateSum: right * a.relativeRate(x), durationSum: right * a.relativeDuration(x, length(word)),
			} {
				r.sums[int(label)*recordSums+sum] += float32(weight * value)
			}
		}
	}
	return r
}

func (r records) find(folded string) record {
	if r.words != nil {
		if label, ok := r.words.Find(folded); ok {
			return record(r.sums[int(label)*recordSums:])
		}
	}
	return record{}
}

func (r records) store(sections fst.Sections, prefix string) (err error) {
	sections[prefix+"words"] = r.words.Bytes()
	sections[prefix+"records"], err = binary.Append(nil, binary.LittleEndian, r.sums)
	return err
}

func viewRecords(sections fst.Sections, prefix string) (r records, err error) {
	if r.words, err = fst.ViewSymbols(sections[prefix+"words"]); err != nil {
		return r, err
	}
	r.sums = make([]float32, r.words.Len()*recordSums)
	if _, err := binary.Decode(sections[prefix+"records"], binary.LittleEndian, r.sums); err != nil {
		return r, errors.New("there are fewer records than words")
	}
	return r, nil
}

// A recordSet is all records, less those of the examples being described: a word's own label must not be among its features.
type recordSet struct{ all, less records }

// wordFacts are what a record says of a word, drawn towards nothing where it is thin.
type wordFacts struct{ letters, logLetters, seen, surprise, rate, duration float64 }

func newWordFacts(word string, others recordSet) *wordFacts {
	folded := spoken.Fold(word)
	r := others.all.find(folded)
	for sum, value := range others.less.find(folded) {
		r[sum] -= value
	}
	return &wordFacts{
		letters: length(word), logLetters: math.Log(length(word)),
		seen: math.Log1p(float64(max(r[seenSum], 0))), surprise: float64(r[excessSum] / (r[varianceSum] + 1)),
		rate: float64(r[rateSum] / (r[rightSum] + 0.5)), duration: float64(r[durationSum] / (r[rightSum] + 0.5)),
	}
}
