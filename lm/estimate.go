package lm

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/fileio/spill"
)

// An estimator smooths a Counter's rows into a table, by streaming as Heafield and others (2013) do. Since rows are
// sorted by history from the latest word back, each order follows from its neighbour without being sorted again.
// Method estimate of counts is the same thing in memory, for entity models.
type estimator struct {
	*table
	smoothing Smoothing
}

func (e *estimator) run(highest *spill.Rows, order int) (sizes []int, err error) {
	counted, discounts := make([]*spill.Rows, order+1), make([][4]float64, order+1)
	counted[order] = highest
	for n := order; n > 0; n-- {
		counted[n-1], discounts[n] = e.countShorter(counted[n], n)
	}
	lower := spill.NewRows(0, 1, e.memory, nil)
	for n := 1; n <= order; n++ {
		probabilities, size := e.smooth(counted[n], lower, n, discounts[n], n == order)
		err = cmp.Or(err, closeAll([]*spill.Rows{counted[n], lower}))
		lower = probabilities
		if size > 0 {
			sizes = append(sizes, size)
		}
	}
	for _, rows := range e.orders {
		rows.Finish()
		err = cmp.Or(err, rows.Err())
	}
	return sizes, err
}

// groups yields the rows that agree in their first columns: those columns, and the other columns of all the rows.
func groups(rows *spill.Rows, columns int) iter.Seq2[[]uint32, []uint32] {
	return func(yield func(shared, rest []uint32) bool) {
		var shared, rest []uint32
		cursor := rows.Cursor()
		for row := cursor.Next(); row != nil; {
			shared, rest = append(shared[:0], row[:columns]...), rest[:0]
			for ; row != nil && slices.Equal(row[:columns], shared); row = cursor.Next() {
				rest = append(rest, row[columns:]...)
			}
			if !yield(shared, rest) {
				return
			}
		}
	}
}

// isPadded reports whether a history, latest word first, reaches back past the start of its sentence.
func isPadded(history []fst.Label) bool {
	return len(history) > 1 && history[len(history)-2] == startLabel
}

// countShorter returns the counts of the next order down, and the discounts of this one. For Kneser-Ney, such a count
// is the number of different words seen before the n-gram, unless that opens a sentence.
func (e *estimator) countShorter(rows *spill.Rows, order int) (*spill.Rows, [4]float64) {
	shorter := spill.NewRows(0, order, e.memory, nil)
	var countsOfCounts [5]float64
	var suffix, words []fst.Label
	sums := make([]uint32, e.vocabulary.Len())
	flush := func() {
		for _, word := range words {
			row := shorter.Add()
			row[copy(row, suffix)], row[order-1], sums[word] = word, sums[word], 0
		}
		words = words[:0]
	}
	for history, seen := range groups(rows, order-1) {
		if order > 1 && !slices.Equal(suffix, history[:order-2]) {
			flush()
			suffix = append(suffix[:0], history[:order-2]...)
		}
		for padded := isPadded(history); len(seen) > 0; seen = seen[2:] {
			word, count := seen[0], seen[1]
			if !padded && count <= 4 {
				countsOfCounts[count]++
			}
			if !padded && e.smoothing == KneserNey {
				count = 1
			}
			if sums[word] == 0 {
				words = append(words, word)
			}
			sums[word] += min(count, math.MaxUint32-sums[word])
		}
	}
	if order > 1 {
		flush()
	}
	shorter.Finish()
	return shorter, discountsFor(countsOfCounts)
}

// smooth adds an order's scores to the table, with the back-off weights of their histories, and counts them.
// Unless the order is the last it returns their probabilities, in rows like those of lower: the history, the word,
// and the halves of a float64.
func (e *estimator) smooth(counted, lower *spill.Rows, order int, discounts [4]float64, last bool) (*spill.Rows, int) {
	probabilities, size := spill.NewRows(0, order+2, e.memory, nil), 0
	suffix := suffixReader{rows: lower.Cursor(), probabilities: make([]float64, e.vocabulary.Len())}
	words := make([]fst.Label, order)
	for history, seen := range groups(counted, order-1) {
		if isPadded(history) {
			continue
		}
		if order == 1 {
			seen = e.beginUnigrams(seen, suffix.probabilities)
		} else {
			suffix.seek(history[:order-2])
		}
		var given, total, listed, listedLower float64
		for i := 1; i < len(seen); i += 2 {
			keeps, gives := e.smoothing.split(seen[i], &discounts)
			given, total = given+gives, total+keeps+gives
		}
		copy(words, history)
		slices.Reverse(words[:order-1])
		backsOff := e.smoothing == WittenBellBackoff && order > 1
		for size += len(seen) / 2; len(seen) > 0; seen = seen[2:] {
			word := seen[0]
			keeps, _ := e.smoothing.split(seen[1], &discounts)
			probability := (keeps + given*suffix.probabilities[word]) / total
			if backsOff {
				probability = keeps / total
				listed, listedLower = listed+probability, listedLower+suffix.probabilities[word]
			}
			words[order-1] = word
			e.add(words, float32(max(math.Log(probability), impossible)), 0)
			if !last {
				row, bits := probabilities.Add(), math.Float64bits(probability)
				row[copy(row, history)], row[order], row[order+1] = word, uint32(bits>>32), uint32(bits)
			}
		}
		if backsOff {
			e.add(words[:order-1], 0, backoffFor(listed, listedLower))
		} else if order > 1 {
			e.add(words[:order-1], 0, float32(math.Log(given/total)))
		}
	}
	if order > 1 {
		e.rows(order - 1).Finish()
	}
	probabilities.Finish()
	return probabilities, size
}

// beginUnigrams spreads the lowest probabilities evenly over all words but <s>, and adds those that were not seen.
func (e *estimator) beginUnigrams(seen []uint32, lower []float64) []uint32 {
	for word := range lower {
		lower[word] = 1 / float64(len(lower)-1)
	}
	lower[startLabel] = 0
	for i := 0; i < len(seen); i += 2 {
		if seen[i] == unknownLabel {
			return append(seen, startLabel, 0)
		}
	}
	return append(seen, startLabel, 0, unknownLabel, 0)
}

// A suffixReader holds the probabilities of the words seen after one history. Those of other words are stale.
type suffixReader struct {
	rows          *spill.RowCursor
	next          []uint32
	probabilities []float64
}

// seek moves to a history, which must be the one that it holds or the next.
func (r *suffixReader) seek(history []fst.Label) {
	if r.next == nil {
		r.next = r.rows.Next()
	}
	for size := len(history); r.next != nil && slices.Compare(r.next[:size], history) <= 0; r.next = r.rows.Next() {
		r.probabilities[r.next[size]] = math.Float64frombits(uint64(r.next[size+1])<<32 | uint64(r.next[size+2]))
	}
}
