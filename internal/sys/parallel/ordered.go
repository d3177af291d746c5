// Package parallel shares work out among goroutines, in ways that leave the results as they would be on one.
package parallel

import (
	"iter"
	"sync"
)

// Ordered maps items on a number of goroutines, and yields the results in the order of the items.
// Each goroutine calls newWorker once. With one job, all is done on the caller's goroutine.
func Ordered[In, Out any](items iter.Seq[In], jobs int, newWorker func() func(In) Out) iter.Seq[Out] {
	return func(yield func(Out) bool) {
		if jobs <= 1 {
			work := newWorker()
			items(func(item In) bool { return yield(work(item)) })
			return
		}
		type outcome struct {
			out   Out
			fault any
		}
		type task struct {
			item   In
			result chan outcome
		}
		const waitingPerJob = 8 // enough that one slow item does not idle the others
		tasks, results := make(chan task, jobs*waitingPerJob), make(chan chan outcome, jobs*waitingPerJob)
		stop := make(chan struct{})
		var workers sync.WaitGroup
		for range jobs {
			workers.Go(func() {
				work := newWorker()
				for {
					select {
					case t := <-tasks:
						var done outcome
						done.fault = catch(func() { done.out = work(t.item) })
						t.result <- done
					case <-stop:
						return
					}
				}
			})
		}
		// The reader is not waited for, since it may be blocked on a pipe. The workers are: their models may be closed next.
		defer workers.Wait()
		defer close(stop)
		go func() {
			defer close(results)
			for item := range items {
				t := task{item, make(chan outcome, 1)}
				if !send(results, t.result, stop) || !send(tasks, t, stop) {
					return
				}
			}
		}()
		for result := range results {
			done := <-result
			if done.fault != nil {
				panic(done.fault)
			}
			if !yield(done.out) {
				return
			}
		}
	}
}

func send[T any](channel chan<- T, value T, stop <-chan struct{}) bool {
	select {
	case channel <- value:
		return true
	case <-stop:
		return false
	}
}
