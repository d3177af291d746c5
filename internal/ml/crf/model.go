package crf

import (
	"errors"
	"math"
	"math/bits"
	"slices"
	"sync"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/sys/inplace"
)

// MaxLabels is the limit on the labels of a model.
const MaxLabels = 1<<countBits - 1

// A Model is safe for concurrent use.
//
// Features lie in a hash table with linear probing. A slot holds the low bits of its feature, and says which weights
// are the feature's. A weight is a label in its low half, and a multiple of weightUnit in its high half.
type Model struct {
	labels      int
	transitions []float32
	slots       []uint64 // check | count | start, or 0 if empty
	weights     []uint32
	chain       func() *Chain
}

const (
	startBits  = 28
	countBits  = 10
	checkShift = startBits + countBits
	weightUnit = 1.0 / 64
)

// A weighted is a feature and its packed weights.
type weighted struct {
	feature uint64
	weights []uint32
}

// packWeight reports false for a weight that rounds to nothing.
func packWeight(label int, weight float32) (uint32, bool) {
	units := int16(max(math.MinInt16, min(math.MaxInt16, math.Round(float64(weight)/weightUnit))))
	return uint32(label) | uint32(units)<<16, units != 0
}

func newModel(labels int, transitions []float32, features []weighted) *Model {
	m := &Model{labels: labels, transitions: transitions, slots: make([]uint64, len(features)*3/2+1)}
	for _, f := range features {
		i := m.home(f.feature)
		for m.slots[i] != 0 {
			i = (i + 1) % len(m.slots)
		}
		m.slots[i] = f.feature<<checkShift | uint64(len(f.weights))<<startBits | uint64(len(m.weights))
		m.weights = append(m.weights, f.weights...)
	}
	return m.withChain()
}

func (m *Model) withChain() *Model {
	m.chain = sync.OnceValue(func() *Chain {
		return NewChain(m.labels, func(before, after int) float32 { return m.transitions[before*m.labels+after] })
	})
	return m
}

func (m *Model) home(feature uint64) int {
	i, _ := bits.Mul64(feature, uint64(len(m.slots)))
	return int(i)
}

// Labels returns the number of labels.
func (m *Model) Labels() int { return m.labels }

// Transitions returns a row for each label, with the weight of each label after it. It must not be changed.
func (m *Model) Transitions() []float32 { return m.transitions }

// Score fills a trellis with the scores of a sequence's tokens.
func (m *Model) Score(s *Sequence, t *Trellis) {
	t.Reset(m.chain(), len(s.Ends))
	for token := range s.Ends {
		scores := t.Scores(token)
		clear(scores)
		for _, feature := range s.Token(token) {
			for _, weight := range m.find(feature) {
				scores[uint16(weight)] += float32(int32(weight)>>16) * weightUnit
			}
		}
	}
}

func (m *Model) find(feature uint64) []uint32 {
	for i := m.home(feature); m.slots[i] != 0; {
		if slot := m.slots[i]; (slot^feature<<checkShift)>>checkShift == 0 {
			return m.weights[slot&(1<<startBits-1):][:slot>>startBits&MaxLabels]
		}
		i++
		if i == len(m.slots) {
			i = 0
		}
	}
	return nil
}

// Store adds the model to the sections of a file, under names that begin with prefix.
func (m *Model) Store(sections fst.Sections, prefix string) {
	sections[prefix+"/sizes"] = inplace.Bytes([]uint32{uint32(m.labels), uint32(len(m.slots)), uint32(len(m.weights))})
	sections[prefix+"/transitions"] = inplace.Bytes(m.transitions)
	sections[prefix+"/features"] = inplace.Bytes(m.slots)
	sections[prefix+"/weights"] = inplace.Bytes(m.weights)
}

// View reads in place what Store wrote. It does not visit the features: the file's checksum covers them.
func View(sections fst.Sections, prefix string) (*Model, error) {
	m := &Model{
		transitions: inplace.View[float32](sections[prefix+"/transitions"]),
		slots:       inplace.View[uint64](sections[prefix+"/features"]),
		weights:     inplace.View[uint32](sections[prefix+"/weights"]),
	}
	m.labels = int(math.Sqrt(float64(len(m.transitions))))
	sizes := []uint32{uint32(m.labels), uint32(len(m.slots)), uint32(len(m.weights))}
	if !slices.Equal(sizes, inplace.View[uint32](sections[prefix+"/sizes"])) || m.labels == 0 || !slices.Contains(m.slots, 0) {
		return nil, errors.New("the CRF is damaged")
	}
	return m.withChain(), nil
}
