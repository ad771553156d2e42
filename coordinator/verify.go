package coordinator

import (
	"cmp"
	"context"
	"errors"
	"slices"
)

// ErrDiscarded ends a plan that was told outcomes which have since proved wrong. They have been
// discarded, so running the whole computation again gives the right result.
var ErrDiscarded = errors.New("some of the outcomes so far came from a faulty worker, and have been discarded")

// Do calls compute, which may run any number of plans, and then checks each worker whose outcomes have
// been used. If a worker proves faulty, then or earlier, Do discards its outcomes and calls compute
// again, which evaluates only what is missing. So compute should publish nothing: its result stands
// once Do has returned nil.
func (c *Coordinator) Do(ctx context.Context, compute func(context.Context) error) error {
	for {
		c.mu.Lock()
		valid := c.valid
		c.mu.Unlock()
		attempt, cancel := context.WithCancelCause(ctx)
		unwatch := context.AfterFunc(valid, func() { cancel(ErrDiscarded) })
		err := compute(attempt)
		// Wrong numbers can also be why compute failed.
		err = cmp.Or(err, c.verify(attempt))
		unwatch()
		cancel(nil)

		select {
		case <-c.stopped:
			return c.cause
		default:
		}
		switch {
		case valid.Err() == nil:
			return err
		case ctx.Err() != nil:
			return context.Cause(ctx)
		}
		c.log.Warn("starting over without the discarded evaluations; the others are not repeated")
	}
}

func (c *Coordinator) voidPlans() {
	c.invalidate()
	c.valid, c.invalidate = context.WithCancel(context.Background())
}

// verify waits until every answer that the run relies on has been followed by a check of its worker.
func (c *Coordinator) verify(ctx context.Context) error {
	for ctx.Err() == nil {
		c.mu.Lock()
		if c.checkSources() {
			c.dispatch()
		}
		pending := slices.ContainsFunc(c.checks, (*check).matters) || slices.ContainsFunc(c.sources, (*source).unchecked)
		c.mu.Unlock()
		if !pending {
			return nil
		}
		select {
		case <-c.checked:
		case <-ctx.Done():
		case <-c.stopped:
			return c.cause
		}
	}
	return context.Cause(ctx)
}

func (s *source) unchecked() bool { return !s.embedded && !s.wrong && s.checked < s.given }

// checkSources tests the unchecked workers that are here, and has others repeat the last answers of
// those that have gone. It reports whether it began anything.
func (c *Coordinator) checkSources() (begun bool) {
	for _, s := range c.sources {
		switch {
		case !s.unchecked() || s.beingTested():
			continue
		case s.connected() && len(c.benchmarks) > 0:
			c.test(s.session)
		default:
			s.checked = s.given
			c.checkOutcome(s.lastSuccess)
			c.checkOutcome(s.lastFailure)
		}
		begun = true
	}
	return begun
}

// matters reports whether a check could still discard an outcome that a plan has been told.
func (k *check) matters() bool {
	if s := k.subject; s != nil {
		return s.answering() && s.source.given > 0
	}
	return !k.done && k.sample == nil
}
