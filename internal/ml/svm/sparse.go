package svm

import (
	"math"
	"math/bits"
	"slices"
)

// Limits of a sparse machine.
const (
	MaxFeature = 1<<featureBits - 2 // the highest number of a feature
	MaxClasses = 1<<countBits - 1
)

const (
	featureBits = 26
	countBits   = 64 - 2*featureBits
)

// A term is what has a weight: a pair of features, a single feature, which is paired with itself, or the bias.
// Its lowest countBits are zero.
type term uint64

const biasTerm = term(math.MaxUint64 &^ MaxClasses)

func pair(a, b uint32) term { return (term(min(a, b))<<featureBits | term(max(a, b))) << countBits }

func (t term) isPair() bool { return t>>(countBits+featureBits) != t>>countBits&(1<<featureBits-1) }

// bucket returns a number below buckets. Stored machines depend on it.
func (t term) bucket(buckets int) int {
	high, low := bits.Mul64(uint64(t), 0x9E3779B97F4A7C15)
	bucket, _ := bits.Mul64((high^low)*0xD6E8FEB86659FD93, uint64(buckets))
	return int(bucket)
}

// expand appends the terms of an example: the bias, then the single features, then any pairs.
func (k Kernel) expand(terms []term, features []uint32) []term {
	terms = append(terms, biasTerm)
	for _, feature := range features {
		terms = append(terms, pair(feature, feature))
	}
	if k == Quadratic {
		for i, a := range features {
			for _, b := range features[:i] {
				terms = append(terms, pair(a, b))
			}
		}
	}
	return terms
}

// A Sparse machine reads binary features: an example is the numbers of the features that it has, in any order and each
// once. It has one output for each class, or a single one if it was trained by TrainSparse.
//
// Its weights are a hash table, in which bucket b is cells[starts[b]:starts[b+1]]. A bucket holds rows. A row is a term
// plus the number of its weights, then a cell for each: the output in the upper half, and a float32 in the lower.
// So one look-up serves all the classes, and a class that has no use for a term takes no room.
type Sparse struct {
	kernel  Kernel
	outputs int
	starts  []uint32
	cells   []uint64
}

// Outputs returns the number of decision values that Scores gives.
func (m *Sparse) Outputs() int { return m.outputs }

// Score returns the decision value of a machine from TrainSparse, which is above zero for the positive class.
func (m *Sparse) Score(features []uint32) float32 {
	var scores [1]float32
	m.Scores(scores[:], features)
	return scores[0]
}

// Scores sets the decision value of each class. Features that training never saw count for nothing.
// It does not allocate for up to 30 features.
func (m *Sparse) Scores(scores []float32, features []uint32) {
	const room = 1 + 30*31/2
	var termRoom [room]term
	var spanRoom [room][2]uint32
	terms, spans := m.kernel.expand(termRoom[:0], features), spanRoom[:0]
	// A loop with no branch lets the processor wait for many buckets at once.
	for _, t := range terms {
		spans = append(spans, [2]uint32(m.starts[t.bucket(len(m.starts)-1):]))
	}
	scores = scores[:m.outputs]
	clear(scores)
	for i, t := range terms {
		for at, end := spans[i][0], spans[i][1]; at < end; {
			head := m.cells[at]
			next := at + 1 + uint32(head&MaxClasses)
			if term(head&^MaxClasses) == t {
				for _, cell := range m.cells[at+1 : next] {
					scores[cell>>32] += math.Float32frombits(uint32(cell))
				}
				break
			}
			at = next
		}
	}
}

// A column is the weights of one output.
type column struct {
	terms   []term
	weights []float32
}

func newSparse(kernel Kernel, columns []column) *Sparse {
	var index termIndex
	rows := make([][]uint32, len(columns))
	for output, c := range columns {
		rows[output] = index.number(make([]uint32, 0, len(c.terms)), c.terms)
	}
	counts := make([]uint32, len(index.terms))
	for output := range rows {
		for _, row := range rows[output] {
			counts[row]++
		}
	}
	buckets := len(counts) + 1
	starts := make([]uint32, buckets+1)
	for row, t := range index.terms {
		starts[t.bucket(buckets)] += 1 + counts[row]
	}
	for b := range buckets {
		starts[b+1] += starts[b]
	}
	// Buckets fill from their ends, which leaves the terms that came first, the commonest, at the front.
	cells, next := make([]uint64, starts[buckets]), counts
	for row := len(counts) - 1; row >= 0; row-- {
		start := &starts[index.terms[row].bucket(buckets)]
		*start -= 1 + counts[row]
		cells[*start] = uint64(index.terms[row]) | uint64(counts[row])
		next[row] = *start + 1
	}
	for output, c := range columns {
		for i, row := range rows[output] {
			at := &next[row]
			cells[*at] = uint64(output)<<32 | uint64(math.Float32bits(c.weights[i]))
			*at++
		}
	}
	return &Sparse{kernel, len(columns), starts, cells}
}

// A termIndex numbers terms in the order they are added.
type termIndex struct {
	terms []term
	slots []uint32 // open addressing, at most half full; the number plus one, or 0 for empty
	seen  term     // keeps the compiler from dropping loads that are only there to fill the cache
}

// reset empties the index and keeps its memory.
func (x *termIndex) reset() { x.terms, x.slots = x.terms[:0], x.slots[:0] }

// number appends the numbers of some terms, and adds those that are new.
func (x *termIndex) number(numbers []uint32, terms []term) []uint32 {
	for batch := range slices.Chunk(terms, 256) {
		if 2*(len(x.terms)+len(batch)) > len(x.slots) {
			x.grow()
		}
		// Loops with no branch let the processor wait for the whole batch at once.
		var homes [256]int
		var entries [256]uint32
		for i, t := range batch {
			homes[i] = t.bucket(len(x.slots))
			entries[i] = x.slots[homes[i]]
		}
		if seen := x.seen; len(x.terms) > 0 {
			for _, entry := range entries[:len(batch)] {
				seen ^= x.terms[max(entry, 1)-1]
			}
			x.seen = seen
		}
		for i, t := range batch {
			at := homes[i]
			for x.slots[at] != 0 && x.terms[x.slots[at]-1] != t {
				at = (at + 1) & (len(x.slots) - 1)
			}
			if x.slots[at] == 0 {
				x.terms = append(x.terms, t)
				x.slots[at] = uint32(len(x.terms))
			}
			numbers = append(numbers, x.slots[at]-1)
		}
	}
	return numbers
}

func (x *termIndex) grow() {
	size := max(1024, 2*len(x.slots))
	x.slots, x.terms = zeroed(x.slots, size), slices.Grow(x.terms, size/2-len(x.terms))
	for i, t := range x.terms {
		at := t.bucket(size)
		for x.slots[at] != 0 {
			at = (at + 1) & (size - 1)
		}
		x.slots[at] = uint32(i + 1)
	}
}

// zeroed returns so many zeros, in the memory of old if they fit.
func zeroed[T any](old []T, size int) []T {
	if size > cap(old) {
		return make([]T, size)
	}
	clear(old[:size])
	return old[:size]
}
