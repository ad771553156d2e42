package coordinator

import (
	"slices"
	"time"

	pb "github.com/sovsmm/sovsmm/proto/sovsmm/v1"
)

const (
	// An evaluation quicker than prefetchBelow is sent before a slot is free, to hide the round trip.
	prefetchBelow = 50 * time.Millisecond
	// A task is a straggler after stragglerFactor typical times, and no sooner than stragglerFloor.
	stragglerFactor = 4
	stragglerFloor  = 100 * time.Millisecond
	maxAttempts     = 3
)

// A task is one attempt at a job by one worker.
type task struct {
	id      uint64
	job     *job
	session *session
	// started is zero while the task waits behind others on its worker.
	started   time.Time
	cancelled bool
	// alone marks a task that has its worker to itself.
	alone bool
}

func (t *task) live() bool { return !t.cancelled && t.session.answering() }

// enqueue makes sure that a needed job will be attempted.
func (c *Coordinator) enqueue(j *job, urgent bool) {
	if j.queued || !j.unattended() {
		return
	}
	j.queued = true
	switch {
	case j.deaths >= isolateAfter:
		c.toIsolate = append(c.toIsolate, j)
	case urgent:
		c.queue = slices.Insert(c.queue, 0, j)
	default:
		c.queue = append(c.queue, j)
	}
}

func (j *job) unattended() bool {
	return j.needed() && j.result == nil && j.unconfirmed == nil && j.attempts() == 0
}

// dispatch hands out the work that is needed. What slots are left go to second attempts at stragglers:
// see offerSpare.
func (c *Coordinator) dispatch() {
	c.advanceChecks()
	c.confirmErrors()
	c.isolate()
	for len(c.queue) > 0 {
		j := c.queue[0]
		if j.unattended() {
			s := c.freest(0, nil)
			if typical := c.typical[j.request.Problem.ID()]; s == nil && typical > 0 && typical < prefetchBelow {
				s = c.freest(1, nil)
			}
			if s == nil {
				return
			}
			c.assign(j, s)
		}
		j.queued = false
		c.queue[0], c.queue = nil, c.queue[1:]
	}
}

// freest returns the worker with the most room, if any has some, given that depth tasks may wait behind
// each slot. It passes over workers that hold the job to avoid.
func (c *Coordinator) freest(depth int, avoid *job) *session {
	var best *session
	most := 0
	for _, s := range c.sessions {
		room := s.room(depth)
		// An embedded worker has no round trip to hide.
		if room <= most || !s.available() || !s.admitted || (depth > 0 && s.source.embedded) {
			continue
		}
		if avoid == nil || !avoid.heldBy(s) {
			best, most = s, room
		}
	}
	return best
}

// attended reports whether a worker has the job, and is not straggling.
func (c *Coordinator) attended(j *job) bool { return j.attempts() > 0 && !c.straggling(j, time.Now()) }

// offer gives a job to the suitable worker with the most room, if any has some. It reports whether the
// job has a worker, or one that it can wait for.
func (c *Coordinator) offer(j *job, suitable func(*session) bool) bool {
	var best *session
	hopeful := j.attempts() > 0
	for _, s := range c.sessions {
		if !s.answering() || !suitable(s) || j.heldBy(s) {
			continue
		}
		hopeful = true
		if s.takes(1) && (best == nil || s.room(0) > best.room(0)) {
			best = s
		}
	}
	if best != nil {
		c.assign(j, best)
	}
	return hopeful
}

func (j *job) heldBy(s *session) bool {
	return slices.ContainsFunc(j.tasks, func(t *task) bool { return t.session == s })
}

// offerSpare gives free slots to needed jobs that are waiting behind others, or straggling. It leaves them
// alone while a plan has outcomes to be told, because that plan is about to ask for more.
func (c *Coordinator) offerSpare() {
	if len(c.sessions) < 2 || c.freest(0, nil) == nil || slices.ContainsFunc(c.runs, func(r *run) bool { return len(r.ready) > 0 }) {
		return
	}
	now := time.Now()
	for _, s := range c.sessions {
		for _, t := range s.tasks {
			j, waiting := t.job, t.started.IsZero()
			if !t.live() || !j.needed() || j.deaths >= isolateAfter || j.unconfirmed != nil || (!waiting && !c.straggling(j, now)) {
				continue
			}
			other := c.freest(0, j)
			if other == nil {
				continue
			}
			if waiting {
				t.cancel()
			} else {
				c.totals.Duplicated++
			}
			c.assign(j, other)
		}
	}
}

func (c *Coordinator) straggling(j *job, now time.Time) bool {
	typical, attempts := c.typical[j.request.Problem.ID()], j.attempts()
	if typical == 0 || attempts >= maxAttempts {
		return false
	}
	limit := time.Duration(attempts*attempts) * max(stragglerFactor*typical, stragglerFloor)
	return !slices.ContainsFunc(j.tasks, func(t *task) bool {
		return t.live() && (t.started.IsZero() || now.Sub(t.started) < limit)
	})
}

func (c *Coordinator) observe(problem string, elapsed time.Duration) {
	if typical := c.typical[problem]; typical > 0 {
		elapsed = typical + (elapsed-typical)/32
	}
	c.typical[problem] = max(elapsed, 1)
}

func (c *Coordinator) assign(j *job, s *session) *task {
	c.lastTask++
	t := &task{id: c.lastTask, job: j, session: s}
	if len(s.tasks) < s.slots {
		t.started = time.Now()
	}
	j.tasks, s.tasks = append(j.tasks, t), append(s.tasks, t)
	problem := j.request.Problem
	if !s.problems[problem.ID()] {
		s.problems[problem.ID()] = true
		s.send(&pb.WorkResponse{Message: &pb.WorkResponse_Problem{Problem: &pb.Problem{Id: problem.ID(), Definition: problem.Encoded()}}})
	}
	s.send(&pb.WorkResponse{Message: &pb.WorkResponse_Task{Task: &pb.Task{
		Id: t.id, Problem: problem.ID(), Parameters: j.request.Parameters, Seed: j.request.Seed,
	}}})
	return t
}

// cancel asks the worker to drop the task, whose slot stays taken until the worker replies.
func (t *task) cancel() {
	if !t.cancelled {
		t.cancelled = true
		t.session.send(&pb.WorkResponse{Message: &pb.WorkResponse_Cancel{Cancel: &pb.Cancel{Task: t.id}}})
	}
}

func (j *job) cancelTasks() {
	for _, t := range j.tasks {
		t.cancel()
	}
}
