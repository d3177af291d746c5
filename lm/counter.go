package lm

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/fileio/spill"
)

// A Counter counts the n-grams of sentences, to train a word model. Only the vocabulary must fit in memory:
// n-grams are sorted in temporary files when they are many.
type Counter struct {
	vocabulary *fst.Symbols
	// A row is a history from its latest word back, a word and a count. Short histories are padded with <s>.
	// In that order, the histories that back off to one history lie together.
	rows    *spill.Rows
	history []fst.Label
	memory  int
}

// NewCounter returns a counter of n-grams up to an order from 1 to MaxOrder.
func NewCounter(order int) (*Counter, error) {
	if order < 1 || order > MaxOrder {
		return nil, fmt.Errorf("the order is %d, and must be from 1 to %d", order, MaxOrder)
	}
	return newCounter(order, sortMemory), nil
}

func newCounter(order, memory int) *Counter {
	return &Counter{newVocabulary(), spill.NewRows(order, 1, memory, addCounts), make([]fst.Label, order-1), memory}
}

func addCounts(into, from []uint32) {
	for i, count := range from {
		into[i] += min(count, math.MaxUint32-into[i])
	}
}

// Add counts one sentence. It supplies <s> and </s> itself, and passes over any among the words.
func (c *Counter) Add(words []string) {
	for i := range c.history {
		c.history[i] = startLabel
	}
	for _, word := range words {
		label, isSpecial := specialLabel(word)
		if !isSpecial {
			label = c.vocabulary.Add(word)
		}
		if label >= unknownLabel {
			c.count(label)
		}
	}
	c.count(endLabel)
}

func (c *Counter) count(word fst.Label) {
	row := c.rows.Add()
	size := copy(row, c.history)
	row[size], row[size+1] = word, 1
	if size > 0 {
		c.history[0] = word
		copy(c.history[1:], row)
	}
}

// Estimate returns the smoothed model. The counter must not be used afterwards.
func (c *Counter) Estimate(smoothing Smoothing) (*Model, error) {
	t, _, err := c.estimate(smoothing)
	if err != nil {
		return nil, err
	}
	return t.compile()
}

// WriteARPA writes what Estimate would return as ARPA text, without ever holding the model.
// It returns the number of n-grams of each order. The counter must not be used afterwards.
func (c *Counter) WriteARPA(w io.Writer, smoothing Smoothing) ([]int, error) {
	t, counts, err := c.estimate(smoothing)
	if err != nil {
		return nil, err
	}
	err = writeARPA(w, t.vocabulary, counts, func(order int, out arpaWriter) {
		rows := t.rows(order).Cursor()
		for row := rows.Next(); row != nil; row = rows.Next() {
			backoff := math.Float32frombits(row[order+1])
			if backoff == 0 {
				backoff = unset
			}
			out.gram(row[:order], math.Float32frombits(row[order]), backoff)
		}
	})
	return counts, cmp.Or(closeAll(t.orders), err)
}

func (c *Counter) estimate(smoothing Smoothing) (*table, []int, error) {
	if c.vocabulary.Len() == firstWord {
		c.rows.Close()
		return nil, nil, errors.New("the text has no words")
	}
	e := estimator{table: newTable(c.vocabulary), smoothing: smoothing}
	// An n-gram's score and back-off weight are found at different times, and each comes with a zero for the other.
	e.memory, e.combine = c.memory, addCounts
	counts, err := e.run(c.rows, len(c.history)+1)
	if err != nil {
		return nil, nil, cmp.Or(err, closeAll(e.orders))
	}
	return e.table, counts, nil
}
