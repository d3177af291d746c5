package parallel

import (
	"slices"
	"sync/atomic"
	"testing"
)

func upTo(n int, read *atomic.Int64) func(func(int) bool) {
	return func(yield func(int) bool) {
		for i := 0; i < n && yield(i); i++ {
			read.Add(1)
		}
	}
}

func TestResultsKeepTheOrderOfItems(t *testing.T) {
	for _, jobs := range []int{1, 2, 9} {
		var workers atomic.Int64
		secondDone := make(chan struct{})
		newWorker := func() func(int) int {
			workers.Add(1)
			return func(i int) int {
				if i == 0 && jobs > 1 {
					<-secondDone
				} else if i == 1 {
					close(secondDone)
				}
				return i
			}
		}
		got := slices.Collect(Ordered(upTo(1000, new(atomic.Int64)), jobs, newWorker))
		if len(got) != 1000 || !slices.IsSorted(got) || workers.Load() != int64(jobs) {
			t.Errorf("%d jobs: %d workers gave %v", jobs, workers.Load(), got)
		}
	}
}

func TestStoppingEndsTheWorkAndReadsLittleAhead(t *testing.T) {
	for _, jobs := range []int{1, 4} {
		var read, busy atomic.Int64
		newWorker := func() func(int) int {
			return func(i int) int {
				busy.Add(1)
				defer busy.Add(-1)
				return i
			}
		}
		for i := range Ordered(upTo(1_000_000, &read), jobs, newWorker) {
			if i == 10 {
				break
			}
		}
		if read.Load() > 100 || busy.Load() != 0 {
			t.Errorf("%d jobs: %d items were read, and %d are still being worked on", jobs, read.Load(), busy.Load())
		}
	}
}

func TestStoppingDoesNotWaitForABlockedReader(t *testing.T) {
	items := func(yield func(int) bool) {
		yield(7)
		<-t.Context().Done()
	}
	for got := range Ordered(items, 2, func() func(int) int { return func(i int) int { return i } }) {
		if got != 7 {
			t.Errorf("got %d", got)
		}
		break
	}
}
