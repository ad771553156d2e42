//go:build unix

package clustertest

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sovsmm/sovsmm/internal/cluster/rundir"
)

// needSlurm keeps the tests away from any Slurm but the one that `make slurm-test` starts.
func needSlurm(t *testing.T) {
	dir := os.Getenv("SOVSMM_TEST_SLURM")
	if dir == "" || os.Getenv("SLURM_CONF") != filepath.Join(dir, "slurm.conf") {
		t.Skip("needs the Slurm of `make slurm-test`")
	}
}

func slurm(t *testing.T, program string, args ...string) string {
	t.Helper()
	output, err := exec.CommandContext(t.Context(), program, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s %v: %v: %s", program, args, err, output)
	}
	return strings.TrimSpace(string(output))
}

// jobs is the ids that submit prints.
type jobs struct{ Coordinator, Worker, Cleanup string }

func (r run) submit(t *testing.T, args ...string) jobs {
	t.Helper()
	var printed struct{ Jobs jobs }
	p := start(t, append([]string{"submit", "--json", "--listen", loopback, "--partition=p"}, args...)...).expect(0)
	must(json.Unmarshal([]byte(p.stdout.String()), &printed))
	t.Cleanup(func() {
		if j := printed.Jobs; t.Failed() {
			for _, log := range get(filepath.Glob(r.file("slurm/*.log"))) {
				t.Logf("%s:\n%s", log, get(os.ReadFile(log)))
			}
			_ = exec.Command("scancel", j.Coordinator, j.Worker, j.Cleanup).Run()
		}
	})
	return printed.Jobs
}

func (j jobs) awaitGone(t *testing.T) {
	t.Helper()
	await(t, "an empty queue", func() bool {
		return !slices.ContainsFunc(strings.Fields(slurm(t, "squeue", "--noheader", "--format=%F")), func(id string) bool {
			return id == j.Coordinator || id == j.Worker || id == j.Cleanup
		})
	})
}

// awaitWorkers waits until a coordinator other than the one before has had replies from n workers, and returns it.
func (r run) awaitWorkers(n, before int) (pid int) {
	r.tb.Helper()
	await(r.tb, fmt.Sprint(n, " workers"), func() bool {
		s, working := r.status(), 0
		if s.State == rundir.Finished || s.State == rundir.Failed {
			r.tb.Fatalf("the run has %s too soon", s.State)
		}
		for _, w := range s.Workers {
			working += min(w.Evaluations, 1)
		}
		pid = s.PID
		return pid != before && working == n
	})
	return pid
}

func TestSlurmSurvivesACancelledWorkerAndARequeuedCoordinator(t *testing.T) {
	needSlurm(t)
	t.Parallel()
	// The budget is what this machine evaluates in 40 seconds on one core, so the faults come in time.
	job := func(budget int) []string {
		return append([]string{"estimate", "argentina"}, set(fmt.Sprint("search.evaluations=", budget), "inference.enabled=false", "weighting.method=percentage")...)
	}
	probe := newRun(t, job(100)).start("--workers=1").expect(0)
	r := newRun(t, job(int(100*40*time.Second/probe.cpu())))

	j := r.submit(t, append(slices.Clone(r.job[1:]), "--out", r.dir, "--workers=3", "--time=30", "--account=economics", "--sbatch=--comment=passed-on")...)
	if shown := slurm(t, "scontrol", "show", "job", j.Worker); !strings.Contains(shown, "Comment=passed-on") ||
		!strings.Contains(shown, "Account=economics") || !strings.Contains(shown, "TimeLimit=00:30:00") {
		t.Errorf("the options did not reach Slurm:\n%s", shown)
	}
	start(t, "submit", r.dir).expect(2, "has jobs in the queue already")
	first := r.awaitWorkers(4, 0) // three, and the coordinator's own
	slurm(t, "scancel", j.Worker+"_2")
	r.awaitWorkers(3, 0)
	slurm(t, "scontrol", "requeue", j.Coordinator)
	r.awaitWorkers(3, first)
	j.awaitGone(t)

	laptop := newRun(t, r.job)
	laptop.start().expect(0)
	r.expectSame(laptop)
	s := r.status()
	if s.Restored == 0 || s.Evaluated == 0 {
		t.Error("the requeued coordinator did not carry on from the journal")
	}
	t.Logf("%d evaluations before the requeue and %d after", s.Restored, s.Evaluated)
}

