package crf

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"
)

// Options are the settings of training.
type Options struct {
	// The loss is the negative log-likelihood, plus L1 × Σ|w|, plus L2 × Σw².
	L1, L2     float64
	Iterations int
	// Training stops early once ten iterations lower the loss by no more than this share.
	Tolerance float64
	// Jobs has no effect on the model.
	Jobs int
	// Tick, unless it is nil, is called after each iteration.
	Tick func()
}

// A Trainer collects sequences with their labels.
type Trainer struct {
	labels   int
	allowed  func(before, after int) bool
	features []uint64 // by number
	slots    []numbered
	batches  []*batch
}

type numbered struct {
	feature uint64
	number  uint32 // from 1, or 0 if the slot is empty
}

// A batch is some sequences in flat arrays. Each array of ends begins with a zero.
type batch struct {
	sequenceEnds []uint32
	labels       []uint16
	// At first, features has the number of each feature of each token. Layout replaces them with the offsets of
	// rows of weights, and moves the others to singles, each with its label.
	features, featureEnds []uint32
	singles, singleEnds   []uint32
	singleLabels          []uint16
}

const batchTokens = 2048

// NewTrainer takes the number of labels, and which can follow which. A sequence can begin with whatever can follow
// label 0, and end with whatever label 0 can follow.
func NewTrainer(labels int, allowed func(before, after int) bool) *Trainer {
	return &Trainer{labels: labels, allowed: allowed}
}

// Add copies a sequence. Its labels must be allowed.
func (t *Trainer) Add(s *Sequence, labels []int) {
	if len(labels) == 0 {
		return
	}
	if len(t.batches) == 0 || len(t.batches[len(t.batches)-1].labels) >= batchTokens {
		room := min(len(s.Features)/len(labels), 100) * batchTokens * 9 / 8
		t.batches = append(t.batches, &batch{sequenceEnds: []uint32{0}, featureEnds: []uint32{0}, features: make([]uint32, 0, room)})
	}
	b := t.batches[len(t.batches)-1]
	for token, label := range labels {
		for _, feature := range s.Token(token) {
			b.features = append(b.features, t.number(feature))
		}
		b.featureEnds, b.labels = append(b.featureEnds, uint32(len(b.features))), append(b.labels, uint16(label))
	}
	b.sequenceEnds = append(b.sequenceEnds, uint32(len(b.labels)))
}

func (t *Trainer) number(feature uint64) uint32 {
	if 3*len(t.features) >= 2*len(t.slots) {
		t.slots = make([]numbered, max(1024, 2*len(t.slots)))
		for i, known := range t.features {
			*t.slot(known) = numbered{known, uint32(i + 1)}
		}
	}
	slot := t.slot(feature)
	if slot.number == 0 {
		t.features = append(t.features, feature)
		*slot = numbered{feature, uint32(len(t.features))}
	}
	return slot.number - 1
}

func (t *Trainer) slot(feature uint64) *numbered {
	mask := uint64(len(t.slots) - 1)
	for i := feature & mask; ; i = (i + 1) & mask {
		if slot := &t.slots[i]; slot.feature == feature || slot.number == 0 {
			return slot
		}
	}
}

// Train minimises the loss by OWL-QN. The trainer must not be used afterwards.
func (t *Trainer) Train(options Options) (*Model, error) {
	if len(t.batches) == 0 {
		return nil, errors.New("there are no tokens to learn from")
	}
	if t.labels > MaxLabels {
		return nil, fmt.Errorf("there are %d labels, and the limit is %d", t.labels, MaxLabels)
	}
	l, err := t.layOut()
	if err != nil {
		return nil, err
	}
	weights := minimise(newLikelihood(t, l, options.Jobs).evaluate, t.curvatures(l), options)
	return t.pack(l, weights), nil
}

// A layout says where each feature's weights lie in the one vector that is optimised. The transitions come first.
//
// A common feature has a whole row of weights, one for each label, which vector instructions add at once.
// A rare one has single weights, for the labels that it was seen with. One seen once, with label 0, has none.
type layout struct {
	width, words int      // of a row, and of a set of labels
	rowsEnd      uint32   // the singles lie from here
	size         int      // of the vector
	offsets      []uint32 // by feature, or 0 if it is left out
	seen         []uint64 // the set of labels of each feature
}

// A feature is common if it comes so often, or with so many labels, for each block of a row.
const commonCount, commonLabels = 100, 5

func (l *layout) seenWith(feature int) []uint64 { return l.seen[feature*l.words:][:l.words] }

// eachSingle visits the weights of a feature that has no row.
func (l *layout) eachSingle(feature int, visit func(offset uint32, label int)) {
	offset := l.offsets[feature]
	for word, set := range l.seenWith(feature) {
		for ; set != 0; set, offset = set&(set-1), offset+1 {
			visit(offset, 64*word+bits.TrailingZeros64(set))
		}
	}
}

