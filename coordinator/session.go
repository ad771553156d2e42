package coordinator

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/sovsmm/sovsmm/internal/cluster"
	"github.com/sovsmm/sovsmm/model/evaluation"
	pb "github.com/sovsmm/sovsmm/proto/sovsmm/v1"
)

// A session is one connection of one worker. The coordinator's lock guards it.
type session struct {
	source *source
	slots  int
	log    hclog.Logger

	// tasks are those not yet answered, in the order sent.
	tasks    []*task
	problems map[string]bool
	outbox   []*pb.WorkResponse
	wake     chan struct{}

	joined, heard time.Time
	// silent is set while the lease has lapsed, and draining while a job waits to be alone on the worker.
	silent, draining, gone bool
	// admitted is set once the worker has reproduced a benchmark, or if there was none when it joined.
	admitted bool
	// tests are the benchmarks that it has yet to answer.
	tests       []*check
	evaluations int
	busy        time.Duration
}

func (s *session) send(message *pb.WorkResponse) {
	s.outbox = append(s.outbox, message)
	signal(s.wake)
}

// answering reports whether the worker's replies can be expected, and will count.
func (s *session) answering() bool { return !s.silent && !s.gone && s.source.fault == nil }

// available reports whether the worker may be given more, if it has room.
func (s *session) available() bool {
	isolated := len(s.tasks) == 1 && s.tasks[0].alone
	return s.answering() && !s.draining && !isolated
}

// room is how many more tasks the worker can hold, given that depth of them may wait behind each slot.
func (s *session) room(depth int) int { return s.slots*(1+depth) - len(s.tasks) }

func (s *session) takes(depth int) bool { return s.available() && s.room(depth) > 0 }

func (c *Coordinator) join(hello *pb.Hello, embedded bool) *session {
	now, name := time.Now(), printable(hello.GetName())
	s := &session{
		slots: int(hello.GetSlots()), log: c.log.With("worker", name),
		problems: map[string]bool{}, wake: make(chan struct{}, 1), joined: now, heard: now,
	}
	if !embedded {
		s.log.Info("worker joined", "slots", s.slots)
	}
	if version := hello.GetVersion(); version != c.config.Version {
		s.log.Warn("the worker is another version of sovsmm, and may stay only as long as its numbers are the run's",
			"worker_version", printable(version), "version", c.config.Version)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	s.source = c.sourceOf(name, hello.GetInstance(), embedded)
	s.source.session, s.admitted = s, len(c.benchmarks) == 0
	if s.source.fault != nil {
		signal(s.wake)
	}
	// A worker that comes back did not die, so its jobs did not kill it.
	for _, j := range c.departed[s.source.instance] {
		j.deaths--
		c.forget(j)
	}
	delete(c.departed, s.source.instance)
	c.sessions = append(c.sessions, s)
	c.totals.Joined++
	c.test(s)
	c.dispatch()
	c.offerSpare()
	return s
}

// printable keeps a worker's own words from disturbing a terminal.
func printable(s string) string {
	return strings.Map(func(r rune) rune {
		if strconv.IsPrint(r) {
			return r
		}
		return ' '
	}, cluster.Text(s))
}

// leave gives a session's jobs to others. If the worker vanished, one of them may be the cause.
func (c *Coordinator) leave(s *session, vanished bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	s.gone = true
	if s.source.session == s {
		s.source.session = nil
	}
	c.sessions = slices.DeleteFunc(c.sessions, func(other *session) bool { return other == s })
	c.totals.SlotSeconds += time.Since(s.joined).Seconds() * float64(s.slots)
	for _, t := range slices.Backward(s.tasks) {
		j := t.job
		j.detach(t)
		if vanished && !s.silent && j.result == nil && j.check == nil && c.cause == nil {
			c.countDeath(t)
		}
		c.enqueue(j, true)
		c.forget(j)
	}
	s.tasks = nil
	c.dispatch()
}

// requeue gives others the jobs of a worker that has stopped answering.
func (c *Coordinator) requeue(s *session) {
	for _, t := range slices.Backward(s.tasks) {
		c.enqueue(t.job, true)
	}
}

// expireLeases requeues the jobs of silent workers. Their tasks are kept, so a late reply still counts.
func (c *Coordinator) expireLeases() {
	for _, s := range c.sessions {
		if s.silent || s.source.embedded || time.Since(s.heard) < c.config.Lease {
			continue
		}
		s.silent = true
		s.log.Warn("worker is silent, so its evaluations go to others", "evaluations", len(s.tasks))
		c.requeue(s)
	}
}

// handle takes a heartbeat or a reply. An error ends the session.
func (c *Coordinator) handle(s *session, reply *pb.Reply) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if s.gone || s.source.fault != nil {
		return nil
	}
	s.heard = time.Now()
	if s.silent {
		s.silent = false
		s.log.Info("worker is back")
	} else if reply == nil {
		return nil
	}
	if reply != nil {
		if err := c.accept(s, reply); err != nil {
			return err
		}
	}
	c.dispatch()
	c.offerSpare()
	return nil
}

func (c *Coordinator) accept(s *session, reply *pb.Reply) error {
	at := slices.IndexFunc(s.tasks, func(t *task) bool { return t.id == reply.GetTask() })
	if at < 0 {
		return fmt.Errorf("it answers task %d, which the worker does not hold", reply.GetTask())
	}
	t := s.tasks[at]
	j, elapsed := t.job, min(max(reply.GetElapsed().AsDuration(), 0), s.heard.Sub(s.joined))
	dropped := t.cancelled && reply.GetCancelled() != nil
	var outcome evaluation.Outcome
	if !dropped {
		var err error
		if outcome, err = cluster.Outcome(reply, j.request.Problem); err != nil {
			return err
		}
	}

	s.tasks = slices.Delete(s.tasks, at, at+1)
	if len(s.tasks) >= s.slots && s.tasks[s.slots-1].started.IsZero() {
		s.tasks[s.slots-1].started = s.heard
	}
	s.busy += elapsed
	c.totals.BusySeconds += elapsed.Seconds()
	j.detach(t)
	if dropped {
		c.enqueue(j, true)
		c.forget(j)
		return nil
	}
	if outcome.Failure == nil {
		c.observe(j.request.Problem.ID(), elapsed)
	}
	switch a := (answer{outcome, s.source, elapsed}); {
	case j.check != nil:
		c.totals.Checks++
		c.vote(j.check, s, a)
	case j.result == nil:
		s.evaluations++
		c.answerJob(j, s, a)
	case !same(outcome, j.result.outcome) && !failedAs(j.result.outcome, evaluation.KilledWorkers) && j.result.source != s.source:
		c.vote(c.newCheck(j.request, *j.result), s, a)
	}
	return nil
}
