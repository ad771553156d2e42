//go:build unix

package clustertest

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/sovsmm/sovsmm"
	"github.com/sovsmm/sovsmm/internal/cluster/rundir"
	"github.com/sovsmm/sovsmm/internal/testsupport/sleepmodel"
)

const (
	// asCommand, in the environment, makes the test binary act as sovsmm.
	asCommand = "SOVSMM_TEST_AS_COMMAND"
	// diskRoom, in the environment, limits the size of the files that it writes.
	diskRoom = "SOVSMM_TEST_DISK_ROOM"
	loopback = "127.0.0.1:0"
	// longest bounds every wait.
	longest = 5 * time.Minute
)

// binary lets the tests of external programs be run on another sovsmm, such as an earlier release.
var binary = flag.String("binary", get(os.Executable()), "the sovsmm to test")

func TestMain(m *testing.M) {
	if len(os.Args) > 1 && os.Args[1] == asProgram {
		serveAsProgram()
		return
	}
	if os.Getenv(asCommand) != "" {
		if room, err := strconv.ParseUint(os.Getenv(diskRoom), 10, 63); err == nil {
			limitFiles(room)
		}
		sovsmm.Main()
	}
	os.Exit(m.Run())
}

func limitFiles(bytes uint64) {
	must(syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: bytes, Max: bytes}))
}

// must is for steps of a test's own set-up.
func must(err error) {
	if err != nil {
		panic(err)
	}
}

func get[T any](value T, err error) T {
	must(err)
	return value
}

func set(overrides ...string) (flags []string) {
	for _, override := range overrides {
		flags = append(flags, "--set", override)
	}
	return flags
}

// sleeping returns the arguments that estimate the sleeping model.
func sleeping(tb testing.TB, overrides ...string) []string {
	path := filepath.Join(tb.TempDir(), "sleep.toml")
	must(os.WriteFile(path, []byte(sleepmodel.Spec), 0o600))
	return append([]string{"estimate", path}, set(slices.Insert(overrides, 0, "search.evaluations=200", "search.repeats=0")...)...)
}

// smallArgentina is a whole estimation of a real model, inference included, in a fraction of a second.
func smallArgentina(overrides ...string) []string {
	return append([]string{"estimate", "argentina"}, set(append([]string{
		"grid.income=7", "grid.debt=21", "simulation.paths=2", "simulation.periods=2000", "search.evaluations=160", "search.chains=3", "search.repeats=0",
		"inference.points=10", "inference.seeds=8", "inference.samples=0", "inference.resamples=0", "inference.rounds=1", "inference.checks=false",
		"weighting.covariance=[[1,0,0,0],[0,100,0,0],[0,0,0.01,0],[0,0,0,0.01]]",
	}, overrides...)...)...)
}

// A process is one sovsmm. It is killed, if need be, when the test ends.
type process struct {
	tb testing.TB
	*exec.Cmd
	name           string
	stdout, stderr transcript
	done           chan struct{}
}

type transcript struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (t *transcript) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.text.Write(p)
}

func (t *transcript) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.text.String()
}

func start(tb testing.TB, args ...string) *process { return startWith(tb, nil, args...) }

func startWith(tb testing.TB, environment []string, args ...string) *process {
	return run{tb: tb, environment: environment}.command(args...)
}

// command starts a sovsmm where the run is seen from.
func (r run) command(args ...string) *process {
	tb, environment, line := r.tb, r.environment, slices.Concat(r.wrapper, []string{*binary}, args)
	ctx, cancel := context.WithTimeout(tb.Context(), 4*longest)
	p := &process{tb: tb, Cmd: exec.CommandContext(ctx, line[0], line[1:]...), name: args[0], done: make(chan struct{})}
	p.Env, p.Dir = slices.Concat(os.Environ(), environment, []string{asCommand + "=1"}), tb.TempDir()
	p.Stdout, p.Stderr = &p.stdout, &p.stderr
	must(p.Start())
	go func() {
		_ = p.Wait() // ProcessState has the status
		cancel()
		close(p.done)
	}()
	tb.Cleanup(func() {
		if <-p.done; tb.Failed() {
			tb.Logf("sovsmm %s: %v\n%.3000s", strings.Join(args, " "), p.ProcessState, p.stderr.String())
		}
	})
	return p
}

func (p *process) exited() bool {
	select {
	case <-p.done:
		return true
	default:
		return false
	}
}

func (p *process) signal(s syscall.Signal) {
	if err := p.Process.Signal(s); !errors.Is(err, os.ErrProcessDone) {
		must(err)
	}
}

