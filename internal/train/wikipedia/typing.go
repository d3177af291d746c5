package wikipedia

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/lattent/lattent/internal/ml/classify"
)

// maxExamples bounds the memory and time of training. The paper had 2,411.
const maxExamples = 30_000

// A sample is a reservoir. Articles come in order of title, so the same dumps always give the same one.
type sample struct {
	offered int
	random  rand.PCG
}

func (s *sample) offer(kept *[]classify.Document, d classify.Document) {
	s.offered++
	if len(*kept) < maxExamples {
		*kept = append(*kept, d)
	} else if at := rand.New(&s.random).IntN(s.offered); at < maxExamples {
		(*kept)[at] = d
	}
}

// leastExamples is how many labelled articles must be names, and how many not. Classifiers that never met the
// latter would call every page a name.
const leastExamples = 10

func (e *Edition) train() (*classify.Committee, error) {
	others := 0
	for _, d := range e.Examples {
		if Type(d.Class) == Other {
			others++
		}
	}
	if names := len(e.Examples) - others; min(names, others) < leastExamples {
		return nil, fmt.Errorf("%d articles are labelled as names and %d as something else, and the classifiers need %d of each", names, others, leastExamples)
	}
	return classify.Train(e.Examples)
}

// CrossValidate returns the votes on each of the Examples, from classifiers that were trained on the other folds.
// With textOnly they see no template or category at all.
func (e *Edition) CrossValidate(folds int, textOnly bool) ([]classify.Votes, error) {
	documents, fold := slices.Clone(e.Examples), make([]int, len(e.Examples))
	var seen [types]int
	for _, i := range rand.New(rand.NewPCG(1, 1)).Perm(len(documents)) {
		d := &documents[i]
		if textOnly {
			d.Features = slices.DeleteFunc(slices.Clone(d.Features), func(feature uint32) bool { return feature&fromMarkup != 0 })
		}
		fold[i] = seen[d.Class] % folds
		seen[d.Class]++
	}
	votes := make([]classify.Votes, len(documents))
	for held := range folds {
		var others []classify.Document
		for i, d := range documents {
			if fold[i] != held {
				others = append(others, d)
			}
		}
		committee, err := classify.Train(others)
		if err != nil {
			return nil, err
		}
		for i, d := range documents {
			if fold[i] == held {
				votes[i] = committee.Vote(d.Features)
			}
		}
	}
	return votes, nil
}
