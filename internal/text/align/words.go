package align

import (
	"math"
	"slices"
)

// Words aligns two sequences of words. For n words and e errors it takes O(n × e) time and O(√n × e) memory.
func Words(reference, hypothesis []string) []Edit {
	// Words that end both sides are always paired. Not so at the start, where a tie may go another way.
	n, m := len(reference), len(hypothesis)
	edits := make([]Edit, 0, max(n, m)+4)
	for ; n > 0 && m > 0 && reference[n-1] == hypothesis[m-1]; n, m = n-1, m-1 {
		edits = append(edits, Correct)
	}
	if (n+2)*(m+2) <= shortCells {
		edits = traceShort(edits, reference[:n], hypothesis[:m])
	} else {
		numbers := numbering{}
		edits = traceLong(edits, numbers.all(reference[:n]), numbers.all(hypothesis[:m]))
	}
	slices.Reverse(edits)
	return edits
}

// Numbers is Words for symbols that are numbered already.
func Numbers(reference, hypothesis []int32) []Edit {
	edits := traceLong(nil, reference, hypothesis)
	slices.Reverse(edits)
	return edits
}

// shortCells is the largest table that is kept whole, on the stack: about 40 words a side.
const shortCells = 2048

func traceShort(edits []Edit, reference, hypothesis []string) []Edit {
	var cells [shortCells]int32
	n, m := len(reference), len(hypothesis)
	t := table[string]{reference: reference, hypothesis: hypothesis, lowest: -n, highest: m,
		block: n + 1, stride: m + 2, cells: cells[:]}
	t.fillRows(0, n)
	return t.trace(edits)
}

// traceLong widens a band about the diagonal until no path outside it can be as cheap (Ukkonen, 1985).
func traceLong(edits []Edit, reference, hypothesis []int32) []Edit {
	n, m := len(reference), len(hypothesis)
	t := table[int32]{reference: reference, hypothesis: hypothesis, block: blockSize(n)}
	for margin := 16; ; {
		t.lowest, t.highest = min(0, m-n)-margin, max(0, m-n)+margin
		t.stride = min(t.highest-t.lowest, m) + 2
		t.cells = make([]int32, (t.block+n/t.block+1)*t.stride)
		t.fillRows(0, n)
		// A path needs two gaps for each diagonal that it strays, beside those for the difference in length.
		needed := (int(t.cost(n, m))/gapCost - max(n-m, m-n)) / 2
		if needed <= margin {
			return t.trace(edits)
		}
		margin = min(needed, 4*margin)
	}
}

func blockSize(rows int) int { return int(math.Sqrt(float64(rows))) + 1 }

// A numbering replaces words by integers, which compare faster.
type numbering map[string]int32

func (numbers numbering) of(word string) int32 {
	number, ok := numbers[word]
	if !ok {
		number = int32(len(numbers))
		numbers[word] = number
	}
	return number
}

func (numbers numbering) all(words []string) []int32 {
	numbered := make([]int32, len(words))
	for i, word := range words {
		numbered[i] = numbers.of(word)
	}
	return numbered
}

// A table holds the cost of aligning the first i words of the reference with the first j of the hypothesis.
// Only the first row of each block is kept for good; the others are filled again when the trace reaches them.
type table[T comparable] struct {
	reference, hypothesis []T
	lowest, highest       int // the band of j-i
	block, stride         int
	cells                 []int32
}

const unreachable = math.MaxInt32 / 2

func (t *table[T]) columns(i int) (first, last int) {
	return max(0, i+t.lowest), min(len(t.hypothesis), i+t.highest)
}

// row begins at the row's first column, and has one unreachable cell after its last.
func (t *table[T]) row(i int) []int32 {
	place := i % t.block
	if place == 0 && i > 0 {
		place = t.block - 1 + i/t.block
	}
	return t.cells[place*t.stride:][:t.stride]
}

func (t *table[T]) cost(i, j int) int32 {
	first, last := t.columns(i)
	if j < first || j > last {
		return unreachable
	}
	return t.row(i)[j-first]
}

func (t *table[T]) fillRows(from, to int) {
	for i := from; i <= to; i++ {
		first, last := t.columns(i)
		row, left := t.row(i), int32(unreachable)
		row[last-first+1] = unreachable
		if i == 0 {
			for j := range last + 1 {
				row[j] = int32(j * gapCost)
			}
			continue
		}
		if first == 0 {
			left = int32(i * gapCost)
			row[0], row, first = left, row[1:], 1
		}
		word, above := t.reference[i-1], t.row(i-1)
		for k, heard := range t.hypothesis[first-1 : last] {
			diagonal := above[k]
			if heard != word {
				diagonal += substitutionCost
			}
			left = min(diagonal, above[k+1]+gapCost, left+gapCost)
			row[k] = left
		}
	}
}

// trace appends the edits from last to first.
func (t *table[T]) trace(edits []Edit) []Edit {
	i, j := len(t.reference), len(t.hypothesis)
	for filled := (i - 1) / t.block; i > 0 && j > 0; {
		if block := (i - 1) / t.block; block != filled {
			t.fillRows(block*t.block+1, i)
			filled = block
		}
		switch cost := t.cost(i, j); {
		case t.reference[i-1] == t.hypothesis[j-1]:
			edits, i, j = append(edits, Correct), i-1, j-1
		case cost == t.cost(i-1, j-1)+substitutionCost:
			edits, i, j = append(edits, Substitution), i-1, j-1
		case cost == t.cost(i, j-1)+gapCost:
			edits, j = append(edits, Insertion), j-1
		default:
			edits, i = append(edits, Deletion), i-1
		}
	}
	for range i {
		edits = append(edits, Deletion)
	}
	for range j {
		edits = append(edits, Insertion)
	}
	return edits
}
