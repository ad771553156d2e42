// Package coordinator hands evaluations to workers, and keeps their outcomes.
//
// A [Coordinator] is an [evaluation.Pool]. Its workers run in the same process ([Config].Workers), or
// anywhere that can reach it ([Coordinator.Listen]); both kinds use one gRPC service. Evaluations are
// pure, so the outcomes are the same on any workers and in any order. With a journal ([Open]), a
// computation that was cut short is resumed by running it again: what it has evaluated is not repeated.
//
// Workers may die, fall silent, break or give wrong numbers. The first two cost only time. For the
// others, run the computation through [Coordinator.Do].
package coordinator

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"google.golang.org/grpc"

	"github.com/sovsmm/sovsmm/coordinator/internal/journal"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
)

// DefaultLease is the default for Config.Lease.
const DefaultLease = 30 * time.Second

// Config sets up a Coordinator. The zero value is usable.
type Config struct {
	// Workers is how many evaluations run at a time in this process. With none, evaluations wait for
	// workers to join.
	Workers int
	// Host is what a model may use in this process.
	Host model.Host
	// Lease is how long a worker may be silent before its evaluations go to others.
	Lease time.Duration
	// Version is the program's. A worker of another version is admitted with a warning.
	Version string
	Logger  hclog.Logger
}

// A Coordinator hands the evaluations of any number of plans to its workers. It is safe for concurrent
// use. End it with Close or Interrupt.
type Coordinator struct {
	config Config
	log    hclog.Logger
	// stopped is closed once cause is set.
	stopped chan struct{}
	// checked is signalled when a check may have ended.
	checked chan struct{}
	running sync.WaitGroup
	closing sync.Once

	mu      sync.Mutex
	cause   error
	servers []*grpc.Server
	// joinFiles has one path for each listener.
	joinFiles []string

	// store, if set, receives each outcome before any plan does.
	store    store
	outcomes map[journal.Key]*entry
	problems map[string]*evaluation.Problem
	restored restored
	// valid ends, and is replaced, when an outcome that a plan was told is discarded.
	valid      context.Context
	invalidate context.CancelFunc

	// jobs holds every job that is not yet in outcomes.
	jobs map[journal.Key]*job
	// queue holds the needed jobs that no worker has, oldest first. Entries may be stale.
	queue []*job
	// toIsolate are needed jobs that wait to have a worker to themselves.
	toIsolate []*job
	// toConfirm are jobs whose model error waits for a second worker.
	toConfirm []*job
	checks    []*check
	// benchmarks has one evaluation of each family in use, which every worker must reproduce.
	benchmarks []*benchmark

	runs     []*run
	sessions []*session
	sources  []*source
	// departed remembers, by instance, the jobs that each lost worker is thought to have died of.
	departed map[string][]*job
	// typical is a moving average of the time that each problem takes.
	typical  map[string]time.Duration
	lastTask uint64
	totals   Totals
}

var _ evaluation.Pool = (*Coordinator)(nil)

// A store keeps outcomes. It is called under the coordinator's lock.
type store interface {
	Append(r evaluation.Request, o evaluation.Outcome, worker string, elapsed time.Duration) error
	Discard(map[journal.Key]bool) error
	Close() error
}

var (
	errEnded       = errors.New("the run has ended")
	errInterrupted = errors.New("the coordinator is stopping, and the run may be resumed")
)

// New returns a Coordinator that keeps its outcomes in memory, and opens no file or port.
func New(config Config) *Coordinator {
	c := newCoordinator(config)
	c.start()
	return c
}

func newCoordinator(config Config) *Coordinator {
	config.Lease = cmp.Or(config.Lease, DefaultLease)
	c := &Coordinator{
		config: config, log: config.Logger, stopped: make(chan struct{}), checked: make(chan struct{}, 1),
		outcomes: map[journal.Key]*entry{}, problems: map[string]*evaluation.Problem{},
		jobs: map[journal.Key]*job{}, departed: map[string][]*job{}, typical: map[string]time.Duration{},
		totals: Totals{Failures: map[evaluation.FailureKind]int{}},
	}
	if c.log == nil {
		c.log = hclog.NewNullLogger()
	}
	c.valid, c.invalidate = context.WithCancel(context.Background())
	return c
}

func (c *Coordinator) start() {
	c.running.Go(c.tick)
	if c.config.Workers > 0 {
		c.startEmbedded()
	}
}

// Close tells the workers that the run has ended, so that they exit, and closes the journal.
func (c *Coordinator) Close() error { return c.shutDown(errEnded) }

// Interrupt is Close for a run that will be resumed: the workers wait for its next coordinator.
func (c *Coordinator) Interrupt() error { return c.shutDown(errInterrupted) }

func (c *Coordinator) shutDown(cause error) (err error) {
	c.closing.Do(func() {
		c.mu.Lock()
		servers, joinFiles := c.servers, c.joinFiles
		c.stop(cause)
		c.mu.Unlock()
		if errors.Is(cause, errEnded) {
			c.announceEnd(joinFiles)
		}
		for _, server := range servers {
			stopServer(server)
		}
		c.running.Wait()
		if c.store != nil {
			err = c.store.Close()
		}
	})
	return err
}

// stop ends every plan and session. Only the first cause counts.
func (c *Coordinator) stop(cause error) {
	if c.cause == nil {
		c.cause = cause
		close(c.stopped)
	}
}

// fail is stop for a caller that does not hold the lock.
func (c *Coordinator) fail(cause error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.stop(cause)
}

// tick notices what no message announces: silent workers, stragglers and checks that have waited enough.
func (c *Coordinator) tick() {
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
