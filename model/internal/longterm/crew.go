package longterm

import (
	"sync"
	"sync/atomic"

	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
)

// A crew is the threads of one solve, whose matrices have a row for each of its exogenous states.
type crew struct{ threads, states int }

// share hands out tasks to the threads. No task reads what another writes, so their order cannot matter.
func (c crew) share(tasks int, do func(thread, task int)) {
	var taken atomic.Int64
	work := func(thread int) {
		for task := int(taken.Add(1)) - 1; task < tasks; task = int(taken.Add(1)) - 1 {
			do(thread, task)
		}
	}
	var others sync.WaitGroup
	for thread := 1; thread < min(c.threads, tasks); thread++ {
		others.Go(func() { work(thread) })
	}
	work(0)
	others.Wait()
}

// expect takes expectations over the next exogenous state.
func (c crew) expect(into, weights, outcomes []float64) {
	parts, width := min(c.threads, c.states), len(outcomes)/c.states
	c.share(parts, func(_, part int) {
		from, to := part*c.states/parts, (part+1)*c.states/parts
		kernel.MatMul(into[from*width:to*width], weights[from*c.states:to*c.states], outcomes, to-from, c.states, width)
	})
}
