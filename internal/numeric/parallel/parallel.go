// Package parallel shares the tasks of one solve among threads.
package parallel

import (
	"sync"
	"sync/atomic"
)

// Each hands out tasks in order to threads, which are numbered from zero. No task may read what another
// writes, so that the result cannot depend on their number.
func Each(threads, tasks int, do func(thread, task int)) {
	var taken atomic.Int64
	work := func(thread int) {
		for task := int(taken.Add(1)) - 1; task < tasks; task = int(taken.Add(1)) - 1 {
			do(thread, task)
		}
	}
	var others sync.WaitGroup
	for thread := 1; thread < min(threads, tasks); thread++ {
		others.Go(func() { work(thread) })
	}
	work(0)
	others.Wait()
}