func TestSlurmRequeuesJobsWhoseTimeRunsOut(t *testing.T) {
	needSlurm(t)
	t.Parallel()
	// Under a limit of one minute the warning comes within 30 seconds, and three cores need 100.
	r := newRun(t, sleeping(t, "behaviour.milliseconds=1500", "search.chains=16"))
	j := r.submit(t, slices.Concat([]string{"--workers=2", "--time=1", "--"}, r.job, []string{"--out", r.dir})...)
	j.awaitGone(t)
	laptop := newRun(t, r.job)
	laptop.start("--workers=16").expect(0)
	r.expectSame(laptop)
	for _, log := range []string{"coordinator", "worker-1", "worker-2"} {
		// Twice, because Slurm must warn a job again after it has been requeued.
		if n := strings.Count(string(r.read("slurm/"+log+".log")), "sovsmm: interrupted"); n < 2 {
			t.Errorf("%s ran out of time %d times", log, n)
		}
	}
}

func TestSlurmLeavesNoJobsBehind(t *testing.T) {
	needSlurm(t)
	t.Parallel()
	cancelled := newRun(t, sleeping(t, "behaviour.milliseconds=200", "search.evaluations=100000"))
	j := cancelled.submit(t, append(slices.Clone(cancelled.job[1:]), "--out", cancelled.dir, "--workers=1", "--cores=2")...)
	cancelled.awaitWorkers(2, 0)
	if slots := cancelled.status().Slots(); slots != 4 {
		t.Errorf("two jobs of two cores have %d slots", slots)
	}
	slurm(t, "scancel", j.Coordinator)
	began := time.Now()
	j.awaitGone(t)
	t.Logf("the queue was empty %v after the coordinator was cancelled", time.Since(began).Round(time.Second))

	failed := newRun(t, sleeping(t, "behaviour.fail_above=-1"))
	failed.submit(t, append(slices.Clone(failed.job[1:]), "--out", failed.dir, "--workers=2", "--worker-sbatch=--begin=now+1hour")...).awaitGone(t)
	start(t, "status", failed.dir).expect(0, "failed: ")

	start(t, "submit", failed.dir, "--listen", loopback, "--coordinator-sbatch=--hold", "--worker-sbatch=--partition=none").
		expect(1, "submitting the worker", "invalid partition")
	if held := slurm(t, "squeue", "--noheader", "--format=%r"); strings.Contains(held, "JobHeldUser") {
		t.Error("the coordinator of a refused submission is still queued")
	}
}

func TestADryRunPrintsTheScriptsAndChangesNothing(t *testing.T) {
	t.Parallel()
	dir := filepath.Join(t.TempDir(), "it's 100%")
	dryRun := []string{"submit", "argentina", "--dry-run", "--out", dir}
	scripts := start(t, append(dryRun, "--workers=12", "--cores=8", "--partition=short", "--account=econ", "--time=1-02:00:00", "--mem=2G",
		"--sbatch=--qos=long", "--worker-sbatch=--constraint=avx2", "--allow-program=./my model")...).expect(0).stdout.String()
	for line, want := range map[string]int{
		"#SBATCH --array=1-12\n": 1, "#SBATCH --cpus-per-task=8\n": 2, "#SBATCH --partition=short\n": 3, "#SBATCH --account=econ\n": 3,
		"#SBATCH --time=1-02:00:00\n": 2, "#SBATCH --mem=2G\n": 2, "#SBATCH --qos=long\n": 3, "#SBATCH --constraint=avx2\n": 1,
		"--allow-program './my model'": 2, `it'\''s 100%`: 2, "it's 100%%/slurm/": 3,
	} {
		if got := strings.Count(scripts, line); got != want {
			t.Errorf("%q appears %d times, want %d, in:\n%s", line, got, want, scripts)
		}
	}
	if _, err := os.Stat(dir); err == nil {
		t.Error("the run directory was made")
	}
	for flag, want := range map[string]string{
		"--time=2h": "Slurm's forms", "--sbatch=qos": "not an sbatch option", "--sbatch=-Jmine": "cannot be passed on",
		"--cores=0": "at least 1", "--set=bta=0.9": "beta", "--account=a\nb": "line break",
	} {
		start(t, append(dryRun, flag)...).expect(2, want)
	}
}
