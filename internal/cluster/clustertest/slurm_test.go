//go:build unix

package clustertest

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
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

// tool runs a program other than sovsmm where the run is seen from.
func (r run) tool(args ...string) string {
	r.tb.Helper()
	line := slices.Concat(r.wrapper, args)
	command := exec.Command(line[0], line[1:]...)
	command.Env = append(os.Environ(), r.environment...)
	output, err := command.CombinedOutput()
	if err != nil {
		r.tb.Fatalf("%v: %v: %s", args, err, output)
	}
	return strings.TrimSpace(string(output))
}

// jobs is the ids that submit prints.
type jobs struct{ Coordinator, Worker, Cleanup string }

func (r run) submit(t *testing.T, args ...string) jobs {
	t.Helper()
	var printed struct{ Jobs jobs }
	p := r.command(append([]string{"submit", "--json", "--listen", loopback, "--partition=p"}, args...)...).expect(0)
	must(json.Unmarshal([]byte(p.stdout.String()), &printed))
	t.Cleanup(func() {
		if j := printed.Jobs; t.Failed() {
			for _, log := range get(filepath.Glob(r.file("slurm/*.log"))) {
				t.Logf("%s:\n%s", log, get(os.ReadFile(log)))
			}
			r.tool("scancel", "--quiet", j.Coordinator, j.Worker, j.Cleanup)
		}
	})
	return printed.Jobs
}

func (r run) awaitGone(j jobs) {
	r.tb.Helper()
	await(r.tb, "an empty queue", func() bool {
		return !slices.ContainsFunc(strings.Fields(r.tool("squeue", "--noheader", "--format=%F")), func(id string) bool {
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
	if shown := r.tool("scontrol", "show", "job", j.Worker); !strings.Contains(shown, "Comment=passed-on") ||
		!strings.Contains(shown, "Account=economics") || !strings.Contains(shown, "TimeLimit=00:30:00") {
		t.Errorf("the options did not reach Slurm:\n%s", shown)
	}
	start(t, "submit", r.dir).expect(2, "has jobs in the queue already")
	first := r.awaitWorkers(4, 0) // three, and the coordinator's own
	r.tool("scancel", j.Worker+"_2")
	r.awaitWorkers(3, 0)
	r.tool("scontrol", "requeue", j.Coordinator)
	r.awaitWorkers(3, first)
	r.awaitGone(j)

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
	r.awaitGone(j)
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

// It has the cluster to itself: of its 16 CPUs the coordinator takes half, and three workers want the other half.
func TestSlurmWorkersMakeRoomForTheCoordinator(t *testing.T) {
	needSlurm(t)
	r := newRun(t, external(t, "program.settings.milliseconds=3000.0", "search.evaluations=100000"))
	j := r.submit(t, append(slices.Clone(r.job[1:]), "--out", r.dir, "--workers=3", "--cores=8")...)
	first := r.awaitWorkers(2, 0)
	began := time.Now()
	r.tool("scontrol", "requeue", j.Coordinator)
	r.awaitWorkers(2, first)
	t.Logf("the run went on %v after the coordinator was requeued", time.Since(began).Round(time.Second))
	await(t, "the workers to be released", func() bool { return !strings.Contains(r.tool("squeue", "--noheader", "--format=%r"), "held") })

	began = time.Now()
	r.tool("scancel", j.Coordinator)
	r.awaitGone(j)
	t.Logf("the queue was empty %v after it was cancelled", time.Since(began).Round(time.Second))
}

func TestSlurmJobsIgnoreAProfileThatWouldBreakThem(t *testing.T) {
	needSlurm(t)
	t.Parallel()
	r := newRun(t, external(t))
	profiled := r
	profiled.environment = []string{
		"SBATCH_NO_REQUEUE=1", "SBATCH_ARRAY_INX=1-3", "SBATCH_OPEN_MODE=truncate", "SBATCH_ERROR=/dev/null", "SBATCH_TIMELIMIT=5",
		"SBATCH_ACCOUNT=kept", "SQUEUE_STATES=RUNNING",
	}
	j := profiled.submit(t, append(slices.Clone(r.job[1:]), "--out", r.dir, "--sbatch=-t7", "--coordinator-sbatch=--hold")...)
	defer r.tool("scancel", j.Coordinator, j.Worker, j.Cleanup)
	shown := r.tool("scontrol", "show", "job", j.Coordinator)
	for text, want := range map[string]bool{"Requeue=1": true, "TimeLimit=00:07:00": true, "Account=kept": true, "ArrayTaskId": false, "StdErr=/dev/null": false} {
		if strings.Contains(shown, text) != want {
			t.Errorf("%s is shown: %v", text, !want)
		}
	}
	profiled.command("submit", r.dir, allowProgram).expect(2, "has jobs in the queue already")
}

func TestSubmitSizesMemoryByAnEvaluation(t *testing.T) {
	t.Parallel()
	requested := func(flags ...string) (megabytes []int) {
		scripts := start(t, slices.Concat([]string{"submit", "--dry-run"}, external(t)[1:], flags)...).expect(0).stdout.String()
		for _, found := range regexp.MustCompile(`#SBATCH --mem=(\d+)M`).FindAllStringSubmatch(scripts, -1) {
			megabytes = append(megabytes, get(strconv.Atoi(found[1])))
		}
		return megabytes
	}
	light, heavy := requested("--cores=2"), requested("--cores=2", "--set=program.settings.megabytes=200")
	if len(light) != 3 || len(heavy) != 3 || heavy[1] < 2*200 || heavy[1] < light[1]+2*200 || heavy[1] > 3000 {
		t.Errorf("the coordinator, workers and cleanup ask for %v MB, and for %v if the program takes 200 MB", light, heavy)
	}
	if chosen := requested("--sbatch=--mem-per-cpu=1G"); chosen != nil {
		t.Errorf("beside --mem-per-cpu they ask for %v MB", chosen)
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
	cancelled.tool("scancel", j.Coordinator)
	began := time.Now()
	cancelled.awaitGone(j)
	t.Logf("the queue was empty %v after the coordinator was cancelled", time.Since(began).Round(time.Second))

	failed := newRun(t, sleeping(t, "behaviour.fail_above=-1"))
	failed.awaitGone(failed.submit(t, append(slices.Clone(failed.job[1:]), "--out", failed.dir, "--workers=2", "--worker-sbatch=--begin=now+1hour")...))
	start(t, "status", failed.dir).expect(0, "failed: ")

	start(t, "submit", failed.dir, "--listen", loopback, "--coordinator-sbatch=--hold", "--worker-sbatch=--partition=none").
		expect(1, "submitting the worker", "invalid partition")
	if held := failed.tool("squeue", "--noheader", "--format=%r"); strings.Contains(held, "JobHeldUser") {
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
		"--allow-program './my model'": 2, `it'\''s 100%`: 3, "it's 100%%/slurm/": 3,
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
