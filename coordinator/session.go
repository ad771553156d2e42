package coordinator

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/sovsmm/sovsmm/internal/cluster/wire"
	"github.com/sovsmm/sovsmm/model/evaluation"
	pb "github.com/sovsmm/sovsmm/proto/sovsmm/v1"
)

// A session is one connection of one worker. The coordinator's lock guards it.
type session struct {
	name, instance string
	slots          int
	embedded       bool
	log            hclog.Logger

	// tasks are those not yet answered, in the order sent.
	tasks    []*task
	problems map[string]bool
	outbox   []*pb.WorkResponse
	wake     chan struct{}

	joined, heard time.Time
	// silent is set while the lease has lapsed, draining while a suspect waits for the worker.
	silent, draining, gone bool
	// proven is set once the worker has given something other than a model error. Until then doubts
	// counts its errors that are under appeal, and dismissal is set if one was the worker's own fault.
	proven      bool
	doubts      int
	dismissal   error
	evaluations int
	busy        time.Duration
}

func (s *session) send(message *pb.WorkResponse) {
	s.outbox = append(s.outbox, message)
	signal(s.wake)
}

// available reports whether the worker may be given more, if it has room.
func (s *session) available() bool {
	isolated := len(s.tasks) == 1 && s.tasks[0].alone
	return !s.silent && !s.draining && !isolated && s.doubts == 0 && s.dismissal == nil
}

func (c *Coordinator) join(hello *pb.Hello, embedded bool) *session {
	now := time.Now()
	s := &session{
		name: printable(hello.GetName()), instance: hello.GetInstance(), slots: int(hello.GetSlots()), embedded: embedded,
		problems: map[string]bool{}, wake: make(chan struct{}, 1), joined: now, heard: now,
	}
	s.log = c.log.With("worker", s.name)
	if !embedded {
		s.log.Info("worker joined", "slots", s.slots)
	}
	if version := hello.GetVersion(); version != c.config.Build.Version {
		s.log.Warn("the worker is another version of sovsmm, though it passed the reference evaluation",
			"worker_version", printable(version), "version", c.config.Build.Version)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	// A worker that comes back did not die, so its jobs are cleared of blame.
	for _, j := range c.departed[s.instance] {
		j.deaths--
		c.forget(j)
	}
	delete(c.departed, s.instance)
	c.sessions = append(c.sessions, s)
	c.totals.Joined++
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
	}, wire.Text(s))
}

// leave gives a session's jobs to others. If the worker vanished, one of them may be the cause.
func (c *Coordinator) leave(s *session, vanished bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	s.gone = true
	c.sessions = slices.DeleteFunc(c.sessions, func(other *session) bool { return other == s })
	c.totals.SlotSeconds += time.Since(s.joined).Seconds() * float64(s.slots)
	for _, t := range slices.Backward(s.tasks) {
		j := t.job
		j.detach(t)
		if vanished && !s.silent && j.result == nil && c.cause == nil {
			c.blame(t)
		}
		c.enqueue(j, true)
		c.forget(j)
	}
	s.tasks = nil
	c.dispatch()
}

func (j *job) detach(t *task) {
	j.tasks = slices.DeleteFunc(j.tasks, func(other *task) bool { return other == t })
}

func describe(r evaluation.Request) string {
	var pairs []string
	for i, p := range r.Problem.Model.Describe().Parameters {
		if i < len(r.Parameters) {
			pairs = append(pairs, fmt.Sprintf("%s=%v", p.Name, r.Parameters[i]))
		}
	}
	return strings.Join(pairs, " ")
}

// expireLeases requeues the jobs of silent workers. Their tasks are kept, so a late reply still counts.
func (c *Coordinator) expireLeases() {
	for _, s := range c.sessions {
		if s.silent || s.embedded || time.Since(s.heard) < c.config.Lease {
			continue
		}
		s.silent = true
		s.log.Warn("worker is silent, so its evaluations go to others", "evaluations", len(s.tasks))
		for _, t := range slices.Backward(s.tasks) {
			c.enqueue(t.job, true)
		}
	}
}

// hear takes a heartbeat or a reply. An error ends the session.
func (c *Coordinator) hear(s *session, reply *pb.Reply) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if s.gone || s.dismissal != nil {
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
		if outcome, err = wire.Outcome(reply, j.request.Problem); err != nil {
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
	switch {
	case dropped:
		c.enqueue(j, true)
		c.forget(j)
	case j.result != nil:
		if !sameOutcome(outcome, j.result.outcome) {
			s.log.Warn("two workers gave different answers, so the result may not be reproducible",
				"other", j.result.worker, "parameters", describe(j.request))
		}
	case !s.proven && brokeModel(outcome):
		c.doubt(j, s, result{outcome, s.name, elapsed})
	default:
		s.proven = true
		s.evaluations++
		if outcome.Failure == nil {
			c.observe(j.request.Problem.ID(), elapsed)
		}
		c.settle(j, result{outcome, s.name, elapsed})
	}
	return nil
}

func sameOutcome(a, b evaluation.Outcome) bool {
	return (a.Failure == nil) == (b.Failure == nil) && slices.Equal(a.Moments, b.Moments)
}
