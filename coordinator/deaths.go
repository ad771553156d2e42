package coordinator

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/sovsmm/sovsmm/model/evaluation"
)

const (
	// After isolateAfter deaths a job is run with nothing else on its worker. One death proves nothing,
	// since a pre-empted machine takes sound jobs with it.
	isolateAfter = 2
	// A job has failed after a number of deaths between these, the last of them alone.
	fewestDeaths, mostDeaths = 3, 25
	// coincidence is the chance, for each job, that is accepted of failing it for deaths of other causes.
	coincidence = 1e-12
)

// countDeath counts a worker's death against a job that it held.
func (c *Coordinator) countDeath(t *task) {
	j, s := t.job, t.session
	j.deaths, j.lastDeath = j.deaths+1, time.Now()
	c.departed[s.source.instance] = append(c.departed[s.source.instance], j)
	switch {
	case t.alone && j.deaths >= c.deathsToFail():
		message := fmt.Sprintf("%d workers died while evaluating this point, the last with nothing else to do", j.deaths)
		s.log.Error("an evaluation keeps killing workers, and counts as failed", "parameters", describe(j.request), "seed", j.request.Seed)
		failure := &evaluation.Failure{Kind: evaluation.KilledWorkers, Message: message}
		// It is no answer of the worker's, so it has a source of its own, which is never checked.
		c.settle(j, answer{outcome: evaluation.Outcome{Failure: failure}, source: &source{name: s.source.name}})
	case j.deaths == isolateAfter:
		s.log.Warn("two workers died with the same evaluation, so it will run alone", "parameters", describe(j.request))
	}
}

// deathsToFail rises with the rate at which workers die holding only jobs that then run well, since
// failing a sound job would change the result.
func (c *Coordinator) deathsToFail() int {
	uncleared := func(j *job) bool {
		if j.result == nil {
			return j.needed()
		}
		return failedAs(j.result.outcome, evaluation.KilledWorkers)
	}
	unrelated := 0
	for _, held := range c.departed {
		if !slices.ContainsFunc(held, uncleared) {
			unrelated += len(held)
		}
	}
	risk := float64(unrelated) / float64(unrelated+c.totals.Evaluated+1)
	return int(min(max(math.Ceil(math.Log(coincidence)/math.Log(risk)), fewestDeaths), mostDeaths))
}

// isolate drains one worker for each job that must run alone, and starts the job when the worker is empty.
func (c *Coordinator) isolate() {
	for _, s := range c.sessions {
		s.draining = false
	}
	c.toIsolate = slices.DeleteFunc(c.toIsolate, func(j *job) bool {
		if j.unattended() {
			s := c.isolationWorker(j)
			if s == nil {
				return false
			}
			if len(s.tasks) > 0 {
				s.draining = true
				return false
			}
			c.assign(j, s).alone = true
		}
		j.queued = false
		return true
	})
}

// isolationWorker chooses the worker for such a job. An embedded worker would take the coordinator down with
// it, so it is used only when no other has been connected for a lease.
func (c *Coordinator) isolationWorker(j *job) *session {
	lastResort := time.Since(j.lastDeath) > c.config.Lease &&
		!slices.ContainsFunc(c.sessions, func(s *session) bool { return !s.source.embedded && !s.silent })
	var best *session
	for _, s := range c.sessions {
		if !s.available() || !s.admitted || (s.source.embedded && !lastResort) {
			continue
		}
		if best == nil || len(s.tasks) < len(best.tasks) {
			best = s
		}
	}
	return best
}
