package coordinator

import (
	"fmt"
	"slices"

	"github.com/sovsmm/sovsmm/coordinator/internal/journal"
	"github.com/sovsmm/sovsmm/model/evaluation"
)

// A source is a worker's process, across its connections, or a worker that the journal names.
type source struct {
	name, instance string
	// embedded marks this process's workers, whose numbers are right by definition.
	embedded bool
	// session is nil while the worker is not connected.
	session *session

	// given counts the answers that the run relies on. The first checked of them were followed by a check.
	given, checked int
	// kept counts the answers that became outcomes. The latest is lastFailure if that is set, or else lastSuccess.
	kept                     int
	lastSuccess, lastFailure journal.Key

	// fault is why the worker was dropped, and wrong is set if that was for its numbers.
	fault error
	wrong bool
}

func (s *source) gave(key journal.Key, o evaluation.Outcome) {
	s.given++
	s.kept++
	if o.Failure != nil {
		s.lastFailure = key
	} else {
		s.lastSuccess, s.lastFailure = key, ""
	}
}

// connected reports whether the worker can be expected to answer.
func (s *source) connected() bool { return s.session != nil && s.session.answering() }

func (s *source) beingTested() bool { return s.connected() && len(s.session.tests) > 0 }

// sourceOf returns the source of a worker that has connected, which may have been here before.
func (c *Coordinator) sourceOf(name, instance string, embedded bool) *source {
	at := slices.IndexFunc(c.sources, func(s *source) bool { return s.instance == instance && s.name == name })
	if at >= 0 && instance != "" {
		return c.sources[at]
	}
	s := &source{name: name, instance: instance, embedded: embedded}
	c.sources = append(c.sources, s)
	return s
}

// reject drops the worker that gave a bad answer. If the answer was an error, the worker's other errors
// are discarded. If it was wrong, nothing shows since when, so all of the worker's answers are.
func (c *Coordinator) reject(r evaluation.Request, bad, good answer) {
	s, crashed := bad.source, modelError(bad.outcome)
	if s.wrong || (crashed && s.fault != nil) {
		return
	}
	s.fault, s.wrong = faultOf(r, bad, good), !crashed
	discarded := c.discard(func(_ journal.Key, a answer) bool { return a.source == s && (s.wrong || modelError(a.outcome)) })
	c.log.Warn("worker dropped", "worker", s.name, "reason", s.fault, "evaluations_discarded", discarded)
	if s.wrong {
		for _, other := range c.sources {
			other.checked = 0 // this worker may have vouched for it
		}
	}
	if s.embedded && len(c.joinFiles) == 0 {
		c.stop(s.fault)
	}
	for _, session := range c.sessions {
		if session.source == s {
			c.requeue(session)
			signal(session.wake)
		}
	}
}

func faultOf(r evaluation.Request, bad, good answer) error {
	switch {
	case modelError(bad.outcome) && bad.source == good.source:
		return fmt.Errorf("the model now fails at %s, where it worked earlier in the run: %w", describe(r), bad.outcome.Failure)
	case modelError(bad.outcome):
		return fmt.Errorf("the model fails on this worker and not on others: %w", bad.outcome.Failure)
	}
	return fmt.Errorf("this worker's numbers differ from the run's: %s. Every worker needs the same sovsmm and the same model, "+
		"and the model must give the same bits each time", difference(r, bad.outcome, good.outcome))
}
