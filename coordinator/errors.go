package coordinator

import (
	"slices"

	"github.com/sovsmm/sovsmm/model/evaluation"
)

// A model's error may be the machine's fault, such as a lost mount or licence. So it counts only once a
// second worker has had it too, if there is one. Both must then reproduce the benchmark, in case they
// broke together.

func failedAs(o evaluation.Outcome, kind evaluation.FailureKind) bool {
	return o.Failure != nil && o.Failure.Kind == kind
}

func modelError(o evaluation.Outcome) bool { return failedAs(o, evaluation.ModelError) }

// answerJob takes a worker's answer to a job that has no result.
func (c *Coordinator) answerJob(j *job, s *session, a answer) {
	first := j.unconfirmed
	switch {
	case !modelError(a.outcome):
		c.settle(j, a)
		if first != nil {
			c.reject(j.request, *first, a)
		}
		return
	case first == nil:
		j.unconfirmed = &a
		c.toConfirm = append(c.toConfirm, j)
	case first.source != a.source:
		c.settle(j, a)
	}
	c.test(s)
}

// confirmErrors gives each unconfirmed error to another worker.
func (c *Coordinator) confirmErrors() {
	c.toConfirm = slices.DeleteFunc(c.toConfirm, func(j *job) bool {
		first := j.unconfirmed
		switch {
		case first == nil:
			return true
		case first.source.fault != nil:
			j.unconfirmed = nil
			c.enqueue(j, true)
			c.forget(j)
			return true
		case c.attended(j):
			return false
		}
		if c.offer(j, func(s *session) bool { return s.admitted && s.source != first.source }) || first.source.beingTested() {
			return false
		}
		c.settle(j, *first) // there is nobody to ask
		return true
	})
}