func (t *Trainer) layOut() (*layout, error) {
	t.slots = nil
	l := &layout{width: widthFor(t.labels), words: (t.labels + 63) / 64, offsets: make([]uint32, len(t.features))}
	l.seen = make([]uint64, len(t.features)*l.words)
	counts := make([]uint32, len(t.features))
	for _, b := range t.batches {
		for token, label := range b.labels {
			for _, feature := range b.features[b.featureEnds[token]:b.featureEnds[token+1]] {
				counts[feature]++
				l.seen[int(feature)*l.words+int(label/64)] |= 1 << (label % 64)
			}
		}
	}
	l.size = t.labels * l.width
	for _, rows := range []bool{true, false} {
		l.rowsEnd = uint32(l.size)
		for feature, count := range counts {
			distinct := 0
			for _, set := range l.seenWith(feature) {
				distinct += bits.OnesCount64(set)
			}
			blocks := l.width / block
			switch isCommon := count >= commonCount*uint32(blocks) || distinct >= commonLabels*blocks; {
			case isCommon && rows:
				l.offsets[feature], l.size = uint32(l.size), l.size+l.width
			case !isCommon && !rows && (count > 1 || l.seenWith(feature)[0] != 1):
				l.offsets[feature], l.size = uint32(l.size), l.size+distinct
			}
		}
	}
	if l.size >= 1<<startBits {
		return nil, fmt.Errorf("the model would have %d weights, and the limit is %d", l.size, 1<<startBits)
	}
	var spare batch
	for _, b := range t.batches {
		l.rewrite(b, &spare)
	}
	return l, nil
}

// rewrite turns a batch's features into offsets.
func (l *layout) rewrite(b, spare *batch) {
	rows, singles, labels := spare.features[:0], spare.singles[:0], spare.singleLabels[:0]
	b.singleEnds = make([]uint32, len(b.featureEnds))
	start := uint32(0)
	for token := range b.labels {
		for _, feature := range b.features[start:b.featureEnds[token+1]] {
			if offset := l.offsets[feature]; offset >= l.rowsEnd {
				l.eachSingle(int(feature), func(offset uint32, label int) {
					singles, labels = append(singles, offset), append(labels, uint16(label))
				})
			} else if offset != 0 {
				rows = append(rows, offset)
			}
		}
		start = b.featureEnds[token+1]
		b.featureEnds[token+1], b.singleEnds[token+1] = uint32(len(rows)), uint32(len(singles))
	}
	b.features, b.singles, b.singleLabels = slices.Clone(rows), slices.Clone(singles), slices.Clone(labels)
	spare.features, spare.singles, spare.singleLabels = rows, singles, labels
}

// curvatures guesses the loss's second derivative in each weight, up to a factor, from how often its feature came
// with its label and without it.
func (t *Trainer) curvatures(l *layout) []float32 {
	const leastCurvature = 15 // stands for the L2 penalty
	counts := make([]float32, l.size)
	for _, b := range t.batches {
		for token, label := range b.labels {
			if token > 0 {
				counts[int(b.labels[token-1])*l.width+int(label)]++
			}
			for _, offset := range b.features[b.featureEnds[token]:b.featureEnds[token+1]] {
				counts[offset+uint32(label)]++
			}
			for i := b.singleEnds[token]; i < b.singleEnds[token+1]; i++ {
				if b.singleLabels[i] == label {
					counts[b.singles[i]]++
				}
			}
		}
	}
	for row := range slices.Chunk(counts[:l.rowsEnd], l.width) {
		total := float32(0)
		for _, count := range row {
			total += count
		}
		for label, count := range row {
			row[label] = count * (total - count + 1) / (total + 1)
		}
	}
	for i, count := range counts {
		if i >= int(l.rowsEnd) {
			count = min(count, 2)
		}
		counts[i] = count + leastCurvature
	}
	return counts
}

func (t *Trainer) transition(l *layout, weights []float32, before, after int) float32 {
	if !t.allowed(before, after) {
		return float32(math.Inf(-1))
	}
	return weights[before*l.width+after]
}

func (t *Trainer) pack(l *layout, weights []float32) *Model {
	transitions := make([]float32, t.labels*t.labels)
	for i := range transitions {
		transitions[i] = t.transition(l, weights, i/t.labels, i%t.labels)
	}
	var features []weighted
	for feature, offset := range l.offsets {
		var packed []uint32
		keep := func(offset uint32, label int) {
			if weight, matters := packWeight(label, weights[offset]); matters {
				packed = append(packed, weight)
			}
		}
		if offset >= l.rowsEnd {
			l.eachSingle(feature, keep)
		} else if offset != 0 {
			for label := range t.labels {
				keep(offset+uint32(label), label)
			}
		}
		if packed != nil {
			features = append(features, weighted{t.features[feature], packed})
		}
	}
	return newModel(t.labels, transitions, features)
}
