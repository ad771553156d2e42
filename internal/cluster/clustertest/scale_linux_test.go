package clustertest

import (
	"context"
	"flag"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/sovsmm/sovsmm/internal/analysis/study"
	"github.com/sovsmm/sovsmm/internal/cluster/rundir"
	"github.com/sovsmm/sovsmm/internal/cluster/runner"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/spec"
)

var evaluations = flag.Int("evaluations", 100_000, "the budget of the benchmarks of scale")

// counter reads a line of a live process's file in /proc, such as VmRSS in status.
func (p *process) counter(file, name string) float64 {
	_, rest, _ := strings.Cut("\n"+string(get(os.ReadFile(fmt.Sprintf("/proc/%d/%s", p.Process.Pid, file)))), "\n"+name+":")
	return get(strconv.ParseFloat(strings.Fields(rest)[0], 64))
}

// peakMB is that of a process that has exited. It is an upper bound, since Linux counts the parent's
// memory at the start too.
func (p *process) peakMB() float64 {
	return float64(p.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) * 1024 / 1e6
}

// A stretch is how a worker fared over part of a run.
type stretch struct{ bytesPerRequest, residentMB float64 }

// longRun gives one worker a budget of evaluations that cost nothing, and measures it over an
// early and a late fifth of them. A relay holds the run still for each reading.
func longRun(tb testing.TB, budget int) (early, late stretch) {
	r := newRun(tb, sleeping(tb, fmt.Sprint("search.evaluations=", 2*budget)))
	lineSize := cleanRun(tb, sleeping(tb, "search.evaluations=50")).journalSize() / 50
	var ceiling atomic.Int64
	network := newRelay(tb, func() bool { return r.journalSize() > ceiling.Load() })
	coordinator := r.listen("--advertise", network.address())
	await(tb, "a status", func() bool { return r.status().Listening != "" })
	network.point(r.status().Listening)
	w := r.worker()
	reading := func(tenths int64) (bytes, lines float64) {
		ceiling.Store(tenths * lineSize * int64(budget) / 10)
		await(tb, "more evaluations", func() bool { return r.journalSize() > ceiling.Load() })
		return w.counter("io", "rchar"), float64(r.journalLines())
	}
	measure := func(from, to int64) stretch {
		bytesBefore, linesBefore := reading(from)
		bytes, lines := reading(to)
		return stretch{(bytes - bytesBefore) / (lines - linesBefore), w.counter("status", "VmRSS") * 1024 / 1e6}
	}
	defer coordinator.signal(syscall.SIGKILL)
	return measure(1, 3), measure(8, 10)
}

func TestRequestsDoNotGrow(t *testing.T) {
	t.Parallel()
	if early, late := longRun(t, 2500); late.bytesPerRequest > 1.3*early.bytesPerRequest || late.bytesPerRequest > 200 {
		t.Errorf("a request grew from %.0f to %.0f bytes", early.bytesPerRequest, late.bytesPerRequest)
	}
}

func BenchmarkLongRun(b *testing.B) {
	early, late := longRun(b, *evaluations)
	b.ReportMetric(early.bytesPerRequest, "early-B/request")
	b.ReportMetric(late.bytesPerRequest, "late-B/request")
	b.ReportMetric(early.residentMB, "early-worker-MB")
	b.ReportMetric(late.residentMB, "late-worker-MB")
}

// BenchmarkManyWorkers has 256 worker processes serve a search of 1,024 chains, in which an evaluation
// sleeps for a lognormal time with median 200 ms and log standard deviation 1. The share that is useful
// is of 256 times the whole run, the wait for workers to join and for the last stragglers included.
func BenchmarkManyWorkers(b *testing.B) {
	const count = 256
	r := newRun(b, sleeping(b, fmt.Sprint("search.evaluations=", *evaluations), "search.chains=1024", "behaviour.milliseconds=200", "behaviour.spread=1"))
	var workers []*process
	for range count {
		workers = append(workers, r.worker())
		workers[len(workers)-1].awaitWords("waiting for the coordinator")
	}
	coordinator := r.listen()
	<-coordinator.done
	coordinator.expect(0)
	largest := 0.0
	for _, w := range workers {
		largest = max(largest, w.expect(0).peakMB())
	}
	s := r.status()
	b.ReportMetric(100*s.UsefulSeconds/(count*s.Updated.Sub(s.Started).Seconds()), "%useful")
	b.ReportMetric(float64(s.Evaluated), "evaluations")
	b.ReportMetric(coordinator.peakMB(), "coordinator-MB")
	b.ReportMetric(largest, "worker-MB")
}

