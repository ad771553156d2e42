//go:build unix

package clustertest

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/sovsmm/sovsmm/internal/cluster/rundir"
	"github.com/sovsmm/sovsmm/internal/testsupport/sleepmodel"
)

var seeds = flag.Int("seeds", 3, "the number of seeds of TestFaults")

// TestFaults does a job on three worker processes, which are killed, paused and cut off, break and give
// wrong numbers, while the coordinator is killed too. The seed sets the model, the faults and the length
// of journal at which each comes; the rest of the timing is the machine's.
func TestFaults(t *testing.T) {
	t.Parallel()
	program, sleeper := cleanRun(t, external(t)), cleanRun(t, sleeping(t, "behaviour.milliseconds=2", "behaviour.spread=1"))
	cleans := []run{sleeper, program, cleanRun(t, smallArgentina()), sleeper, program}
	for seed := 1; seed <= *seeds; seed++ {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			clean := cleans[seed%len(cleans)]
			s := &storm{run: newRun(t, clean.job), draws: rand.New(rand.NewPCG(uint64(seed), 0))}
			s.blow(clean.journalSize())
			s.expectResult(clean)
			log := string(s.read(rundir.LogFile))
			t.Logf("%s; the log has %d lost workers, %d silent, %d dropped, %d fresh starts and %d resumes", strings.Join(s.story, ", "),
				strings.Count(log, "worker lost"), strings.Count(log, "is silent"), strings.Count(log, "worker dropped"),
				strings.Count(log, "starting over"), strings.Count(log, "resuming"))
		})
	}
}

const stormLease = 80 * time.Millisecond

type storm struct {
	run
	draws       *rand.Rand
	relay       *relay
	coordinator *process
	workers     [3]*process
	machines    [3]machine
	// ceiling is the size of journal at which replies are held back, so that a quick job cannot outrun its faults.
	ceiling atomic.Int64
	// healing waits for the ends of pauses and partitions.
	healing sync.WaitGroup
	story   []string
}

func (s *storm) blow(length int64) {
	faults := []func() string{s.killWorker, s.pauseWorker, s.cutOff, s.killCoordinator, s.stopWorker, s.stopCoordinator}
	for range 4 {
		faults = append(faults, faults[s.draws.IntN(4)])
	}
	faults = append(faults, s.partition)
	// A built-in model cannot be made to go wrong.
	if s.job[1] != "argentina" {
		faults = append(faults, s.spoil(sleepmodel.Broken), s.spoil(sleepmodel.Wrong), s.addWrongWorker)
	}
	if slices.Contains(s.job, allowProgram) {
		faults = append(faults, s.killProgram)
	}
	s.draws.Shuffle(len(faults), func(i, j int) { faults[i], faults[j] = faults[j], faults[i] })

	s.relay = newRelay(s.tb, func() bool { return s.journalSize() > s.ceiling.Load() })
	for i := range s.workers {
		s.startWorker(i)
	}
	s.startCoordinator()
	stretch := length / int64(len(faults)+2)
	for i, fault := range faults {
		due := int64(i)*stretch + s.draws.Int64N(stretch)
		s.ceiling.Store(due + stretch/2)
		await(s.tb, "the journal to grow", func() bool {
			return s.journalSize() >= due && len(s.relay.open()) >= len(s.workers) || s.coordinator.exited()
		})
		if s.coordinator.exited() {
			s.tb.Fatalf("the coordinator exited after %v", s.story)
		}
		s.story = append(s.story, fault())
	}
	s.ceiling.Store(math.MaxInt64)
	// The last blow falls as the last evaluations come in, or the result is being written.
	due := length - s.draws.Int64N(stretch)
	await(s.tb, "the end to near", func() bool { return s.journalSize() >= due || s.coordinator.exited() })
	if s.draws.IntN(2) == 0 {
		s.coordinator.signal(syscall.SIGKILL)
		<-s.coordinator.done
		s.relay.point("")
		s.coordinator = s.resume("--workers=2", allowProgram)
	}
	s.coordinator.expect(0)
	s.relay.point("")
	s.healing.Wait()
	for _, w := range s.workers {
		w.expect(0, "the run has ended")
	}
}

