package svm

import (
	"math"
	"slices"
)

// A workingSet is the examples on which one class is solved, in rising order, and their multipliers.
type workingSet struct {
	members []int
	alpha   []float64
}

// admit merges in examples, and returns how many of them are new.
func (w *workingSet) admit(examples []int) int {
	members := slices.Concat(w.members, examples)
	slices.Sort(members)
	members = slices.Compact(members)
	alpha, old := make([]float64, len(members)), 0
	for i, member := range members {
		if old < len(w.members) && w.members[old] == member {
			alpha[i] = w.alpha[old]
			old++
		}
	}
	w.members, w.alpha = members, alpha
	return len(members) - old
}

// leaveBeyond is the margin past which a member leaves its working set. It can come back.
const leaveBeyond = 1.2

// solve uses the memory of s.
func (w *workingSet) solve(s *sparseSpace, examples *Examples, classes []int, class int, o Options) column {
	positive := make([]bool, len(w.members))
	for i, member := range w.members {
		positive[i] = classes[member] == class
	}
	s.load(examples, w.members, o)
	solve(s, positive, w.alpha, o)
	kept := 0
	for i, member := range w.members {
		if w.alpha[i] > 0 || sign(positive[i])*s.score(i) < leaveBeyond {
			w.members[kept], w.alpha[kept] = member, w.alpha[i]
			kept++
		}
	}
	w.members, w.alpha = w.members[:kept], w.alpha[:kept]
	kept = 0
	for i, t := range s.index.terms {
		const rounding = 1e-7
		if size := math.Abs(float64(s.weights[i])); size > rounding && (size >= o.Prune || !t.isPair()) {
			s.index.terms[kept], s.weights[kept] = t, s.weights[i]
			kept++
		}
	}
	return column{slices.Clone(s.index.terms[:kept]), slices.Clone(s.weights[:kept])}
}

// A sparseSpace holds expanded examples, as the numbers of their terms.
type sparseSpace struct {
	options Options
	index   termIndex
	terms   []uint32
	starts  []int
	sizes   []int32 // the number of features in each example
	weights []float32
}

func (s *sparseSpace) load(examples *Examples, members []int, o Options) {
	s.options, s.starts, s.sizes = o, zeroed(s.starts, len(members)+1), zeroed(s.sizes, len(members))
	for i, member := range members {
		size := len(examples.At(member))
		s.sizes[i], s.starts[i+1] = int32(size), s.starts[i]+1+size
		if o.Kernel == Quadratic {
			s.starts[i+1] += size * (size - 1) / 2
		}
	}
	s.index.reset()
	s.terms = slices.Grow(s.terms[:0], s.starts[len(members)])
	var terms []term
	for _, member := range members {
		terms = o.Kernel.expand(terms[:0], examples.At(member))
		s.terms = s.index.number(s.terms, terms)
	}
	s.weights = zeroed(s.weights, len(s.index.terms))
}

func (s *sparseSpace) selfKernel(i int) float64 { return s.options.similarity(float64(s.sizes[i])) }

func (s *sparseSpace) score(i int) float64 {
	var sum float32
	for _, t := range s.terms[s.starts[i]:s.starts[i+1]] {
		sum += s.weights[t]
	}
	return float64(sum)
}

// add uses that for binary features, (c + x·y)² is c², plus 2c + 1 for each shared feature, plus 2 for each shared pair.
func (s *sparseSpace) add(i int, step float64) {
	terms, bias := s.terms[s.starts[i]:s.starts[i+1]], s.options.similarity(0)
	single, both := float32(step*(s.options.similarity(1)-bias)), float32(2*step)
	s.weights[terms[0]] += float32(step * bias)
	for _, t := range terms[1 : 1+s.sizes[i]] {
		s.weights[t] += single
	}
	for _, t := range terms[1+s.sizes[i]:] {
		s.weights[t] += both
	}
}
