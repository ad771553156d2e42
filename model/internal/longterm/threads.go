package longterm

import (
	"sync"
	"sync/atomic"

	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
)

// A Pool is the threads of one solve, whose matrices have a row for each of its exogenous states.
type Pool struct{ Threads, States int }

// Each hands out tasks to the threads. No task reads what another writes, so their order cannot matter.
func (c Pool) Each(tasks int, do func(thread, task int)) {
	var taken atomic.Int64
	work := func(thread int) {
		for task := int(taken.Add(1)) - 1; task < tasks; task = int(taken.Add(1)) - 1 {
			do(thread, task)
		}
	}
	var others sync.WaitGroup
	for thread := 1; thread < min(c.Threads, tasks); thread++ {
		others.Go(func() { work(thread) })
	}
	work(0)
	others.Wait()
}

// Expect takes expectations over the next exogenous state.
func (c Pool) Expect(into, weights, outcomes []float64) {
	parts, width := min(c.Threads, c.States), len(outcomes)/c.States
	c.Each(parts, func(_, part int) {
		from, to := part*c.States/parts, (part+1)*c.States/parts
		kernel.MatMul(into[from*width:to*width], weights[from*c.States:to*c.States], outcomes, to-from, c.States, width)
	})
}
