// Package coordinator is an evaluation.Pool whose evaluations are done by workers over gRPC.
//
// A job is one distinct request, however many plans ask for it. A task is one attempt at a job by one
// worker. The first sound reply to any of a job's tasks settles the job, so tasks can be repeated freely
// when a worker is lost, silent or slow. Free slots go first to jobs that a plan needs, then to second
// attempts at stragglers, and last to guesses of what a plan will need.
package coordinator

import (
	"cmp"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/sovsmm/sovsmm/internal/cluster/journal"
	"github.com/sovsmm/sovsmm/internal/cluster/wire"
	"github.com/sovsmm/sovsmm/model/evaluation"
)

// DefaultLease is the default for Config.Lease.
const DefaultLease = 30 * time.Second

// Config sets up a Coordinator. The zero value is usable.
type Config struct {
	Logger hclog.Logger
	// Build is what each worker's is compared with.
	Build wire.Build
	// Lease is how long a worker may be silent before its evaluations go to others.
	Lease time.Duration
	// Journal, if set, receives each outcome before any plan does.
	Journal Journal
	// Known holds outcomes from an earlier attempt at the run. The Coordinator takes it over.
	Known map[journal.Key]evaluation.Outcome
}

// A Journal keeps outcomes. It is called from one goroutine at a time.
type Journal interface {
	Append(r evaluation.Request, o evaluation.Outcome, worker string, elapsed time.Duration) error
}

// A Coordinator hands the evaluations of any number of plans to its workers.
type Coordinator struct {
	config Config
	log    hclog.Logger
	// stopped is closed once cause is set.
	stopped chan struct{}
	ticking sync.WaitGroup

	mu       sync.Mutex
	cause    error
	outcomes map[journal.Key]evaluation.Outcome
	// jobs holds every job that is not yet in outcomes.
	jobs map[journal.Key]*job
	// queue holds the needed jobs that no worker has, oldest first. Entries may be stale.
	queue []*job
	// suspects are needed jobs that wait to have a worker to themselves.
	suspects []*job
	// appeals are jobs whose model error waits to be confirmed by a worker that is known to work.
	appeals []*job
	// unclaimed holds finished guesses, oldest first.
	unclaimed []*job
	runs      []*run
	sessions  []*session
	// departed remembers, by instance, the jobs that each lost worker is thought to have died of.
	departed map[string][]*job
	// typical is a moving average of the time that each problem takes.
	typical  map[string]time.Duration
	lastTask uint64
	totals   Totals
}

var _ evaluation.Pool = (*Coordinator)(nil)

var (
	errEnded       = errors.New("the run has ended")
	errInterrupted = errors.New("the coordinator is stopping, and the run may be resumed")
)

// New returns a Coordinator with no workers. End it with Finish or Interrupt.
func New(config Config) *Coordinator {
	config.Lease = cmp.Or(config.Lease, DefaultLease)
	c := &Coordinator{
		config: config, log: config.Logger, stopped: make(chan struct{}), outcomes: config.Known,
		jobs: map[journal.Key]*job{}, departed: map[string][]*job{}, typical: map[string]time.Duration{},
		totals: Totals{Failures: map[evaluation.FailureKind]int{}},
	}
	if c.log == nil {
		c.log = hclog.NewNullLogger()
	}
	if c.outcomes == nil {
		c.outcomes = map[journal.Key]evaluation.Outcome{}
	}
	c.totals.Restored = len(c.outcomes)
	for _, outcome := range c.outcomes {
		c.totals.countFailure(outcome)
	}
	c.ticking.Go(c.keepTime)
	return c
}

// Finish tells the workers that the run has ended, so that they exit.
func (c *Coordinator) Finish() { c.shutDown(errEnded) }

// Interrupt drops the workers, which then try to reconnect.
func (c *Coordinator) Interrupt() { c.shutDown(errInterrupted) }

