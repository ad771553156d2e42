package coordinator

import (
	"fmt"
	"slices"
	"time"

	"github.com/sovsmm/sovsmm/coordinator/internal/journal"
	"github.com/sovsmm/sovsmm/model/evaluation"
)

const (
	// One in every spotCheckEvery outcomes of a worker is evaluated again. It bounds the work that is lost
	// to a worker that goes wrong, for 2% more evaluations.
	spotCheckEvery = 50
	// voterWithin is how long a check waits for another worker to connect. It is twice the longest pause
	// between a worker's attempts.
	voterWithin = 10 * time.Second
)

// A benchmark is the first successful evaluation of a family.
type benchmark struct {
	request evaluation.Request
	answer
	// confirmed is set once it is the embedded workers' answer, or that of two others.
	confirmed bool
}

// A check evaluates a request again, on as many workers as it takes to tell whether its answer was right.
type check struct {
	job      *job
	recorded answer
	votes    []answer
	done     bool
	// stalled is since when there has been no worker left to ask.
	stalled time.Time

	// benchmark is set if the check is of one. Until it has been answered, it is a test of subject, and
	// passing it covers the first given of that worker's answers.
	benchmark *benchmark
	subject   *session
	given     int
	// sample is set if the check is of the journal.
	sample *sample
}

func (c *Coordinator) newCheck(r evaluation.Request, recorded answer) *check {
	k := &check{recorded: recorded}
	k.job = &job{request: r, check: k}
	c.checks = append(c.checks, k)
	return k
}

// checkOutcome has other workers repeat an outcome, if the run still has it.
func (c *Coordinator) checkOutcome(key journal.Key) *check {
	request, known := key.Request(c.problems)
	if e := c.outcomes[key]; known && e != nil && !failedAs(e.outcome, evaluation.KilledWorkers) {
		return c.newCheck(request, e.answer)
	}
	return nil
}

func (k *check) finish() {
	k.done = true
	k.job.cancelTasks()
	k.release()
}

// release ends a check's time as a test of one worker.
func (k *check) release() {
	if s := k.subject; s != nil {
		s.tests = slices.DeleteFunc(s.tests, func(other *check) bool { return other == k })
		k.subject = nil
	}
}

// spotCheck is called with each new outcome.
func (c *Coordinator) spotCheck(r evaluation.Request, a answer) {
	if a.outcome.Failure == nil && c.benchmarkOf(r.Problem) < 0 {
		c.setBenchmark(&benchmark{request: r, answer: a, confirmed: a.source.embedded})
	}
	if !a.source.embedded && a.source.kept%spotCheckEvery == 0 {
		c.newCheck(r, a)
	}
}

func (c *Coordinator) benchmarkOf(p *evaluation.Problem) int {
	return slices.IndexFunc(c.benchmarks, func(b *benchmark) bool { return b.request.Problem.Family == p.Family })
}

func (c *Coordinator) setBenchmark(b *benchmark) {
	if at := c.benchmarkOf(b.request.Problem); at >= 0 {
		c.benchmarks[at] = b
	} else {
		c.benchmarks = append(c.benchmarks, b)
	}
	for _, s := range c.sessions {
		if s.source == b.source {
			s.admitted = true
		} else {
			c.testOn(s, b)
		}
	}
}

// test has a worker repeat each benchmark.
func (c *Coordinator) test(s *session) {
	for _, b := range c.benchmarks {
		c.testOn(s, b)
	}
}

func (c *Coordinator) testOn(s *session, b *benchmark) {
	// A test that has been sent may have passed before whatever is now in question.
	if !slices.ContainsFunc(s.tests, func(k *check) bool { return k.benchmark == b && len(k.job.tasks) == 0 }) {
		k := c.newCheck(b.request, b.answer)
		k.benchmark, k.subject = b, s
		s.tests = append(s.tests, k)
	}
}

// vote takes a worker's answer to a check.
func (c *Coordinator) vote(k *check, s *session, a answer) {
	agrees := same(a.outcome, k.recorded.outcome)
	switch {
	case k.done:
	case modelError(a.outcome) && !agrees:
		if k.sample != nil && s.source.embedded && len(c.joinFiles) == 0 {
			c.stop(fmt.Errorf("%w: it fails at %s, where it worked: %w", ErrModelChanged, describe(k.job.request), a.outcome.Failure))
		}
		c.reject(k.job.request, a, k.recorded)
	case k.subject != nil && s.source.embedded && s.source == k.recorded.source && !agrees:
		c.log.Warn("the model does not give the same numbers twice, so the result cannot be reproduced",
			"difference", difference(k.job.request, a.outcome, k.recorded.outcome))
		fallthrough
	case k.subject != nil && agrees:
		k.benchmark.confirmed = k.benchmark.confirmed || s.source != k.recorded.source
		s.admitted, s.source.checked = true, max(s.source.checked, k.given)
		k.finish()
	default:
		k.release()
		k.votes, k.stalled = append(k.votes, a), time.Time{}
		s.source.given++
		if k.benchmark == nil && k.disputed() {
			// A worker that has gone wrong altogether is found out at once, and so cannot outvote another.
			for _, party := range k.parties() {
				if party.source.connected() {
					c.test(party.source.session)
				}
			}
		}
	}
}

