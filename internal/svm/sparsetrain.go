package svm

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
)

// Examples are sets of binary features. The zero value is empty.
type Examples struct {
	features []uint32
	ends     []int
}

// Add appends an example that has these features, in any order and each once.
func (e *Examples) Add(features []uint32) {
	e.features = append(e.features, features...)
	e.ends = append(e.ends, len(e.features))
}

// Len returns the number of examples.
func (e *Examples) Len() int { return len(e.ends) }

// At returns the features of an example.
func (e *Examples) At(i int) []uint32 {
	if i == 0 {
		return e.features[:e.ends[0]]
	}
	return e.features[e.ends[i-1]:e.ends[i]]
}

// TrainSparse learns to tell the positive examples from the rest.
func TrainSparse(examples *Examples, positive []bool, o Options) (*Sparse, error) {
	classes := make([]int, len(positive))
	for i := range positive {
		if !positive[i] {
			classes[i] = 1
		}
	}
	return trainSparse(examples, classes, 1, o)
}

// TrainOneAgainstAll learns to tell each of count classes from the others. Classes are numbered from zero.
func TrainOneAgainstAll(examples *Examples, classes []int, count int, o Options) (*Sparse, error) {
	if count > MaxClasses {
		return nil, fmt.Errorf("there are %d classes, and an SVM takes at most %d", count, MaxClasses)
	}
	if at := slices.IndexFunc(classes, func(class int) bool { return class < 0 || class >= count }); at >= 0 {
		return nil, fmt.Errorf("example %d is of class %d, and there are %d classes", at+1, classes[at], count)
	}
	return trainSparse(examples, classes, count, o)
}

const (
	firstSample = 4000 // about how many examples the first round sees
	growth      = 4    // how many times more each round sees than the one before
	maxRounds   = 30
)

// trainSparse never expands most examples, since most lie far outside the margin of most classes. Each class has a
// working set. A round scores a growing sample of the examples for all classes at once, adds to each working set the
// examples that violate its margin, and solves on those alone. It ends when hardly any example is left to add.
func trainSparse(examples *Examples, classes []int, outputs int, o Options) (*Sparse, error) {
	o, err := o.withDefaults()
	if err != nil {
		return nil, err
	}
	if err := checkLabels(classes, examples.Len()); err != nil {
		return nil, err
	}
	if at := slices.IndexFunc(examples.features, func(feature uint32) bool { return feature > MaxFeature }); at >= 0 {
		return nil, fmt.Errorf("a feature has the number %d, and an SVM takes at most %d", examples.features[at], MaxFeature)
	}
	order := rand.New(rand.NewPCG(o.Seed, 1)).Perm(examples.Len())
	shrink := 1
	for len(order)/shrink > firstSample*growth/2 {
		shrink *= growth
	}
	sets, columns := make([]workingSet, outputs), make([]column, outputs)
	machine := newSparse(o.Kernel, columns)
	for range maxRounds {
		found := machine.violators(examples, classes, slices.Sorted(slices.Values(order[:len(order)/shrink])), o)
		var changed atomic.Bool
		inParallel(outputs, o.Jobs, func(class int) {
			if sets[class].admit(found[class], o.Tolerance/10) {
				columns[class] = sets[class].solve(examples, classes, class, o)
				changed.Store(true)
			}
		})
		if changed.Load() {
			machine = newSparse(o.Kernel, columns)
		} else if shrink == 1 {
			break
		}
		shrink = max(shrink/growth, 1)
	}
	return machine, nil
}

// violators returns, for each output, those of the sample that lie within its margin by more than the tolerance.
func (m *Sparse) violators(examples *Examples, classes, sample []int, o Options) [][]int {
	parts := make([][][]int, o.Jobs)
	inParallel(o.Jobs, o.Jobs, func(job int) {
		found, scores := make([][]int, m.outputs), make([]float32, m.outputs)
		for _, i := range sample[len(sample)*job/o.Jobs : len(sample)*(job+1)/o.Jobs] {
			m.Scores(scores, examples.At(i))
			for class, score := range scores {
				if sign(classes[i] == class)*float64(score) < 1-min(o.Tolerance, 1)/2 {
					found[class] = append(found[class], i)
				}
			}
		}
		parts[job] = found
	})
	for _, part := range parts[1:] {
		for class := range part {
			parts[0][class] = append(parts[0][class], part[class]...)
		}
	}
	return parts[0]
}

func inParallel(tasks, jobs int, do func(task int)) {
	var taken atomic.Int64
	var workers sync.WaitGroup
	for range min(jobs, tasks) {
		workers.Go(func() {
			for task := int(taken.Add(1)); task <= tasks; task = int(taken.Add(1)) {
				do(task - 1)
			}
		})
	}
	workers.Wait()
}

// A workingSet is the examples on which one class is solved, in rising order, and their multipliers.
type workingSet struct {
	members []int
	alpha   []float64
}

// admit merges in examples, which are in rising order, unless the new ones are no more than a share of the members.
func (w *workingSet) admit(examples []int, share float64) bool {
	members := slices.Concat(w.members, examples)
	slices.Sort(members)
	members = slices.Compact(members)
	if float64(len(members)-len(w.members)) <= share*float64(len(w.members)) {
		return false
	}
	alpha, old := make([]float64, len(members)), 0
	for i, member := range members {
		if old < len(w.members) && w.members[old] == member {
			alpha[i] = w.alpha[old]
			old++
		}
	}
	w.members, w.alpha = members, alpha
	return true
}

func (w *workingSet) solve(examples *Examples, classes []int, class int, o Options) column {
	s := &sparseSpace{kernel: o.Kernel, starts: make([]int, 1, len(w.members)+1)}
	positive := make([]bool, len(w.members))
	var index termIndex
	var terms []term
	for i, member := range w.members {
		terms = o.Kernel.expand(terms[:0], examples.At(member))
		for _, t := range terms {
			s.terms = append(s.terms, index.add(t))
		}
		s.starts, s.sizes = append(s.starts, len(s.terms)), append(s.sizes, int32(len(examples.At(member))))
		positive[i] = classes[member] == class
	}
	s.weights = make([]float32, len(index.terms))
	solve(s, positive, w.alpha, o)
	var c column
	for i, t := range index.terms {
		if size := math.Abs(float64(s.weights[i])); size > 1e-9 && (size >= o.Prune || !t.isPair()) {
			c.terms, c.weights = append(c.terms, t), append(c.weights, s.weights[i])
		}
	}
	return c
}

// A sparseSpace holds expanded examples, as the numbers of their terms.
type sparseSpace struct {
	kernel  Kernel
	terms   []uint32
	starts  []int
	sizes   []int32 // the number of features in each example
	weights []float32
}

func (s *sparseSpace) selfKernel(i int) float64 { return s.kernel.of(float64(s.sizes[i])) }

func (s *sparseSpace) score(i int) float64 {
	var sum float32
	for _, t := range s.terms[s.starts[i]:s.starts[i+1]] {
		sum += s.weights[t]
	}
	return float64(sum)
}

// add uses that for binary features, (1 + x·y)² is 1, plus 3 for each shared feature, plus 2 for each shared pair.
func (s *sparseSpace) add(i int, step float64) {
	terms, single := s.terms[s.starts[i]:s.starts[i+1]], float32(step)
	if s.kernel == Quadratic {
		single *= 3
	}
	s.weights[terms[0]] += float32(step)
	for _, t := range terms[1 : 1+s.sizes[i]] {
		s.weights[t] += single
	}
	for _, t := range terms[1+s.sizes[i]:] {
		s.weights[t] += 2 * float32(step)
	}
}
