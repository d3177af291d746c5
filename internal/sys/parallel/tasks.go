package parallel

import (
	"sync"
	"sync/atomic"
)

// Tasks does the tasks below a number, on up to so many goroutines. Each goroutine has its own job number.
func Tasks(tasks, jobs int, do func(job, task int)) {
	var taken atomic.Int64
	var failure atomic.Pointer[any]
	var workers sync.WaitGroup
	for job := range max(1, min(jobs, tasks)) {
		workers.Go(func() {
			fault := catch(func() {
				for task := int(taken.Add(1)); task <= tasks; task = int(taken.Add(1)) {
					do(job, task-1)
				}
			})
			if fault != nil {
				failure.Store(&fault)
			}
		})
	}
	workers.Wait()
	if fault := failure.Load(); fault != nil {
		panic(*fault)
	}
}
