package parallel

import (
	"sync"
	"sync/atomic"
)

// Tasks does the tasks below a number, on up to so many goroutines. Each goroutine has its own job number.
func Tasks(tasks, jobs int, do func(job, task int)) {
	var taken atomic.Int64
	var workers sync.WaitGroup
	for job := range max(1, min(jobs, tasks)) {
		workers.Go(func() {
			for task := int(taken.Add(1)); task <= tasks; task = int(taken.Add(1)) {
				do(job, task-1)
			}
		})
	}
	workers.Wait()
}