func (s *storm) launch() *process {
	flags := []string{"--workers=0", "--listen", loopback, "--advertise", s.relay.address(), "--lease", stormLease.String()}
	if rundir.Exists(s.dir) {
		return s.resume(append(flags, allowProgram)...)
	}
	return s.start(flags...)
}

func (s *storm) startCoordinator() {
	// One in three is killed as it makes its directory or reads its journal.
	if s.draws.IntN(3) == 0 {
		doomed := s.launch()
		time.Sleep(time.Duration(s.draws.Int64N(int64(40 * time.Millisecond))))
		doomed.signal(syscall.SIGKILL)
		<-doomed.done
	}
	s.coordinator = s.launch()
	var status rundir.Status
	await(s.tb, "a coordinator", func() bool {
		status = s.status()
		return status.PID == s.coordinator.Process.Pid || s.coordinator.exited()
	})
	if s.coordinator.exited() {
		s.tb.Fatalf("the coordinator did not start after %v", s.story)
	}
	s.relay.point(status.Listening)
}

func (s *storm) killCoordinator() string {
	s.coordinator.signal(syscall.SIGKILL)
	<-s.coordinator.done
	s.relay.point("")
	must(os.Truncate(s.file(rundir.JournalFile), max(s.journalSize()-s.draws.Int64N(2)*s.draws.Int64N(600), 0)))
	s.startCoordinator()
	return "killed the coordinator"
}

func (s *storm) stopCoordinator() string {
	s.coordinator.signal(syscall.SIGTERM)
	s.coordinator.expect(1, "interrupted")
	s.relay.point("")
	s.startCoordinator()
	return "stopped the coordinator"
}

func (s *storm) startWorker(i int) {
	s.machines[i] = newMachine(s.tb, "")
	s.workers[i] = s.on(s.machines[i]).worker(allowProgram)
}

// spoil leaves a worker running on a machine that has gone wrong, and starts another beside it.
func (s *storm) spoil(state string) func() string {
	return func() string {
		i := s.draws.IntN(len(s.workers))
		s.machines[i].become(state)
		s.startWorker(i)
		return "a worker went " + state
	}
}

func (s *storm) addWrongWorker() string {
	s.on(newMachine(s.tb, sleepmodel.Wrong)).worker(allowProgram)
	return "a wrong worker joined"
}

func (s *storm) killProgram() string {
	s.machines[s.draws.IntN(len(s.machines))].become(killed)
	return "killed a program"
}

// partition cuts off every worker at once.
func (s *storm) partition() string {
	for _, l := range s.relay.open() {
		l.frozen.Store(true)
		s.healing.Go(func() {
			time.Sleep(3 * stormLease)
			l.frozen.Store(false)
		})
	}
	time.Sleep(2 * stormLease)
	return "a partition"
}

func (s *storm) replaceWorker(signal syscall.Signal) {
	i := s.draws.IntN(len(s.workers))
	s.workers[i].signal(signal)
	s.startWorker(i)
}

func (s *storm) killWorker() string {
	s.replaceWorker(syscall.SIGKILL)
	return "killed a worker"
}

func (s *storm) stopWorker() string {
	s.replaceWorker(syscall.SIGTERM)
	return "stopped a worker"
}

// later heals a fault after one to three leases, and holds back the next fault for one.
func (s *storm) later(heal func()) {
	after := stormLease + time.Duration(s.draws.Int64N(int64(2*stormLease)))
	s.healing.Go(func() {
		time.Sleep(after)
		heal()
	})
	time.Sleep(stormLease)
}

func (s *storm) pauseWorker() string {
	w := s.workers[s.draws.IntN(len(s.workers))]
	w.signal(syscall.SIGSTOP)
	s.later(func() { w.signal(syscall.SIGCONT) })
	return "paused a worker"
}

// cutOff stops a link's traffic without a word to either end, and then restores it or resets it.
func (s *storm) cutOff() string {
	links, which, reset := s.relay.open(), s.draws.IntN(6), s.draws.IntN(2) == 0
	for len(links) == 0 && !s.coordinator.exited() {
		time.Sleep(time.Millisecond)
		links = s.relay.open()
	}
	l := links[which%len(links)]
	l.frozen.Store(true)
	s.later(func() {
		if reset {
			l.close()
		}
		l.frozen.Store(false)
	})
	return "cut off a worker"
}
