package format

import (
	"fmt"
	"iter"
	"runtime/debug"

	"github.com/lattent/lattent/internal/sys/parallel"
	"github.com/lattent/lattent/lattice"
)

// Process does some work on each lattice in parallel, in bounded memory, and yields the results in the order of the input. An error is about one
// lattice or file, and the batch goes on. Each goroutine calls newWorker once.
func Process[Result any](
	shares iter.Seq[Sequence], jobs int, newWorker func() func(*lattice.Lattice) (Result, error),
) iter.Seq2[Result, error] {
	type outcome struct {
		result Result
		err    error
	}
	newShareWorker := func() func(Sequence) []outcome {
		work := guarded(newWorker)
		return func(share Sequence) (outcomes []outcome) {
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
		for outcomes := range parallel.Ordered(shares, jobs, newShareWorker) {
			for _, next := range outcomes {
				if !yield(next.result, next.err) {
					return
				}
			}
		}
	}
}

// guarded turns a panic into one lattice's error, so that the batch is not lost. That takes in the bus error from a
// model that is cut short on disk while it is mapped.
func guarded[Result any](newWorker func() func(*lattice.Lattice) (Result, error)) func(*lattice.Lattice) (Result, error) {
	work := newWorker()
	return func(l *lattice.Lattice) (result Result, err error) {
		defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
		defer func() {
			if fault := recover(); fault != nil {
				err = fmt.Errorf("%s: internal error, from a fault in lattent or a model that changed on disk: %v", l.Source, fault)
				work = newWorker() // its state is unknown
			}
		}()
		return work(l)
	}
}
