package lm

import (
	"cmp"
	"math"
	"runtime/debug"
	"slices"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/fileio/spill"
	"github.com/lattent/lattent/internal/text/lettercase"
)

// sortMemory is how many bytes of one order's n-grams are held before they go to disk.
const sortMemory = 64 << 20

// A table holds the n-grams of a word model on their way to an automaton, on disk if they are many.
// A row of an order is the words, the score and the back-off weight.
type table struct {
	vocabulary *fst.Symbols
	orders     []*spill.Rows // from 1
	labels     []fst.Label   // of the numbers that stand for words in rows; nil if those are the labels
	memory     int
	combine    func(into, from []uint32)
	// normalise says to ignore the back-off weights, and find those that make the model sum to one.
	normalise bool
}

func newTable(vocabulary *fst.Symbols) *table {
	return &table{vocabulary: vocabulary, memory: sortMemory, combine: keepLikelier}
}

// keepLikelier settles an n-gram that comes twice, as it does if a file has a word in both Unicode forms.
func keepLikelier(into, from []uint32) {
	if math.Float32frombits(from[0]) > math.Float32frombits(into[0]) {
		copy(into, from)
	}
}

func (t *table) rows(order int) *spill.Rows {
	for len(t.orders) < order {
		t.orders = append(t.orders, spill.NewRows(len(t.orders)+1, 2, t.memory, t.combine))
	}
	return t.orders[order-1]
}

func (t *table) add(words []fst.Label, score, backoff float32) {
	row := t.rows(len(words)).Add()
	copy(row, words)
	row[len(words)], row[len(words)+1] = math.Float32bits(score), math.Float32bits(backoff)
}

func (t *table) label(word uint32) fst.Label {
	if t.labels == nil {
		return word
	}
	return t.labels[word]
}

func (t *table) isEnd(word uint32) bool { return t.label(word) == endLabel }

// closeAll returns the first failure of the disk.
func closeAll(all []*spill.Rows) (err error) {
	for _, rows := range all {
		rows.Close()
		err = cmp.Or(err, rows.Err())
	}
	return err
}

// The columns of a level, which is an order of the table as a tree: without the histories, but with how many n-grams
// of the next order go on from each.
const (
	wordColumn = iota
	scoreColumn
	backoffColumn
	longerColumn
	levelColumns
)

// compile turns the table into a model, and closes it.
func (t *table) compile() (*Model, error) {
	m := &Model{vocabulary: t.vocabulary, facts: modelFacts{Case: lettercase.Of(t.vocabulary.Names())}}
	levels, counts, err := t.link()
	defer closeAll(levels) //nolint:errcheck // it is checked below, unless there is an earlier error
	if err != nil {
		return nil, err
	}
	m.facts.Counts = counts
	levels[0] = m.completeUnigrams(levels[0])
	if slices.Max(counts) > sortMemory/16 {
		debug.FreeOSMemory() // the automaton is one array, and cannot reuse the pieces that sorting has left
	}
	m.stored, err = fst.BuildBackoff(func(yield func([]fst.NGram) bool) { t.histories(levels, yield) }, startLabel, fourDecimals)
	if err = cmp.Or(closeAll(levels), err); err != nil {
		return nil, err
	}
	m.automaton, err = fst.ViewAutomaton(m.stored)
	return m, err
}

// link makes the levels, from the highest order down, and counts their n-grams.
func (t *table) link() (levels []*spill.Rows, counts []int, err error) {
	histories := spill.NewRows(0, 1, t.memory, nil)
	for order := len(t.orders); order > 0; order-- {
		level, shorter := spill.NewRows(0, levelColumns, t.memory, nil), spill.NewRows(0, order, t.memory, nil)
		count := t.linkOrder(order, t.rows(order).Cursor(), histories.Cursor(), level, shorter)
		level.Finish()
		err = cmp.Or(err, closeAll([]*spill.Rows{t.rows(order), histories}))
		if count > 0 || order == 1 {
			levels, counts = slices.Insert(levels, 0, level), slices.Insert(counts, 0, count)
		}
		histories = shorter
	}
	return levels, counts, err
}

// linkOrder merges an order's n-grams with the histories of the next order, each of which ends in its number of
// n-grams. It writes the level and its own histories. A history that pruning has left without an n-gram gets one, with no score.
func (t *table) linkOrder(order int, grams, histories *spill.RowCursor, level, shorter *spill.Rows) (count int) {
	var own []uint32 // the history being counted
	reachable := false
	for gram, history := grams.Next(), histories.Next(); gram != nil || history != nil; count++ {
		first := -1
		if gram == nil {
			first = 1
		} else if history != nil {
			first = slices.Compare(gram[:order], history[:order])
		}
		words, score, backoff, longer := history, math.Float32bits(unset), uint32(0), uint32(0)
		if first <= 0 {
			words, score, backoff = gram, gram[order], gram[order+1]
		}
		if first >= 0 {
			longer = history[order]
		}
		if own == nil || !slices.Equal(own[:order-1], words[:order-1]) {
			own = shorter.Add()
			copy(own, words[:order-1])
			own[order-1], reachable = 0, !slices.ContainsFunc(words[:order-1], t.isEnd) // some toolkits list n-grams across sentences
		}
		if reachable {
			own[order-1]++
			*(*[levelColumns]uint32)(level.Add()) = [...]uint32{t.label(words[order-1]), score, backoff, longer}
		}
		if first <= 0 {
			gram = grams.Next()
		}
		if first >= 0 {
			history = histories.Next()
		}
	}
	return count
}

// histories yields the n-grams of each state, for fst.BuildBackoff. An n-gram becomes a state only if the next word can
// tell it from its suffix: it has a longer n-gram or a back-off weight.
func (t *table) histories(levels []*spill.Rows, yield func([]fst.NGram) bool) {
	isState := func(row []uint32, order int) bool {
		hasBackoff := !t.normalise && math.Float32frombits(row[backoffColumn]) != 0
		return row[longerColumn] > 0 || hasBackoff && order < len(levels) && row[wordColumn] != endLabel
	}
	var grams []fst.NGram
	read := func(from *spill.RowCursor, order, count int) []fst.NGram {
		for grams = grams[:0]; len(grams) < count; {
			row := from.Next()
			if row == nil { // the disk has failed
				break
			}
			g := fst.NGram{Label: row[wordColumn], Weight: math.Float32frombits(row[scoreColumn]), IsState: isState(row, order), Backoff: unset}
			if !t.normalise {
				g.Backoff = math.Float32frombits(row[backoffColumn])
			}
			grams = append(grams, g)
		}
		return grams
	}
	if !yield(read(levels[0].Cursor(), 1, t.vocabulary.Len())) {
		return
	}
	for order := 1; order < len(levels); order++ {
		shorter, longer := levels[order-1].Cursor(), levels[order].Cursor()
		for row := shorter.Next(); row != nil; row = shorter.Next() {
			if isState(row, order) && !yield(read(longer, order+1, int(row[longerColumn]))) {
				return
			}
		}
	}
}
