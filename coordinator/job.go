package coordinator

import (
	"fmt"
	"slices"
	"time"

	"github.com/sovsmm/sovsmm/coordinator/internal/journal"
	"github.com/sovsmm/sovsmm/model/evaluation"
)

// A job is one distinct request, however many plans ask for it. The first sound reply to any of its
// tasks settles it, so tasks can be repeated freely when a worker is lost, silent or slow.
type job struct {
	key     journal.Key
	request evaluation.Request
	// waiters are the plans that need the job. A job with none was abandoned, or serves a check.
	waiters []waiter
	check   *check
	// tasks are the attempts that have not been answered.
	tasks  []*task
	queued bool
	// deaths counts the workers that died while they held the job.
	deaths    int
	lastDeath time.Time
	// unconfirmed is a model error that only one worker has given.
	unconfirmed *answer
	// result is set when the job is settled.
	result *answer
}

type waiter struct {
	run    *run
	ticket evaluation.Ticket
	// early marks one of the first requests of a plan.
	early bool
}

// An answer is what one worker made of a request.
type answer struct {
	outcome evaluation.Outcome
	source  *source
	elapsed time.Duration
}

// An entry is an answer that is kept for the rest of the run.
type entry struct {
	answer
	// told is set once a plan has had it.
	told, restored bool
}

func (j *job) needed() bool { return len(j.waiters) > 0 }

// attempts counts the tasks that can be expected to settle the job.
func (j *job) attempts() (n int) {
	for _, t := range j.tasks {
		if t.live() {
			n++
		}
	}
	return n
}

func (j *job) detach(t *task) {
	j.tasks = slices.DeleteFunc(j.tasks, func(other *task) bool { return other == t })
}

func (c *Coordinator) jobFor(key journal.Key, request evaluation.Request) *job {
	j := c.jobs[key]
	if j == nil {
		// A plan may reuse its slice once the request has been returned.
		request.Parameters = slices.Clone(request.Parameters)
		j = &job{key: key, request: request}
		c.jobs[key] = j
	}
	return j
}

// forget drops a job that has nothing left to remember.
func (c *Coordinator) forget(j *job) {
	if !j.needed() && len(j.tasks) == 0 && j.result == nil && j.deaths == 0 && j.unconfirmed == nil && c.jobs[j.key] == j {
		delete(c.jobs, j.key)
	}
}

// settle gives a job its result, journals it and delivers it.
func (c *Coordinator) settle(j *job, a answer) {
	j.result, j.unconfirmed = &a, nil
	j.cancelTasks()
	if c.cause != nil {
		return
	}
	if c.store != nil {
		if err := c.store.Append(j.request, a.outcome, a.source.name, a.elapsed); err != nil {
			c.stop(fmt.Errorf("writing the journal: %w", err))
			return
		}
	}
	c.keep(j.key, &entry{answer: a, told: j.needed()})
	delete(c.jobs, j.key)
	c.totals.UsefulSeconds += a.elapsed.Seconds()
	for _, w := range j.waiters {
		w.deliver(a.outcome)
	}
	j.waiters = nil
	c.spotCheck(j.request, a)
}

func (c *Coordinator) keep(key journal.Key, e *entry) {
	c.outcomes[key] = e
	c.totals.count(e, 1)
	e.source.gave(key, e.outcome)
}

// discard forgets outcomes, in the journal too, and returns how many. If a plan has been told one of
// them, what the plans have computed is void.
func (c *Coordinator) discard(wrong func(journal.Key, answer) bool) int {
	if c.cause != nil {
		return 0
	}
	keys, told := map[journal.Key]bool{}, false
	for key, e := range c.outcomes {
		if wrong(key, e.answer) {
			keys[key], told = true, told || e.told
			delete(c.outcomes, key)
			c.totals.count(e, -1)
		}
	}
	c.totals.Discarded += len(keys)
	if c.store != nil && len(keys) > 0 {
		if err := c.store.Discard(keys); err != nil {
			c.stop(fmt.Errorf("writing the journal: %w", err))
		}
	}
	if told {
		c.voidPlans()
	}
	return len(keys)
}