// Err returns why the coordinator has stopped, or nil if it has not.
func (c *Coordinator) Err() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.cause
}

func (c *Coordinator) shutDown(cause error) {
	c.mu.Lock()
	c.stop(cause)
	c.mu.Unlock()
	c.ticking.Wait()
}

// stop ends every plan and session. Only the first cause counts.
func (c *Coordinator) stop(cause error) {
	if c.cause == nil {
		c.cause = cause
		close(c.stopped)
	}
}

// keepTime notices what no message announces: silent workers and stragglers.
func (c *Coordinator) keepTime() {
	ticker := time.NewTicker(min(c.config.Lease/4, 200*time.Millisecond))
	defer ticker.Stop()
	for {
		select {
		case <-c.stopped:
			return
		case <-ticker.C:
			c.mu.Lock()
			c.expireLeases()
			c.dispatch()
			c.offerSpare()
			c.mu.Unlock()
		}
	}
}

// A job is one distinct request.
type job struct {
	key     journal.Key
	request evaluation.Request
	// waiters are the plans that need the job. A job with none is a guess.
	waiters []waiter
	// tasks are the attempts that have not been answered.
	tasks  []*task
	queued bool
	// deaths counts the workers that died while they held the job.
	deaths    int
	lastDeath time.Time
	// appeal is set while a model error is in doubt.
	appeal *appeal
	// result is set when the job is settled.
	result *result
}

type waiter struct {
	run    *run
	ticket evaluation.Ticket
	// early marks one of the first requests of a plan.
	early bool
}

type result struct {
	outcome evaluation.Outcome
	worker  string
	elapsed time.Duration
}

func (j *job) needed() bool { return len(j.waiters) > 0 }

// attempts counts the tasks that can be expected to settle the job.
func (j *job) attempts() (n int) {
	for _, t := range j.tasks {
		if t.live() {
			n++
		}
	}
	return n
}

func (c *Coordinator) jobFor(key journal.Key, request evaluation.Request) *job {
	j := c.jobs[key]
	if j == nil {
		// A plan may reuse its slice once the request has been returned.
		request.Parameters = append([]float64(nil), request.Parameters...)
		j = &job{key: key, request: request}
		c.jobs[key] = j
	}
	return j
}

// forget drops a job that has nothing left to remember.
func (c *Coordinator) forget(j *job) {
	if !j.needed() && len(j.tasks) == 0 && j.result == nil && j.deaths == 0 && j.appeal == nil && c.jobs[j.key] == j {
		delete(c.jobs, j.key)
	}
}

// maxUnclaimed bounds the memory spent on guesses that no plan has asked for.
const maxUnclaimed = 1 << 15

// settle gives a job its result. A guess stays out of the journal until a plan asks for it.
func (c *Coordinator) settle(j *job, r result) {
	j.result = &r
	j.closeAppeal()
	j.cancelTasks()
	if j.needed() {
		c.commit(j)
		return
	}
	c.unclaimed = append(c.unclaimed, j)
	if len(c.unclaimed) > maxUnclaimed {
		delete(c.jobs, c.unclaimed[0].key)
		c.unclaimed[0], c.unclaimed = nil, c.unclaimed[1:]
	}
}

// commit journals a settled job and delivers it.
func (c *Coordinator) commit(j *job) {
	if c.cause != nil {
		return
	}
	r := j.result
	if c.config.Journal != nil {
		if err := c.config.Journal.Append(j.request, r.outcome, r.worker, r.elapsed); err != nil {
			c.stop(fmt.Errorf("writing the journal: %w", err))
			return
		}
	}
	c.outcomes[j.key] = r.outcome
	delete(c.jobs, j.key)
	c.totals.Evaluated++
	c.totals.UsefulSeconds += r.elapsed.Seconds()
	c.totals.countFailure(r.outcome)
	for _, w := range j.waiters {
		w.deliver(r.outcome)
	}
	j.waiters = nil
}