// BenchmarkSaturation has evaluations cost nothing, so that the coordinator, with its search, TLS and
// journal, is the limit. The workers share its cores, so the rate is also given for a core of its own.
func BenchmarkSaturation(b *testing.B) {
	r := newRun(b, sleeping(b, fmt.Sprint("search.evaluations=", *evaluations), "search.chains=256"))
	coordinator := r.listen()
	for range 4 {
		r.worker("--workers=16")
	}
	coordinator.expect(0)
	s := r.status()
	b.ReportMetric(float64(s.Evaluated)/s.Updated.Sub(s.Started).Seconds(), "evaluations/s")
	b.ReportMetric(float64(s.Evaluated)/coordinator.cpu().Seconds(), "evaluations/coordinator-CPU-s")
	b.ReportMetric(coordinator.peakMB(), "coordinator-MB")
}

var argentinaSearch = []string{"search.evaluations=400", "search.repeats=0", "inference.enabled=false", "weighting.method=percentage"}

// The sides of a comparison take turns, so that a change in the machine's load hits both.
var rounds = flag.Int("rounds", 5, "the turns of each side in the benchmarks that compare")

// BenchmarkOverhead does an Argentina search by plain function calls, and again through the embedded
// gRPC worker with a journal. It leaves the time inside evaluations out of the difference, since their
// noise is larger than what is being measured.
func BenchmarkOverhead(b *testing.B) {
	s := get(spec.Load("argentina", argentinaSearch))
	timed := func(ctx context.Context, pool evaluation.Pool) time.Duration {
		began := time.Now()
		get(study.Estimate(ctx, s, pool, study.Options{}))
		return time.Since(began)
	}
	var direct, directBusy, pooled, pooledBusy time.Duration
	count := 0
	for range *rounds {
		evaluator := evaluation.NewEvaluator(model.Host{})
		direct += timed(b.Context(), evaluation.Serial(func(ctx context.Context, r evaluation.Request) (evaluation.Outcome, error) {
			defer func(began time.Time) { directBusy += time.Since(began) }(time.Now())
			return evaluator.Evaluate(ctx, r)
		}))
		dir := get(rundir.Create(b.TempDir(), rundir.Manifest{}, nil))
		must(runner.Run(b.Context(), runner.Options{Workers: 1, Dir: dir, Output: io.Discard, Level: hclog.Info},
			func(ctx context.Context, job *runner.Job) error {
				pooled += timed(ctx, job.Pool)
				return nil
			}))
		must(dir.Close())
		status := get(rundir.ReadStatus(dir.Path))
		pooledBusy, count = pooledBusy+time.Duration(status.UsefulSeconds*float64(time.Second)), count+status.Evaluated
	}
	overhead := (pooled - pooledBusy) - (direct - directBusy)
	b.ReportMetric(100*overhead.Seconds()/pooled.Seconds(), "%overhead")
	b.ReportMetric(overhead.Seconds()*1e6/float64(count), "overhead-µs/evaluation")
	b.ReportMetric(pooledBusy.Seconds()*1e3/float64(count), "ms/evaluation")
	b.ReportMetric(pooled.Seconds()/direct.Seconds(), "pooled/direct")
}

// BenchmarkTwoWorkers compares the time of an Argentina search on one worker and on two.
func BenchmarkTwoWorkers(b *testing.B) {
	job := append([]string{"estimate", "argentina"}, set(append(argentinaSearch, "search.evaluations=1000")...)...)
	var embedded, separate [3]float64
	for range *rounds {
		for n := 1; n <= 2; n++ {
			r := newRun(b, job)
			r.start(fmt.Sprint("--workers=", n)).expect(0)
			embedded[n] += r.status().Updated.Sub(r.status().Started).Seconds()

			r = newRun(b, job)
			coordinator := r.listen()
			for range n {
				r.worker()
			}
			coordinator.expect(0)
			separate[n] += r.status().Updated.Sub(r.status().Started).Seconds()
		}
	}
	b.ReportMetric(embedded[1]/embedded[2], "embedded-speedup")
	b.ReportMetric(separate[1]/separate[2], "separate-speedup")
}

// BenchmarkWorkerMemory has one worker process serve the whole default estimation of Argentina.
func BenchmarkWorkerMemory(b *testing.B) {
	r := newRun(b, []string{"estimate", "argentina"})
	coordinator, w := r.listen(), r.worker()
	<-coordinator.done
	coordinator.expect(0)
	b.ReportMetric(w.expect(0).peakMB(), "worker-MB")
	b.ReportMetric(coordinator.peakMB(), "coordinator-MB")
}
