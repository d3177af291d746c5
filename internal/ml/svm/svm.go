// Package svm trains support vector machines with the linear kernel 1 + x·y or the quadratic kernel (1 + x·y)².
//
// The quadratic kernel is expanded into a weight for each pair of features, so the cost of a score does not depend on
// the number of support vectors (Isozaki and Kazawa, 2002). The kernel's constant stands for the bias, which is
// therefore regularised, as in liblinear with -B 1. A [Sparse] machine reads binary features, a [Dense] one real ones,
// and a [Sigmoid] turns a score into a probability. Trained machines are safe for concurrent use.
package svm

import (
	"cmp"
	"errors"
	"fmt"
	"math"
)

// A Kernel is the similarity of two examples.
type Kernel int

// The kernels.
const (
	Linear    Kernel = iota // 1 + x·y
	Quadratic               // (1 + x·y)²
)

// A Loss is the price of an example that falls short of the margin.
type Loss int

// The losses.
const (
	Hinge        Loss = iota // the shortfall
	SquaredHinge             // its square, which converges sooner where the classes overlap
)

// Options say how to train. The same options and examples always give the same machine.
type Options struct {
	Kernel    Kernel
	Loss      Loss
	Constant  float64 // takes the place of the kernel's 1, unless it is zero; more favours single features over pairs
	C         float64 // the weight of the loss against the regulariser; 1 if zero
	Tolerance float64 // the spread of projected gradients at which to stop, as liblinear's -e; 0.1 if zero
	Epochs    int     // the most passes over the examples; 1000 if zero
	Seed      uint64  // of the order in which examples are visited

	// Standardise makes a dense machine centre its features and scale them so that x·x averages 1.
	// It also holds them within the range seen in training, beyond which a quadratic soon says nonsense.
	Standardise bool

	// Prune makes a sparse machine drop the weights of pairs that are smaller than this. The margin is 1.
	Prune float64
	// Jobs is how many classes of a sparse machine are trained at once; 1 if zero. It changes no result.
	Jobs int
}

// ErrTooFew is wrapped by the error for no examples, or examples of one class only.
var ErrTooFew = errors.New("an SVM needs examples of two classes")

func (o Options) withDefaults() (Options, error) {
	for _, value := range []float64{o.Constant, o.C, o.Tolerance, o.Prune, float64(o.Epochs)} {
		if !(value >= 0) || math.IsInf(value, 0) {
			return o, fmt.Errorf("an SVM's settings must be finite and not negative, and one is %v", value)
		}
	}
	o.C, o.Tolerance, o.Epochs, o.Jobs = cmp.Or(o.C, 1), cmp.Or(o.Tolerance, 0.1), cmp.Or(o.Epochs, 1000), max(o.Jobs, 1)
	o.Constant = cmp.Or(o.Constant, 1)
	return o, nil
}

// checkLabels refuses labels that do not match the examples in number, or that are all alike.
func checkLabels[Label comparable](labels []Label, examples int) error {
	if len(labels) != examples {
		return fmt.Errorf("there are %d examples and %d labels", examples, len(labels))
	}
	if examples == 0 {
		return fmt.Errorf("%w, and there are no examples", ErrTooFew)
	}
	for _, label := range labels {
		if label != labels[0] {
			return nil
		}
	}
	return fmt.Errorf("%w, and all %d are of one", ErrTooFew, examples)
}
