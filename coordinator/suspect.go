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
	// since a pre-empted machine takes innocent jobs with it.
	isolateAfter = 2
	// A job has failed after a number of deaths between these, the last of them alone.
	fewestDeaths, mostDeaths = 3, 25
	// coincidence is the chance, for each job, that is accepted of condemning it for deaths of other causes.
	coincidence = 1e-12
)

// blame counts a worker's death against a job that it held.
func (c *Coordinator) blame(t *task) {
	j, s := t.job, t.session
	j.deaths, j.lastDeath = j.deaths+1, time.Now()
	c.departed[s.instance] = append(c.departed[s.instance], j)
	switch {
	case t.alone && j.deaths >= c.deathsToCondemn():
		message := fmt.Sprintf("%d workers died while evaluating this point, the last with nothing else to do", j.deaths)
		s.log.Error("an evaluation keeps killing workers, and counts as failed", "parameters", describe(j.request), "seed", j.request.Seed)
		c.settle(j, result{outcome: evaluation.Outcome{Failure: &evaluation.Failure{Kind: evaluation.KilledWorkers, Message: message}}, worker: s.name})
	case j.deaths == isolateAfter:
		s.log.Warn("two workers died with the same evaluation, so it will run alone", "parameters", describe(j.request))
	}
}

// deathsToCondemn rises with the rate at which workers die holding only jobs that then run well, since
// condemning an innocent job would change the result.
func (c *Coordinator) deathsToCondemn() int {
	uncleared := func(j *job) bool {
		if j.result == nil {
			return j.needed()
		}
		return j.result.outcome.Failure != nil && j.result.outcome.Failure.Kind == evaluation.KilledWorkers
	}
	bystanders := 0
	for _, held := range c.departed {
		if !slices.ContainsFunc(held, uncleared) {
			bystanders += len(held)
		}
	}
	risk := float64(bystanders) / float64(bystanders+c.totals.Evaluated+1)
	return int(min(max(math.Ceil(math.Log(coincidence)/math.Log(risk)), fewestDeaths), mostDeaths))
}

// isolateSuspects drains one worker for each suspect, and starts the suspect when the worker is empty.
func (c *Coordinator) isolateSuspects() {
	for _, s := range c.sessions {
		s.draining = false
	}
	c.suspects = slices.DeleteFunc(c.suspects, func(j *job) bool {
		if j.unattended() {
			s := c.quarantine(j)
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

// quarantine chooses the worker for a suspect. An embedded worker would take the coordinator down with
// it, so it is used only when no other has been connected for a lease.
func (c *Coordinator) quarantine(j *job) *session {
	lastResort := time.Since(j.lastDeath) > c.config.Lease &&
		!slices.ContainsFunc(c.sessions, func(s *session) bool { return !s.embedded && !s.silent })
	var best *session
	for _, s := range c.sessions {
		if !s.available() || (s.embedded && !lastResort) {
			continue
		}
		if best == nil || len(s.tasks) < len(best.tasks) {
			best = s
		}
	}
	return best
}
