package coordinator

import (
	"context"
	"fmt"
	"slices"

	"github.com/sovsmm/sovsmm/coordinator/internal/journal"
	"github.com/sovsmm/sovsmm/model/evaluation"
)

// failFast is how many of a plan's first requests must all break the model for the plan to be stopped.
// They are counted in the order asked, so the verdict does not depend on which worker is quickest.
const failFast = 32

// A run is one call of Run. The plan is called only from that goroutine, and never under the lock.
type run struct {
	wake chan struct{}

	// Guarded by the coordinator's lock.
	ready []delivery

	asked, told int
	first       evaluation.Ticket
	firstError  *evaluation.Failure
	broken      int
}

type delivery struct {
	waiter
	outcome evaluation.Outcome
}

func (w waiter) deliver(o evaluation.Outcome) {
	w.run.ready = append(w.run.ready, delivery{w, o})
	signal(w.run.wake)
}

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// Run serves a plan until it is done. Plans may run at the same time, and share their evaluations. Outside
// [Coordinator.Do], it returns [ErrDiscarded] if a worker proves faulty meanwhile.
func (c *Coordinator) Run(ctx context.Context, plan evaluation.Plan) error {
	r := &run{wake: make(chan struct{}, 1)}
	c.mu.Lock()
	c.runs = append(c.runs, r)
	valid := c.valid
	c.mu.Unlock()
	defer c.withdraw(r)

	for ctx.Err() == nil {
		for {
			ticket, request, ok := plan.Ask()
			if !ok {
				break
			}
			c.submit(r.newWaiter(ticket), request)
		}
		if r.told == r.asked {
			return nil
		}
		c.startWork()
		select {
		case <-r.wake:
		case <-ctx.Done():
		case <-valid.Done():
			return ErrDiscarded
		case <-c.stopped:
			return c.cause
		}
		for _, d := range c.collect(r) {
			if err := r.note(d); err != nil {
				return err
			}
			plan.Tell(d.ticket, d.outcome)
		}
	}
	return context.Cause(ctx)
}

func (r *run) newWaiter(ticket evaluation.Ticket) waiter {
	if r.asked == 0 {
		r.first = ticket
	}
	r.asked++
	return waiter{run: r, ticket: ticket, early: r.asked <= failFast}
}

// note counts a delivery, and returns an error if it shows that the model does not work at all.
func (r *run) note(d delivery) error {
	r.told++
	f := d.outcome.Failure
	if !d.early || f == nil || (f.Kind != evaluation.ModelError && f.Kind != evaluation.KilledWorkers) {
		return nil
	}
	if d.ticket == r.first && r.firstError == nil {
		r.firstError = f
	}
	if r.broken++; r.broken < failFast {
		return nil
	}
	return fmt.Errorf("the model failed in each of its first %d evaluations; the first error was: %w", failFast, r.firstError)
}

func (c *Coordinator) submit(w waiter, request evaluation.Request) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.meet(request.Problem); c.restored.open == 0 {
		c.need(w, request)
		return
	}
	request.Parameters = slices.Clone(request.Parameters)
	c.restored.held = append(c.restored.held, heldRequest{w, request})
}

// need answers a request from what is known, or sees that it is evaluated.
func (c *Coordinator) need(w waiter, request evaluation.Request) {
	if c.cause != nil {
		return // what is known may be why the coordinator stopped
	}
	key := journal.KeyOf(request)
	if e := c.outcomes[key]; e != nil {
		e.told = true
		w.deliver(e.outcome)
		return
	}
	j := c.jobFor(key, request)
	j.waiters = append(j.waiters, w)
	c.enqueue(j, false)
}

// startWork hands out what a plan has asked for.
func (c *Coordinator) startWork() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.dispatch()
	c.offerSpare()
}

// collect returns the plan's outcomes that are ready. They are copies, since plans share them and may keep them.
func (c *Coordinator) collect(r *run) []delivery {
	c.mu.Lock()
	ready := r.ready
	r.ready = nil
	c.mu.Unlock()
	for i := range ready {
		o := &ready[i].outcome
		o.Moments, o.Undefined, o.Warnings = slices.Clone(o.Moments), slices.Clone(o.Undefined), slices.Clone(o.Warnings)
	}
	return ready
}

// withdraw cancels whatever only this run wanted.
func (c *Coordinator) withdraw(r *run) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.runs = slices.DeleteFunc(c.runs, func(other *run) bool { return other == r })
	c.restored.held = slices.DeleteFunc(c.restored.held, func(h heldRequest) bool { return h.run == r })
	if r.told == r.asked {
		return
	}
	for _, j := range c.jobs {
		if j.waiters = slices.DeleteFunc(j.waiters, func(w waiter) bool { return w.run == r }); !j.needed() {
			j.cancelTasks()
			c.forget(j)
		}
	}
}