func (k *check) parties() []answer { return append([]answer{k.recorded}, k.votes...) }

func (k *check) disputed() bool {
	return slices.ContainsFunc(k.votes, func(a answer) bool { return !same(a.outcome, k.recorded.outcome) })
}

// advanceChecks gives out the checks that need a worker, and closes those that are decided.
func (c *Coordinator) advanceChecks() {
	for i := 0; i < len(c.checks); i++ { //nolint:intrange // closing a check can add others
		switch k := c.checks[i]; {
		case k.done:
		case k.benchmark != nil && !slices.Contains(c.benchmarks, k.benchmark):
			k.finish()
		case k.subject != nil:
			c.advanceTest(k)
		default:
			c.advanceVote(k)
		}
	}
	c.checks = slices.DeleteFunc(c.checks, func(k *check) bool { return k.done })
	signal(c.checked)
}

func (c *Coordinator) advanceTest(k *check) {
	switch s := k.subject; {
	case s.gone || s.source.fault != nil:
		k.finish()
	case len(k.job.tasks) == 0 && s.takes(1):
		k.given = s.source.given
		c.assign(k.job, s)
	}
}

func (c *Coordinator) advanceVote(k *check) {
	k.votes = slices.DeleteFunc(k.votes, func(a answer) bool { return a.source.fault != nil })
	switch {
	case k.benchmark != nil && len(k.votes) == 0, k.benchmark == nil && k.sample == nil && k.recorded.source.wrong:
		k.finish()
		return
	case k.benchmark == nil && k.disputed() && slices.ContainsFunc(k.parties(), func(a answer) bool { return a.source.beingTested() }):
		return
	}
	if right, decided := k.decide(); decided {
		c.conclude(k, right)
		return
	}
	if c.attended(k.job) || c.offer(k.job, k.mayVote) {
		k.stalled = time.Time{}
		return
	}
	if k.stalled.IsZero() {
		k.stalled = time.Now()
	}
	c.withoutVoters(k)
}

func (k *check) mayVote(s *session) bool {
	return (s.admitted || k.benchmark != nil) && !slices.ContainsFunc(k.parties(), func(a answer) bool { return a.source == s.source })
}

// decide returns the right answer, if the votes show it.
func (k *check) decide() (right answer, decided bool) {
	for _, a := range k.votes {
		if a.source.embedded || (modelError(k.recorded.outcome) && !modelError(a.outcome)) {
			return a, true
		}
	}
	if len(k.votes) > 0 && (k.recorded.source.embedded || (k.benchmark != nil && k.benchmark.confirmed)) {
		return k.recorded, true
	}
	parties := k.parties()
	for i, a := range parties {
		for _, b := range parties[i+1:] {
			// A worker that contradicts itself is held to its first answer. One that repeats what the journal has from it
			// is one voice against another worker, and not two.
			if a.source == b.source || same(a.outcome, b.outcome) && (a.source.name != b.source.name || !k.disputed()) {
				return a, true
			}
		}
	}
	return answer{}, false
}

// withoutVoters deals with a check that every connected worker has answered, or is a party to.
func (c *Coordinator) withoutVoters(k *check) {
	author, unanswered := k.recorded.source, len(k.votes) == 0
	switch {
	case unanswered && k.sample != nil:
		// Nothing can be evaluated in any case until a worker comes.
	case unanswered && author.connected():
		c.test(author.session)
		k.finish()
	case time.Since(k.stalled) < voterWithin:
	case unanswered:
		c.log.Warn("no worker is left to check another's numbers", "worker", author.name)
		k.finish()
	case k.benchmark != nil:
		c.conclude(k, k.recorded)
	case !author.connected():
		c.conclude(k, k.votes[0])
	default:
		other := k.votes[0]
		c.discard(func(_ journal.Key, a answer) bool { return a.source == author || a.source == other.source })
		c.stop(fmt.Errorf("the workers %s and %s disagree, and there is no third to ask: %s", author.name, other.source.name,
			difference(k.job.request, other.outcome, k.recorded.outcome)))
		k.finish()
	}
}

// conclude closes a check, and drops the workers that were wrong.
func (c *Coordinator) conclude(k *check, right answer) {
	k.finish()
	r, upheld := k.job.request, same(right.outcome, k.recorded.outcome)
	for _, a := range k.votes {
		if !same(a.outcome, right.outcome) {
			c.reject(r, a, right)
		}
	}
	switch {
	case k.sample != nil:
		c.sampled(k, right)
	case upheld:
	case k.benchmark != nil:
		c.reject(r, k.recorded, right)
		c.setBenchmark(&benchmark{request: r, answer: right, confirmed: true})
	default:
		c.reject(r, k.recorded, right)
	}
}
