package coordinator

import (
	"fmt"
	"slices"

	"github.com/sovsmm/sovsmm/model/evaluation"
)

// An appeal is a model error from a worker that has yet to give anything else. The fault may be the
// machine's, such as a missing library, and such a worker would quickly fail every job in the queue.
// So it gets no more work until a proven worker has tried the same job.
type appeal struct {
	from   *session
	result result
}

func brokeModel(o evaluation.Outcome) bool {
	return o.Failure != nil && o.Failure.Kind == evaluation.ModelError
}

func (c *Coordinator) doubt(j *job, s *session, r result) {
	if j.appeal == nil {
		j.appeal = &appeal{s, r}
		s.doubts++
		c.appeals = append(c.appeals, j)
	}
}

func (c *Coordinator) hearAppeals() {
	c.appeals = slices.DeleteFunc(c.appeals, func(j *job) bool {
		if j.appeal == nil || j.attempts() > 0 {
			return j.appeal == nil
		}
		anyProven := false
		for _, s := range c.sessions {
			if !s.proven || s.silent {
				continue
			}
			anyProven = true
			if s.available() && len(s.tasks) < s.slots {
				c.assign(j, s)
				return false
			}
		}
		if anyProven || slices.ContainsFunc(c.sessions, (*session).onTrial) {
			return false
		}
		c.settle(j, j.appeal.result) // no worker does better, so the fault is the model's
		return true
	})
}

// onTrial reports whether the worker is busy with what may prove it.
func (s *session) onTrial() bool { return !s.silent && s.doubts == 0 && len(s.tasks) > 0 }

// closeAppeal compares a job's result with the error that was in doubt.
func (j *job) closeAppeal() {
	a := j.appeal
	if a == nil {
		return
	}
	j.appeal = nil
	a.from.doubts--
	if a.from.embedded || brokeModel(j.result.outcome) || a.from.proven {
		return
	}
	a.from.dismissal = fmt.Errorf("the model fails on this worker and not on others: %s", a.result.outcome.Failure.Message)
	a.from.log.Warn("worker dropped", "reason", a.from.dismissal)
	signal(a.from.wake)
}
