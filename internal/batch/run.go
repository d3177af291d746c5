package batch

import (
	"iter"

	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/formats"
)

// Lattices does some work on each lattice, and yields the results in the order of the input. An error is about one
// lattice or file, and the batch goes on. Each goroutine calls newWorker once.
func Lattices[Result any](
	shares iter.Seq[formats.Sequence], jobs int, newWorker func() func(*lattice.Lattice) (Result, error),
) iter.Seq2[Result, error] {
	type outcome struct {
		result Result
		err    error
	}
	newShareWorker := func() func(formats.Sequence) []outcome {
		work := newWorker()
		return func(share formats.Sequence) (outcomes []outcome) {
			for l, err := range share {
				next := outcome{err: err}
				if err == nil {
					next.result, next.err = work(l)
				}
				outcomes = append(outcomes, next)
			}
			return outcomes
		}
	}
	return func(yield func(Result, error) bool) {
		for outcomes := range Ordered(shares, jobs, newShareWorker) {
			for _, next := range outcomes {
				if !yield(next.result, next.err) {
					return
				}
			}
		}
	}
}
