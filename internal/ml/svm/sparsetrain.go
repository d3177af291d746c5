package svm

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"github.com/lattent/lattent/internal/sys/parallel"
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
// examples that violate its margin, and solves on those alone. It ends when the share of newcomers is within the tolerance.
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
	spaces := make([]sparseSpace, o.Jobs)
	for range maxRounds {
		found := machine.violators(examples, classes, slices.Sorted(slices.Values(order[:len(order)/shrink])), o)
		var members, newcomers atomic.Int64
		parallel.Tasks(outputs, o.Jobs, func(job, class int) {
			set := &sets[class]
			if added := set.admit(found[class]); added > 0 {
				newcomers.Add(int64(added))
				columns[class] = set.solve(&spaces[job], examples, classes, class, o)
			}
			members.Add(int64(len(set.members)))
		})
		machine = newSparse(o.Kernel, columns)
		if shrink == 1 && float64(newcomers.Load()) <= min(o.Tolerance, 0.5)*float64(members.Load()) {
			break
		}
		shrink = max(shrink/growth, 1)
	}
	return machine, nil
}

// violators returns, for each output, those of the sample that lie within its margin by more than the tolerance.
func (m *Sparse) violators(examples *Examples, classes, sample []int, o Options) [][]int {
	parts := make([][][]int, o.Jobs)
	parallel.Tasks(o.Jobs, o.Jobs, func(_, job int) {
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