// expect waits for the process to exit with the status, having said each of the phrases.
func (p *process) expect(status int, phrases ...string) *process {
	p.tb.Helper()
	select {
	case <-p.done:
	case <-time.After(longest):
		p.tb.Fatalf("sovsmm %s has not exited", p.name)
	}
	if p.ProcessState.ExitCode() != status {
		p.tb.Fatalf("sovsmm %s ended with %v, want status %d", p.name, p.ProcessState, status)
	}
	for _, phrase := range phrases {
		if !strings.Contains(p.stderr.String()+p.stdout.String(), phrase) {
			p.tb.Errorf("sovsmm %s did not say %q:\n%s", p.name, phrase, p.stdout.String())
		}
	}
	return p
}

func (p *process) awaitWords(phrase string) {
	p.tb.Helper()
	await(p.tb, phrase, func() bool { return p.exited() || strings.Contains(p.stderr.String(), phrase) })
	if !strings.Contains(p.stderr.String(), phrase) {
		p.tb.Fatalf("sovsmm %s exited without saying %q", p.name, phrase)
	}
}

func await(tb testing.TB, what string, happened func() bool) {
	tb.Helper()
	for began := time.Now(); !happened(); time.Sleep(max(2*time.Millisecond, time.Since(began)/20)) {
		if time.Since(began) > longest {
			tb.Fatalf("gave up waiting for: %s", what)
		}
	}
}

// A run is a run directory, and the command line of its job.
type run struct {
	tb  testing.TB
	dir string
	job []string
	// environment is added to that of each process, and wrapper is a command that starts it.
	environment, wrapper []string
}

func newRun(tb testing.TB, job []string) run {
	return run{tb: tb, dir: filepath.Join(tb.TempDir(), "a run"), job: job}
}

// cleanRun does the job on one embedded worker, with nothing going wrong.
func cleanRun(tb testing.TB, job []string) run {
	tb.Helper()
	r := newRun(tb, job)
	r.start("--workers=1").expect(0)
	return r
}

func (r run) start(flags ...string) *process {
	return r.command(slices.Concat(r.job, []string{"--out", r.dir}, flags)...)
}

// listen starts a coordinator with no workers of its own.
func (r run) listen(flags ...string) *process {
	r.tb.Helper()
	p := r.start(append(flags, "--workers=0", "--listen", loopback)...)
	p.awaitWords("listening for workers")
	return p
}

func (r run) resume(flags ...string) *process {
	return r.command(append([]string{"resume", r.dir}, flags...)...)
}

func (r run) worker(flags ...string) *process {
	return r.command(append([]string{"worker", "--workers=1", "--join", r.file(rundir.JoinFile)}, flags...)...)
}

func (r run) file(name string) string { return filepath.Join(r.dir, name) }

func (r run) read(name string) []byte { return get(os.ReadFile(r.file(name))) }

func (r run) status() rundir.Status {
	s, _ := rundir.ReadStatus(r.dir) // it is empty until the run exists
	return s
}

func (r run) journalSize() int64 {
	if info, err := os.Stat(r.file(rundir.JournalFile)); err == nil {
		return info.Size()
	}
	return 0
}

func (r run) journalLines() int { return bytes.Count(r.read(rundir.JournalFile), []byte("\n")) }

// expectResult compares the result byte for byte, and checks that no evaluation was journalled twice.
func (r run) expectResult(clean run) {
	r.tb.Helper()
	if got, want := r.read(rundir.ResultFile), clean.read(rundir.ResultFile); !bytes.Equal(got, want) {
		r.tb.Errorf("the result differs from the clean run's:\n%.1500s\nwant:\n%.1500s", got, want)
	}
	seen := map[string]bool{}
	for line := range bytes.Lines(r.read(rundir.JournalFile)) {
		var record struct {
			Problem, Seed string
			Parameters    json.RawMessage
		}
		must(json.Unmarshal(line, &record))
		key := record.Problem + record.Seed + string(record.Parameters)
		if seen[key] {
			r.tb.Fatalf("the journal repeats %s", line)
		}
		seen[key] = true
	}
}

// expectSame also checks that nothing else was evaluated, as it is when wrong numbers have led the search astray.
func (r run) expectSame(clean run) {
	r.tb.Helper()
	r.expectResult(clean)
	if got, want := r.journalLines(), clean.journalLines(); got != want {
		r.tb.Errorf("the journal has %d lines, and the clean run's %d", got, want)
	}
}

// cpu returns the processor time of a process that has exited.
func (p *process) cpu() time.Duration { return p.ProcessState.UserTime() + p.ProcessState.SystemTime() }
