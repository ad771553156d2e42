//go:build unix

package clustertest

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/internal/cluster/rundir"
	"github.com/sovsmm/sovsmm/internal/testsupport/sleepmodel"
)

func TestTheResultIsTheSameOnAnyWorkers(t *testing.T) {
	t.Parallel()
	clean := cleanRun(t, smallArgentina())
	if !bytes.Contains(clean.read(rundir.ResultFile), []byte(`"std_error"`)) {
		t.Fatal("the job does no inference")
	}
	for _, n := range []int{2, 5} {
		r := newRun(t, clean.job)
		printed := r.start(fmt.Sprint("--workers=", n), "--json").expect(0).stdout.String()
		if r.expectSame(clean); printed != string(clean.read(rundir.ResultFile)) {
			t.Errorf("--json printed something other than the result:\n%s", printed)
		}
	}
}

func TestAnOlderProcessorGivesTheSameResult(t *testing.T) {
	t.Parallel()
	clean, plain := cleanRun(t, smallArgentina()), []string{"GODEBUG=cpu.all=off"}
	r := newRun(t, clean.job)
	coordinator := startWith(t, plain, append(smallArgentina(), "--out", r.dir, "--workers=0", "--listen", loopback)...)
	startWith(t, plain, "worker", "--join", r.file(rundir.JoinFile)).expect(0)
	coordinator.expect(0)
	r.expectSame(clean)
}

func TestARunWaitsForWorkersAndSaysSo(t *testing.T) {
	t.Parallel()
	r := newRun(t, sleeping(t, "behaviour.milliseconds=1", "behaviour.fail_above=0.8"))
	coordinator := r.listen()
	await(t, "the waiting state", func() bool { return r.status().State == rundir.Waiting })
	start(t, "status", r.dir).expect(0, "waiting for workers. Start one with: sovsmm worker --join "+r.file("join.json"))
	r.resume().expect(2, "another coordinator is running")
	r.start().expect(2, "another coordinator is running")

	r.worker("--name=late").expect(0)
	coordinator.expect(0, "waiting for workers: start one with")
	start(t, "status", r.dir).expect(0, "finished", "(100%)", "model_error ", "Best point", "a = 0.", "late")
	r.worker().expect(0, "the run has ended")
}

func TestAWorkerGivesUpAfterItsPatience(t *testing.T) {
	t.Parallel()
	newRun(t, nil).worker("--patience=100ms").expect(1, "no coordinator for 100ms", "does not exist yet")
}

func TestWithoutListenNoSocketIsOpen(t *testing.T) {
	t.Parallel()
	if runtime.GOOS != "linux" {
		t.Skip("reads /proc")
	}
	for listening, flags := range map[bool][]string{false: nil, true: {"--listen", loopback}} {
		r := newRun(t, sleeping(t, "behaviour.milliseconds=500"))
		p := r.start(flags...)
		await(t, "a status", func() bool { return r.status().State == rundir.Running })
		socket := false
		for _, descriptor := range get(filepath.Glob(fmt.Sprintf("/proc/%d/fd/*", p.Process.Pid))) {
			target, _ := os.Readlink(descriptor)
			socket = socket || strings.HasPrefix(target, "socket:")
		}
		if _, err := os.Stat(r.file(rundir.JoinFile)); socket != listening || (err == nil) != listening {
			t.Errorf("with %v: a socket is open: %v; the join file: %v", flags, socket, err)
		}
	}
}

func TestAPointThatKillsWorkersIsReported(t *testing.T) {
	t.Parallel()
	// The search begins at the spec's values, and proposes no other point with a above the limit.
	r := newRun(t, sleeping(t, "a=1", "behaviour.crash_above=0.9999", "search.evaluations=40"))
	coordinator, deaths := r.listen(), 0
	for !coordinator.exited() && deaths < 100 {
		w := r.worker()
		if <-w.done; w.ProcessState.ExitCode() == sleepmodel.CrashStatus {
			deaths++
		}
	}
	coordinator.expect(0, "keeps killing workers", "a=1 b=0.5")
	if killed := r.status().Failures["killed_workers"]; killed == 0 || deaths != 3*killed {
		t.Errorf("%d workers died of %d points", deaths, killed)
	}
}

func TestAWorkerThatCannotRunTheModelChangesNothing(t *testing.T) {
	t.Parallel()
	job := sleeping(t, "behaviour.milliseconds=10", "behaviour.program=solver")
	newRun(t, job).start().expect(1, "solver is not allowed")
	clean, r := newRun(t, job), newRun(t, job)
	clean.start("--workers=8", "--allow-program=solver").expect(0)

	coordinator := r.listen()
	r.worker().expect(1, "solver is not allowed")
	sound := r.worker("--allow-program=solver")
	sound.awaitWords("joined")
	broken := r.on(newMachine(t, sleepmodel.Broken)).command("worker", "--join", r.dir, "--allow-program=solver")
	broken.expect(1, "the model fails on this worker and not on others: this machine lacks a library")
	coordinator.expect(0)
	r.expectSame(clean)
}

func TestAModelThatAlwaysFailsStopsTheRunAndItsWorkers(t *testing.T) {
	t.Parallel()
	r := newRun(t, sleeping(t, "behaviour.fail_above=-1", "search.evaluations=1000000"))
	coordinator := r.listen()
	r.worker().expect(0, "the run has ended")
	coordinator.expect(1, "a bug at a = 0.5")
	start(t, "status", r.dir).expect(0, "failed: ", "a bug at a = 0.5")
	if lines := r.journalLines(); lines > 100 {
		t.Errorf("it took %d evaluations", lines)
	}
}

func TestBadFlagsLeaveNoRunBehind(t *testing.T) {
	t.Parallel()
	r := newRun(t, sleeping(t))
	for want, flags := range map[string][]string{
		"--workers 0 needs --listen":  {"--workers=0"},
		"--workers must be from 0":    {"--workers=-1"},
		"--threads must be from 1":    {"--threads=0"},
		"--listen takes HOST:PORT":    {"--listen=7070"},
		"--advertise needs --listen":  {"--advertise=localhost"},
		"reading the certificate a.c": {"--listen", loopback, "--tls-cert=a.crt", "--tls-key=a.key"},
	} {
		r.start(flags...).expect(2, want)
	}
	r.resume().expect(2, "is not a run directory")
	if _, err := os.Stat(r.dir); err == nil {
		t.Error("the run directory was made")
	}
}
