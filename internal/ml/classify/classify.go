// Package classify sorts documents into classes by the vote of a support vector machine, boosted stumps and naive
// Bayes, as Béchet and Charton (2010) type Wikipedia's pages.
package classify

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lattent/lattent/internal/ml/svm"
)

// A Document is a set of features, each once, with its class from zero.
type Document struct {
	Features []uint32
	Class    int
}

// The members of a committee.
const (
	SVM = iota
	Boosting
	NaiveBayes
	Members
)

// Votes hold the class that each member chose.
type Votes [Members]int

// Winner returns the class that two members chose, or else the SVM's.
func (v Votes) Winner() int {
	if v[Boosting] == v[NaiveBayes] {
		return v[Boosting]
	}
	return v[SVM]
}

// A Committee is the three classifiers. It is safe for concurrent use.
type Committee struct {
	numbers       map[uint32]uint32 // of the features that are used
	classes       []int             // that training held, by their numbers here
	machine       *svm.Sparse
	stumps, bayes linear
}

// Train needs documents of at least two classes. A feature counts only if two documents have it.
func Train(documents []Document) (*Committee, error) {
	c, counts := &Committee{numbers: map[uint32]uint32{}}, map[uint32]int32{}
	for _, d := range documents {
		for _, feature := range d.Features {
			counts[feature]++
			if counts[feature] == 2 {
				c.numbers[feature] = uint32(len(c.numbers))
			}
		}
		if !slices.Contains(c.classes, d.Class) {
			c.classes = append(c.classes, d.Class)
		}
	}
	slices.Sort(c.classes)
	set := trainingSet{features: len(c.numbers), classes: len(c.classes)}
	for _, d := range documents {
		set.Add(c.numbered(d.Features))
		set.labels = append(set.labels, slices.Index(c.classes, d.Class))
	}
	// A document has about a hundred features, so this is as strict as a C of 10 is on vectors of unit length.
	const strictness = 0.1
	var err error
	if c.machine, err = svm.TrainOneAgainstAll(&set.Examples, set.labels, set.classes, svm.Options{C: strictness}); err != nil {
		return nil, err
	}
	c.stumps, c.bayes = set.boost(boostingRounds), set.naiveBayes()
	return c, nil
}

func (c *Committee) numbered(features []uint32) []uint32 {
	numbered := make([]uint32, 0, len(features))
	for _, feature := range features {
		if number, ok := c.numbers[feature]; ok {
			numbered = append(numbered, number)
		}
	}
	return numbered
}

// Vote asks each member for the class of a document.
func (c *Committee) Vote(features []uint32) Votes {
	features = c.numbered(features)
	margins := make([]float32, len(c.classes))
	c.machine.Scores(margins, features)
	return Votes{
		SVM:        c.classes[slices.Index(margins, slices.Max(margins))],
		Boosting:   c.classes[floats.MaxIdx(c.stumps.scores(features))],
		NaiveBayes: c.classes[floats.MaxIdx(c.bayes.scores(features))],
	}
}

type trainingSet struct {
	svm.Examples
	labels            []int
	features, classes int
}

// A linear model scores each class by a bias and a weight for each feature. Both stumps and naive Bayes come to that.
type linear struct{ bias, weights []float64 }

func (s *trainingSet) newLinear() linear {
	return linear{make([]float64, s.classes), make([]float64, s.features*s.classes)}
}

func (m linear) row(feature uint32) []float64 {
	return m.weights[int(feature)*len(m.bias):][:len(m.bias)]
}

func (m linear) scores(features []uint32) []float64 {
	scores := slices.Clone(m.bias)
	for _, feature := range features {
		floats.Add(scores, m.row(feature))
	}
	return scores
}
